"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from surveyheights import __version__
from surveyheights.jobs.sample_list import SAMPLES

from ..parts import messages, theme
from ..parts.focus import REDO_KEYS
from ..parts.settings import recall, remember
from ..tools.registry import TOOLS
from .recent_jobs import recent_jobs
from .step_names import StepName

if TYPE_CHECKING:
    from .main_window import MainWindow

_Key = QKeySequence.StandardKey
_THEME_SETTING = "view/theme"
_ABOUT = (
    f"SurveyHeights {__version__}\n\nLevelled heights from GPS, with honest uncertainties. "
    "MIT licence.\n\nEGM2008 and EGM96 are by the National Geospatial-Intelligence Agency. "
    "The window uses Qt, under the LGPL version 3."
)


def chosen_theme() -> str:
    choice = recall(_THEME_SETTING)
    return choice if choice in theme.THEMES else "system"


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._needing_job: list[QAction] = []
        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"))
        tools = bar.addMenu("&Tools")
        for tool in TOOLS:
            self._add(tools, f"{tool.menu_text}…", partial(window.show_tool, tool))
        self._fill_help(bar.addMenu("&Help"))

    def enable_for_job(self, has_job: bool) -> None:
        for action in self._needing_job:
            action.setEnabled(has_job)

    def _fill_file(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "&New job", lambda: window.files.new(), _Key.New)
        self._add(menu, "&Open a job…", lambda: window.files.open(), _Key.Open)
        self._recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(self._fill_recent)
        samples = menu.addMenu("Open a sa&mple")
        for sample in SAMPLES:
            self._add(samples, sample.title, partial(lambda s: window.files.open_sample(s), sample))
        menu.addSeparator()
        save = self._add_for_job(menu, "&Save", lambda: window.files.save(), _Key.Save)
        # A tool's data is part of the job, so Ctrl+S must work in its window too.
        save.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
        self._add_for_job(menu, "Save &as…", lambda: window.files.save_as(), "Ctrl+Shift+S")
        menu.addSeparator()
        self._add_for_job(
            menu, "&Export the heights…", lambda: window.workspace.transform.export(), "Ctrl+E"
        )
        self._add_for_job(
            menu, "Export the model as a &grid…", lambda: window.workspace.model.export_grid()
        )
        self._add_for_job(
            menu, "Save the report as P&DF…", lambda: window.workspace.report.save_pdf()
        )
        self._add_for_job(
            menu, "&Print the report…", lambda: window.workspace.report.print_report(), _Key.Print
        )
        menu.addSeparator()
        self._add_for_job(menu, "&Close the job", lambda: window.files.close())
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _fill_recent(self) -> None:
        self._recent.clear()
        for path in recent_jobs():
            opening = partial(lambda chosen: self._window.files.open(chosen), path)
            self._add(self._recent, str(path).replace("&", "&&"), opening)
        self._recent.setEnabled(not self._recent.isEmpty())

    def _fill_edit(self, menu: QMenu) -> None:
        window = self._window
        undo = window.undo_stack.createUndoAction(menu, "&Undo")
        redo = window.undo_stack.createRedoAction(menu, "&Redo")
        undo.setShortcuts(_Key.Undo)
        redo.setShortcuts(REDO_KEYS)
        menu.addActions([undo, redo])
        menu.addSeparator()
        self._add_for_job(menu, "&Paste rows", lambda: window.workspace.paste(), _Key.Paste)

    def _fill_view(self, menu: QMenu) -> None:
        window = self._window
        for step in StepName:
            showing = partial(lambda name: window.workspace.show_step(name), step)
            self._add_for_job(menu, f"&{step + 1} {step.label}", showing, f"Ctrl+{step + 1}")
        menu.addSeparator()
        themes = QActionGroup(menu)
        texts = {"system": "&System theme", "light": "&Light theme", "dark": "&Dark theme"}
        for choice, text in texts.items():
            action = self._add(menu, text, partial(_choose_theme, choice))
            action.setCheckable(True)
            action.setChecked(choice == chosen_theme())
            themes.addAction(action)

    def _fill_help(self, menu: QMenu) -> None:
        self._add(menu, "Help with this &step", self._help_with_step, "F1")
        self._add(menu, "&Manual", partial(self._show_manual, "index"))
        menu.addSeparator()
        self._add(menu, "&About SurveyHeights", partial(messages.tell, self._window, _ABOUT))

    def _help_with_step(self) -> None:
        window = self._window
        self._show_manual(window.workspace.step.manual_page if window.has_job else "first-job")

    def _show_manual(self, page: str) -> None:
        from ..parts import manual

        manual.show_manual(self._window, page)

    def _add(
        self, menu: QMenu, text: str, slot: Callable[[], object], key: _Key | str | None = None
    ) -> QAction:
        action = menu.addAction(text)
        action.triggered.connect(messages.guarded(self._window, slot))
        if key is not None:
            action.setShortcut(QKeySequence(key))
        return action

    def _add_for_job(
        self, menu: QMenu, text: str, slot: Callable[[], object], key: _Key | str | None = None
    ) -> QAction:
        action = self._add(menu, text, slot, key)
        self._needing_job.append(action)
        return action


def _choose_theme(choice: str) -> None:
    remember(_THEME_SETTING, choice)
    theme.apply_theme(choice)
