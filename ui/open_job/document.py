"""The open job. Widgets show it and ask it for changes; they never read each other."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QWidget

from surveyheights.jobs.job import Job

from ..parts.tasks import LatestTask, wait_for_tasks
from .results import Results, StoppedError, work_out


class JobDocument(QObject):
    changed = Signal()
    """The job was edited, undone or replaced. Its results follow."""
    solved = Signal()
    replaced = Signal()
    """Another job was opened."""
    selected = Signal()

    def __init__(self, undo_stack: QUndoStack, parent: QWidget) -> None:
        super().__init__(parent)
        self.undo_stack = undo_stack
        self.task = LatestTask(parent)
        self.job = Job()
        self.path: Path | None = None
        self.results = Results(self.job)
        self.selection: Sequence[int] = ()
        """Rows of marks; a point's row follows on after the last mark's."""

    @property
    def is_current(self) -> bool:
        """False while the results are those of an earlier state of the job."""
        return self.results.job is self.job

    @property
    def protected_paths(self) -> list[str]:
        """The files that no export may overwrite."""
        return [*self.job.input_paths, *([str(self.path)] if self.path else [])]

    def open(self, job: Job, path: Path | None = None) -> None:
        self.path = path
        self.undo_stack.clear()
        self.results = Results()
        self.job = Job()
        self.show_job(job)
        self.replaced.emit()
        self.solved.emit()

    def edit(self, description: str, **changes: Any) -> None:
        """Change fields of the job, as one step that can be undone."""
        edited = replace(self.job, **changes)
        if edited != self.job:
            self.undo_stack.push(_Edit(description, self, edited))

    def select(self, ids: Sequence[int]) -> None:
        self.selection = ids
        self.selected.emit()

    def current_results(self) -> Results:
        """The results of the job as it stands. Whatever leaves the program is taken from here."""
        if not self.is_current:
            wait_for_tasks()
        return self.results

    def job_to_save(self) -> Job:
        """The job with its model settled, if that is known."""
        solution = self.results.solution if self.is_current else None
        return solution.job if solution else self.job

    def show_job(self, job: Job) -> None:
        renumbered = (
            job.control.names != self.job.control.names or job.points is not self.job.points
        )
        self.job = job
        if renumbered:
            self.select(())
        self.changed.emit()
        self.refit()

    def refit(self) -> None:
        job = self.job
        self.task.submit(
            partial(work_out, job, self.results),
            self._show_results,
            lambda error: self._show_results(Results(job, refusal=error)),
        )

    def stop(self) -> None:
        self.task.cancel()
        self._show_results(Results(self.job, refusal=StoppedError("the fit was cancelled.")))

    def _show_results(self, results: Results) -> None:
        self.results = results
        self.solved.emit()


class _Edit(QUndoCommand):
    def __init__(self, description: str, document: JobDocument, after: Job) -> None:
        super().__init__(description)
        self._document, self._before, self._after = document, document.job, after

    def redo(self) -> None:
        self._document.show_job(self._after)

    def undo(self) -> None:
        self._document.show_job(self._before)
