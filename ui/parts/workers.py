"""Worker threads, which never touch Qt: the interface thread looks in on them by a timer."""

import gc
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QTimer

from surveyheights.errors import CancelledError
from surveyheights.progress import Progress

Result = TypeVar("Result")

_POLL_MILLISECONDS = 8


class Worker(Generic[Result]):
    """Work under way. `watch` and `finish` are called on the interface thread."""

    result: Result

    def __init__(
        self,
        work: Callable[[Progress], Result],
        watch: Callable[[float, str], object],
        finish: Callable[[], object],
    ) -> None:
        self.error: Exception | None = None
        self.cancelled = False
        # Held here so that the widgets it refers to are never let go of by the worker thread.
        self._work = work
        self._watch = watch
        self._finish = finish
        self._progress = self._progress_seen = (0.0, "")
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        # The collector runs on whichever thread happens to allocate, and a widget destroyed on a
        # worker thread crashes Qt. While there are workers, _poll collects instead.
        gc.disable()
        _running[self] = self._thread
        _timer().start()
        self._thread.start()

    def look_in(self) -> None:
        if not self._thread.is_alive():
            # A dialog opened by another worker's `finish` may have let this one be seen to.
            if _running.pop(self, None) is not None:
                _rest_if_idle()
                self._finish()
        elif self._progress != self._progress_seen:
            self._progress_seen = self._progress
            self._watch(*self._progress_seen)

    def _run(self) -> None:
        try:
            self.result = self._work(self._report)
        except Exception as error:
            self.error = error
        except BaseException as panic:
            # A panic in a compiled library is no Exception, and must still reach the user.
            self.error = RuntimeError(f"{type(panic).__name__}: {panic}")

    def _report(self, fraction: float, activity: str) -> None:
        if self.cancelled:
            raise CancelledError
        self._progress = (fraction, activity)


_running: dict[Worker[Any], threading.Thread] = {}


def wait_for_workers(*, cancel: bool) -> None:
    """Block until every worker, and any that its ending starts, has ended and been seen to."""
    while _running:
        for worker in _running:
            worker.cancelled |= cancel
        worker, thread = next(iter(_running.items()))
        thread.join()
        worker.look_in()


@cache
def _timer() -> QTimer:
    timer = QTimer(interval=_POLL_MILLISECONDS)
    # Qt holds back a timer while its slot runs, and a worker's ending may open a dialog.
    timer.timeout.connect(lambda: QTimer.singleShot(0, _poll))
    return timer


def _poll() -> None:
    for worker in list(_running):
        worker.look_in()
    if gc.get_count()[0] > gc.get_threshold()[0]:
        gc.collect(1)


def _rest_if_idle() -> None:
    if not _running:
        _timer().stop()
        gc.enable()
