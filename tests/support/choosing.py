from surveyheights.ui.parts.tasks import wait_for_tasks


def choose(box, data):
    """Pick from a list as a user does, and wait for the work that it starts."""
    box.setCurrentIndex(box.findData(data))
    box.activated.emit(box.currentIndex())
    wait_for_tasks()
