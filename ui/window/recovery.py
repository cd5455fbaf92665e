"""A spare copy of unsaved work, which outlives a crash."""

import secrets
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from surveyheights.bundled import user_folder
from surveyheights.files import write_text
from surveyheights.progress import Progress

from ..parts.tasks import LatestTask, wait_for_tasks

if TYPE_CHECKING:
    from ..open_job.document import JobDocument

_DELAY_MILLISECONDS = 1500


@dataclass(frozen=True)
class SpareCopy:
    """A job file, with a lock that its window holds and a note of where the job belongs."""

    path: Path

    @property
    def time(self) -> datetime:
        return datetime.fromtimestamp(self.path.stat().st_mtime)

    @property
    def original(self) -> Path | None:
        note = self.path.with_suffix(".txt")
        text = note.read_text(encoding="utf-8", errors="replace") if note.is_file() else ""
        return Path(text) if text else None

    def lock(self) -> QLockFile:
        lock = QLockFile(str(self.path.with_suffix(".lock")))
        # However old, a lock is stale only if its program is no longer running.
        lock.setStaleLockTime(0)
        return lock

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self.path.with_suffix(".txt").unlink(missing_ok=True)


def abandoned_copies() -> list[SpareCopy]:
    """The copies whose windows are gone, newest first."""
    copies = map(SpareCopy, _folder().glob("job-*.shjob"))
    abandoned = [copy for copy in copies if _is_free(copy.lock())]
    return sorted(abandoned, key=lambda copy: copy.time, reverse=True)


class Recovery(QObject):
    """Keeps the spare copy up to date while the job has unsaved changes."""

    failed = Signal(Exception)

    def __init__(self, document: "JobDocument", parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self._copy = SpareCopy(_folder() / f"job-{secrets.token_hex(6)}.shjob")
        self._lock: QLockFile | None = None
        self._task = LatestTask(parent)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self.keep_copy)
        document.changed.connect(self._schedule)
        document.solved.connect(self._schedule)

    def adopt(self, copy: SpareCopy) -> None:
        """Carry on with a recovered copy, so that the work is never without one."""
        self.discard()
        self._copy, self._lock = copy, copy.lock()
        self._lock.tryLock(0)

    def keep_copy(self) -> None:
        from surveyheights.jobs.job_file import job_text

        if self._document.undo_stack.isClean():
            self.discard()
            return
        copy, job, original = self._copy, self._document.job_to_save(), self._document.path
        try:
            copy.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self.failed.emit(error)
            return
        if self._lock is None:
            self._lock = copy.lock()
            self._lock.tryLock(0)

        def write(progress: Progress) -> None:
            write_text(copy.path.with_suffix(".txt"), str(original or ""))
            write_text(copy.path, job_text(job))

        self._task.submit(write, lambda _: None, self.failed.emit)

    def discard(self) -> None:
        self._timer.stop()
        if self._task.is_busy:
            wait_for_tasks()
        if self._lock is not None:
            self._copy.discard()
            self._lock.unlock()
            self._lock = None

    def _schedule(self) -> None:
        # Not restarted, or steady editing would put the copy off for ever.
        if not self._timer.isActive():
            self._timer.start()


def _folder() -> Path:
    return user_folder() / "recovery"


def _is_free(lock: QLockFile) -> bool:
    free = lock.tryLock(0)
    lock.unlock()
    return free
