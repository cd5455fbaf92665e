import gc
import threading
import time

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QWidget
from shiboken6 import delete

from surveyheights.errors import RefusedError
from surveyheights.ui.parts import tasks
from surveyheights.ui.parts.tasks import LatestTask, ProgressDialog, run_task, wait_for_tasks
from surveyheights.ui.parts.widgets import button


@pytest.fixture
def window(qtbot):
    made = QWidget()
    qtbot.addWidget(made)
    made.show()
    yield made
    wait_for_tasks(cancel=True)


def until_cancelled(progress):
    while True:
        progress(0.5, "Reading <b>rows</b>")
        time.sleep(0.002)


def failing(error):
    def work(progress):
        raise error

    return work


def test_work_runs_on_another_thread_and_its_result_comes_back_on_this_one(qtbot, window):
    here, seen = threading.get_ident(), []

    def done(worker):
        seen.append((worker != here, threading.get_ident() == here))

    run_task(window, "Work", lambda progress: threading.get_ident(), done)
    assert not window.findChild(ProgressDialog).isVisible()
    qtbot.waitUntil(lambda: bool(seen))
    assert seen == [(True, True)]


def test_slow_work_shows_its_progress_and_can_be_cancelled(qtbot, window, told, monkeypatch):
    monkeypatch.setattr(tasks, "BLINK_MILLISECONDS", 10)
    outcomes = []
    run_task(window, "Work", until_cancelled, outcomes.append, outcomes.append)
    dialog = window.findChild(ProgressDialog)
    qtbot.waitUntil(dialog.isVisible)
    qtbot.waitUntil(
        lambda: "Reading <b>rows</b>" in [x.text() for x in dialog.findChildren(QLabel)]
    )
    qtbot.mouseClick(dialog.cancel_button, Qt.MouseButton.LeftButton)
    wait_for_tasks()
    assert not dialog.isVisible()
    assert outcomes == told == []


def test_the_window_takes_no_clicks_until_the_work_ends(window):
    clicks = []
    again = button("Again", lambda: clicks.append(1))
    again.setParent(window)
    again.show()
    run_task(window, "Work", until_cancelled, print)
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=QPoint(8, 8))
    assert clicks == []
    wait_for_tasks(cancel=True)
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=QPoint(8, 8))
    assert clicks == [1]


def test_a_refusal_is_shown_and_a_fault_is_also_logged(window, told, user_home):
    run_task(window, "Work", failing(RefusedError("no marks.", source="a.csv")), print)
    wait_for_tasks()
    assert told == ["a.csv: no marks."]
    assert not (user_home / "errors.log").exists()
    run_task(window, "Work", lambda progress: 0, lambda zero: 1 / zero)
    wait_for_tasks()
    assert told[1].startswith("Something unexpected")
    assert "ZeroDivisionError" in (user_home / "errors.log").read_text(encoding="utf-8")


def test_a_panic_in_a_library_reaches_the_owner_as_an_error(window):
    class Panic(BaseException):
        pass

    failures = []
    run_task(window, "Work", failing(Panic("out of bounds")), print, failures.append)
    wait_for_tasks()
    assert "out of bounds" in str(failures[0])


def test_work_for_a_window_that_has_gone_is_stopped(qtbot, told):
    window, outcomes = QWidget(), []
    run_task(window, "Work", until_cancelled, outcomes.append, outcomes.append)
    delete(window)
    qtbot.waitUntil(gc.isenabled)
    assert outcomes == told == []


def test_garbage_is_never_collected_on_a_worker_thread(window):
    threads = set()

    class Cycle:
        def __init__(self):
            self.itself = self

        def __del__(self):
            threads.add(threading.get_ident())

    def litter(progress):
        for _ in range(20_000):
            Cycle()

    run_task(window, "Work", litter, print)
    wait_for_tasks()
    gc.collect(1)
    assert threads == {threading.get_ident()}
    assert gc.isenabled()


def test_only_the_latest_request_is_delivered_and_the_skipped_never_start(window):
    task, release, started, results, busy = LatestTask(window), threading.Event(), [], [], []
    task.busy.connect(busy.append)

    def work(number):
        return lambda progress: (started.append(number), release.wait(5), number)[-1]

    for number in range(4):
        task.submit(work(number), results.append)
    release.set()
    wait_for_tasks()
    assert (started, results, busy) == ([0, 3], [3], [True, False])


def test_a_cancelled_request_delivers_nothing(qtbot, window):
    task, outcomes = LatestTask(window), []
    with qtbot.waitSignal(task.progress) as reported:
        task.submit(until_cancelled, outcomes.append, outcomes.append)
    task.cancel()
    wait_for_tasks()
    assert reported.args == [0.5, "Reading <b>rows</b>"]
    assert outcomes == []
    assert not task.is_busy
