"""Work that takes longer than a blink, kept off the interface thread.

`work(progress)` runs on another thread and must not touch a widget. `done(result)` and
`failed(error)` run on the interface thread. Cancelled work calls neither.
"""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget
from shiboken6 import isValid

from surveyheights.errors import CancelledError
from surveyheights.progress import Progress

from . import messages
from .widgets import MARGIN, STRETCH, button, column, label, row
from .workers import Result, Worker, wait_for_workers

BLINK_MILLISECONDS = 300
_BAR_STEPS = 1000
_INPUT = (
    QEvent.Type.MouseButtonPress,
    QEvent.Type.MouseButtonDblClick,
    QEvent.Type.KeyPress,
    QEvent.Type.ShortcutOverride,
)

Failed = Callable[[Exception], object]


def run_task(
    parent: QWidget,
    title: str,
    work: Callable[[Progress], Result],
    done: Callable[[Result], object],
    failed: Failed | None = None,
) -> None:
    """Start the work and return; the window takes no input until it ends.

    Without `failed`, an error is shown as a message. Work that finishes before it notices Cancel
    counts as done, since it may have written a file.
    """

    def watch(fraction: float, activity: str) -> None:
        if isValid(dialog):
            dialog.show_progress(fraction, activity)
        else:
            worker.cancelled = True

    def finish() -> None:
        if isValid(dialog):
            dialog.dismiss()
        if isValid(parent):
            _deliver(parent, worker, done, failed)

    worker = Worker(work, watch, finish)
    dialog = ProgressDialog(parent, title, worker)
    worker.start()


def wait_for_tasks(*, cancel: bool = False) -> None:
    """Block until all work has ended and its outcome is delivered. On closing, pass `cancel`."""
    wait_for_workers(cancel=cancel)


class LatestTask(QObject):
    """Work in the background of which only the latest request matters, such as a refit.

    A new request cancels the one under way, and starts when that has stopped.
    """

    busy = Signal(bool)
    progress = Signal(float, str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._widget = parent
        self._worker: Worker[Any] | None = None
        self._waiting: Worker[Any] | None = None

    @property
    def is_busy(self) -> bool:
        return self._worker is not None

    def submit(
        self,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        failed: Failed | None = None,
    ) -> None:
        def finish() -> None:
            if isValid(self):
                self._start_waiting()
                if not worker.cancelled:
                    _deliver(self._widget, worker, done, failed)
                if isValid(self) and not self.is_busy:
                    self.busy.emit(False)

        worker = Worker(work, self._watch, finish)
        self.cancel()
        self._waiting = worker
        if not self.is_busy:
            self._start_waiting()
            self.busy.emit(True)

    def cancel(self) -> None:
        """Drop every request made so far."""
        self._waiting = None
        if self._worker is not None:
            self._worker.cancelled = True

    def _start_waiting(self) -> None:
        self._worker, self._waiting = self._waiting, None
        if self._worker is not None:
            self._worker.start()

    def _watch(self, fraction: float, activity: str) -> None:
        if isValid(self):
            self.progress.emit(fraction, activity)
        else:
            self.cancel()


class ProgressDialog(QDialog):
    """Appears after a blink. Until then it swallows input, so that nothing is started twice."""

    def __init__(self, parent: QWidget, title: str, worker: Worker[Any]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("SurveyHeights")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(400)
        self._worker = worker
        self._activity = label("Working…", "muted")
        self._bar = QProgressBar(textVisible=False, maximum=0)
        self.cancel_button = button("Cancel", self.reject)
        heading, buttons = label(title, "heading"), row(STRETCH, self.cancel_button)
        self.setLayout(column(heading, self._activity, self._bar, buttons, margin=MARGIN))
        self._blink = QTimer(self, singleShot=True)
        self._blink.timeout.connect(self.show)
        self._blink.start(BLINK_MILLISECONDS)
        self._dismissed = False
        if (window := parent.window().windowHandle()) is not None:
            window.installEventFilter(self)

    def show_progress(self, fraction: float, activity: str) -> None:
        self._bar.setMaximum(_BAR_STEPS if fraction > 0 else 0)
        self._bar.setValue(round(fraction * _BAR_STEPS))
        if not self._worker.cancelled:
            self._activity.setText(activity)

    def reject(self) -> None:
        """Ask the work to stop, and stay until it has."""
        self._worker.cancelled = True
        self._activity.setText("Stopping…")
        self.cancel_button.setEnabled(False)

    def dismiss(self) -> None:
        self._dismissed = True
        self._blink.stop()
        self.hide()
        self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUT and not self._dismissed and not self.isVisible():
            event.accept()
            return True
        return False


def _deliver(
    parent: QWidget | None,
    worker: Worker[Result],
    done: Callable[[Result], object],
    failed: Failed | None,
) -> None:
    error = worker.error
    with messages.reporting(parent):
        if error is None:
            done(worker.result)
        elif failed is None or isinstance(error, CancelledError):
            raise error
        else:
            failed(error)
