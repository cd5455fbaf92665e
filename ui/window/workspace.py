"""An open job: the list of steps, the current step's panel and the plots."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QSplitter, QStackedWidget, QWidget

from ..open_job.document import JobDocument
from ..parts import theme
from ..parts.signs import sign_icon
from ..parts.widgets import MARGIN, STRETCH, button, column, holder, row
from ..steps.check import CheckStep
from ..steps.control import ControlStep
from ..steps.model import ModelStep
from ..steps.report import ReportStep
from ..steps.step import Step
from ..steps.transform import TransformStep
from ..tools.registry import BAD_MARK
from .plot_tabs import PlotTabs
from .refusal_banner import RefusalBanner
from .step_names import StepName
from .tool_bridge import ToolBridge

_NAVIGATION_WIDTH = 152
# Shares of the width, larger than any window so that only their ratio counts.
_PANEL_AND_PLOTS = [5100, 4900]
_PANEL_AND_PAGES = [3400, 6600]


class Workspace(QWidget):
    def __init__(self, document: JobDocument, window: QWidget) -> None:
        super().__init__()
        self.document = document
        self.tools = ToolBridge(window, document, self.show_step)
        self.navigation = QListWidget()
        self.refusal = RefusalBanner(document)
        self.control = ControlStep(document)
        self.model = ModelStep(document)
        self.check = CheckStep(document, lambda: self.tools.show(BAD_MARK))
        self.transform = TransformStep(document)
        self.report = ReportStep(document)
        self._steps: list[Step] = [
            self.control,
            self.model,
            self.check,
            self.transform,
            self.report,
        ]
        self.back_button = button("&Back", lambda: self._move(-1))
        self.next_button = button("&Next", lambda: self._move(1), primary=True)
        self.plots = PlotTabs(document)
        self._panels, self._views = QStackedWidget(), QStackedWidget()
        self._splitter = QSplitter(childrenCollapsible=False)
        self._sizes_for_plots: list[int] | None = None
        self._lay_out()
        self.navigation.currentRowChanged.connect(self._enter_step)
        document.solved.connect(self._mark_steps)
        document.replaced.connect(lambda: self.show_step(StepName.CONTROL))
        theme.changed().connect(self._mark_steps)
        self._mark_steps()
        self.show_step(StepName.CONTROL)

    @property
    def step(self) -> Step:
        return self._steps[self.navigation.currentRow()]

    def show_step(self, name: StepName) -> None:
        self.navigation.setCurrentRow(name)

    def take_file(self, path: Path) -> None:
        """A dropped file holds points on the Transform step, and control on any other."""
        if self.step is self.transform:
            self.transform.load(path)
        else:
            self.show_step(StepName.CONTROL)
            self.control.load(path)

    def paste(self) -> None:
        if isinstance(step := self.step, ControlStep | TransformStep):
            step.paste()

    def _move(self, by: int) -> None:
        self.navigation.setCurrentRow(self.navigation.currentRow() + by)

    def _enter_step(self, index: int) -> None:
        step = self._steps[index]
        self._panels.setCurrentWidget(step)
        self._views.setCurrentWidget(self.report.preview if step is self.report else self.plots)
        # Or the widest panel would set the width of them all.
        self._panels.setMinimumWidth(step.minimumSizeHint().width())
        self._share_width(for_report=step is self.report)
        if not self.navigation.hasFocus():
            step.setFocus()
        self.back_button.setEnabled(index > StepName.CONTROL)
        self.next_button.setVisible(index < StepName.REPORT)

    def _share_width(self, *, for_report: bool) -> None:
        """The report's few fields leave most of the width to its pages."""
        if for_report and self._sizes_for_plots is None:
            self._sizes_for_plots = self._splitter.sizes()
            self._splitter.setSizes(_PANEL_AND_PAGES)
        elif not for_report and self._sizes_for_plots is not None:
            self._splitter.setSizes(self._sizes_for_plots)
            self._sizes_for_plots = None

    def _mark_steps(self) -> None:
        for index, step in enumerate(self._steps):
            self.navigation.item(index).setIcon(sign_icon(step.state(), theme.colours()))

    def _lay_out(self) -> None:
        self.navigation.setObjectName("navigation")
        self.navigation.setAccessibleName("Steps")
        self.navigation.setFixedWidth(_NAVIGATION_WIDTH)
        self.navigation.setIconSize(QSize(16, 16))
        self.navigation.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.navigation.addItems([f"{name + 1}  {name.label}" for name in StepName])
        for step in self._steps:
            self._panels.addWidget(step)
        self._views.addWidget(self.plots)
        self._views.addWidget(self.report.preview)
        panel = column(self.refusal, self._panels, row(STRETCH, self.back_button, self.next_button))
        panel.setContentsMargins(MARGIN, 12, 6, 10)
        views = column(self._views)
        views.setContentsMargins(6, 10, 10, 10)
        splitter = self._splitter
        splitter.addWidget(holder(panel))
        splitter.addWidget(holder(views))
        splitter.setSizes(_PANEL_AND_PLOTS)
        layout = row(self.navigation, splitter)
        layout.setSpacing(0)
        self.setLayout(layout)
