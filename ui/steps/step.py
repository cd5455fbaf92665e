"""What the five panels have in common."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ..open_job.document import JobDocument
from ..parts import messages
from ..parts.signs import Tone
from ..parts.widgets import Item, button, column, label


class Step(QWidget):
    """A panel that shows the open job. While it is hidden it puts off refreshing."""

    manual_page = "first-job"

    def __init__(self, document: JobDocument, title: str, purpose: str) -> None:
        super().__init__()
        self.document = document
        self._stale = True
        self._heading = column(label(title, "title"), label(purpose, "muted"))
        self._heading.setSpacing(2)
        document.solved.connect(self.refresh_when_shown)

    def lay_out(self, *items: Item) -> None:
        """Set the items under the heading. The last takes the spare height."""
        layout = column(self._heading, *items)
        layout.setStretch(len(items), 1)
        layout.setSpacing(10)
        self.setLayout(layout)

    def button(
        self, text: str, slot: Callable[[], object], tooltip: str = "", *, primary: bool = False
    ) -> QPushButton:
        """A button whose errors are shown as messages."""
        return button(text, messages.guarded(self, slot), primary, tooltip=tooltip)

    def state(self) -> Tone | None:
        """The sign beside the step's name: None while it has not been done."""
        return None

    def refresh(self) -> None:
        raise NotImplementedError

    def refresh_when_shown(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self.refresh_when_shown()
