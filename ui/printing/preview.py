"""Looking at a report before it is printed or saved."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QPageSize, QShortcut
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QWidget

from surveyheights.errors import RefusedError
from surveyheights.files import refuse_overwriting, replacing
from surveyheights.reports.document import Report

from ..parts import file_dialogs, messages
from ..parts.banner import Banner
from ..parts.widgets import MARGIN, STRETCH, button, column, holder, label, row, tool_button
from .page_view import ZOOM_STEP, PageView
from .pages import Pages
from .pdf import save_pages

InputPaths = Iterable[str | Path | None]

_DIALOG_SIZE = QSize(900, 940)
_SHARE_OF_SCREEN = 0.92


class ReportPreview(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.view = PageView()
        self.view.moved.connect(self._show_position)
        self.position = label("", "hint", wrap=False)
        self._scale = label("", "hint", wrap=False)
        bar = row(
            self.position,
            STRETCH,
            tool_button("−", "Zoom out (Ctrl and the wheel)", self.zoom_out),
            self._scale,
            tool_button("+", "Zoom in (Ctrl and the wheel)", self.zoom_in),
            tool_button("Fit width", "Fit the page to the window", self.view.fit_width),
        )
        bar.setContentsMargins(8, 0, 4, 0)
        bar.setSpacing(2)
        self._bar = holder(bar)
        layout = column(self.view, self._bar)
        layout.setSpacing(3)
        self.setLayout(layout)
        self.set_report(None)

    @property
    def report(self) -> Report | None:
        return None if self.view.pages is None else self.view.pages.report

    @property
    def page_count(self) -> int:
        return self.view.page_count

    def set_report(self, report: Report | None, placeholder: str = "") -> None:
        """Show a report, at the same place as the last, or say why there is none."""
        self.view.placeholder = placeholder
        self.view.show_pages(None if report is None else Pages(report))
        self._bar.setVisible(report is not None)

    def zoom_in(self) -> None:
        self.view.magnify(ZOOM_STEP)

    def zoom_out(self) -> None:
        self.view.magnify(1 / ZOOM_STEP)

    def save_pdf(self, path: Path) -> None:
        """Write the pages shown, or raise RefusedError."""
        save_pages(self._pages(), path)

    def ask_to_save_pdf(self, input_paths: InputPaths = ()) -> Path | None:
        """Ask where, and save. Returns the file written; any refusal is shown as a message."""
        with messages.reporting(self):
            report = self._pages().report
            name = " - ".join(filter(None, [report.details.name, report.title])) + ".pdf"
            path = file_dialogs.ask_save(self, "Save the report", "PDF documents (*.pdf)", name)
            if path is not None:
                refuse_overwriting(path, input_paths)
                self.save_pdf(path)
                return path
        return None

    def print_report(self, input_paths: InputPaths = ()) -> None:
        """Ask for a printer, and print. Any refusal is shown as a message."""
        with messages.reporting(self):
            pages = self._pages()
            printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
            printer.setDocName(pages.report.title)
            dialog = QPrintDialog(printer, self)
            dialog.setMinMax(1, len(pages))
            accepted = dialog.exec() == QDialog.DialogCode.Accepted
            dialog.deleteLater()
            if accepted:
                print_pages(pages, printer, input_paths)

    def _pages(self) -> Pages:
        if self.view.pages is None:
            raise RefusedError("there is no report yet.")
        return self.view.pages

    def _show_position(self) -> None:
        self.position.setText(f"Page {self.view.current_page} of {self.page_count}")
        self._scale.setText(f"{self.view.scale:.0%}")


def print_pages(pages: Pages, printer: QPrinter, input_paths: InputPaths = ()) -> None:
    """Print the pages that the printer's settings ask for."""
    ranges = printer.pageRanges()
    chosen = [
        index for index in range(len(pages)) if ranges.isEmpty() or ranges.contains(index + 1)
    ]
    if not chosen:
        raise RefusedError(f"the report has no such pages; its last is page {len(pages)}.")
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        chosen.reverse()
    if not printer.supportsMultipleCopies():
        chosen *= printer.copyCount()
    printer.setFullPage(True)
    if not printer.outputFileName():
        pages.print_on(printer, chosen)
        return
    # "Print to file" gets the same care as any other output.
    path = Path(printer.outputFileName())
    refuse_overwriting(path, input_paths)
    with replacing(path) as temporary:
        printer.setOutputFileName(str(temporary))
        pages.print_on(printer, chosen)


class ReportDialog(QDialog):
    def __init__(self, parent: QWidget, report: Report, input_paths: InputPaths) -> None:
        super().__init__(parent)
        self.setWindowTitle(report.title)
        self._input_paths = list(input_paths)
        self.preview = ReportPreview()
        self.preview.set_report(report)
        self.banner = Banner()
        self.print_button = button("&Print…", self._print)
        self.save_button = button("&Save PDF…", self._save, primary=True)
        buttons = row(STRETCH, self.print_button, self.save_button, button("Close", self.reject))
        self.setLayout(column(self.preview, self.banner, buttons, margin=MARGIN))
        self.resize(_DIALOG_SIZE.boundedTo(self.screen().availableSize() * _SHARE_OF_SCREEN))
        QShortcut(QKeySequence.StandardKey.Print, self).activated.connect(self._print)

    def _print(self) -> None:
        self.preview.print_report(self._input_paths)

    def _save(self) -> None:
        if (path := self.preview.ask_to_save_pdf(self._input_paths)) is not None:
            self.banner.show_message(f"Saved as {path}", "good")


def show_report(parent: QWidget, report: Report, input_paths: InputPaths = ()) -> ReportDialog:
    """Open the report over its window, with Print and Save PDF, and return at once."""
    dialog = ReportDialog(parent, report, input_paths)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    return dialog
