import re

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QWidget
from support.drawn_figures import sample_report

from surveyheights.errors import RefusedError
from surveyheights.ui.parts import file_dialogs, messages
from surveyheights.ui.printing.pages import Pages
from surveyheights.ui.printing.preview import ReportPreview, print_pages, show_report


@pytest.fixture
def preview(qtbot):
    made = ReportPreview()
    qtbot.addWidget(made)
    made.resize(600, 500)
    made.set_report(sample_report())
    made.show()
    return made


def test_pages_fit_the_width_until_they_are_magnified(preview):
    view = preview.view
    assert view.horizontalScrollBar().maximum() == 0
    assert view.viewport().grab().toImage().pixelColor(24, 24).name() == "#ffffff"
    preview.zoom_in()
    assert view.horizontalScrollBar().maximum() > 0
    view.fit_width()
    assert view.horizontalScrollBar().maximum() == 0


def test_the_place_is_shown_and_kept_when_the_report_changes(qtbot, preview, tmp_path):
    preview.save_pdf(tmp_path / "report.pdf")
    count = len(PdfReader(tmp_path / "report.pdf").pages)
    assert preview.position.text() == f"Page 1 of {count}"
    qtbot.keyClick(preview.view, Qt.Key.Key_End)
    preview.set_report(sample_report(300))
    assert preview.page_count > count
    assert preview.position.text() == f"Page {count} of {preview.page_count}"


def test_there_is_nothing_to_save_without_a_report(preview, tmp_path):
    preview.set_report(None, "Fit a model first.")
    with pytest.raises(RefusedError, match="no report"):
        preview.save_pdf(tmp_path / "report.pdf")


def test_the_dialog_saves_a_pdf_but_never_over_an_input(qtbot, tmp_path, monkeypatch):
    owner, told, source = QWidget(), [], tmp_path / "control.pdf"
    qtbot.addWidget(owner)
    source.write_text("marks")
    names = iter([source, tmp_path / "report.pdf"])
    monkeypatch.setattr(file_dialogs, "ask_save", lambda *_: next(names))
    monkeypatch.setattr(messages, "tell", lambda parent, text, tone: told.append(text))
    dialog = show_report(owner, sample_report(3), [str(source)])
    dialog.save_button.click()
    assert "never overwritten" in told[0]
    assert (source.read_text(), dialog.banner.text()) == ("marks", "")
    dialog.save_button.click()
    assert "Murray Mallee" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert "report.pdf" in dialog.banner.text()
    dialog.reject()


def test_a_printer_gets_the_pages_asked_for_on_its_own_paper(qapp, tmp_path):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    printer.setFromTo(2, 3)
    print_pages(Pages(sample_report()), printer)
    pages = PdfReader(tmp_path / "printed.pdf").pages
    assert [re.search(r"Page (\d)", page.extract_text())[1] for page in pages] == ["2", "3"]
    assert pages[0].mediabox.height == 792
