"""A report as a PDF file. It needs no display, and no font but the program's own."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QPageSize, QPdfWriter
from PySide6.QtWidgets import QApplication

from surveyheights import __version__
from surveyheights.files import replacing
from surveyheights.reports.document import Report

from .pages import Pages

_DOTS_AN_INCH = 600


def save_pdf(report: Report, path: Path) -> None:
    """Write the report, whole or not at all. Call this on the main thread."""
    if QApplication.instance() is None:
        # Qt keeps the application alive from here on.
        QApplication(["surveyheights", "-platform", "offscreen"])
    save_pages(Pages(report), path)


def save_pages(pages: Pages, path: Path) -> None:
    # Through memory, because Qt does not say when a disk is full.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_DOTS_AN_INCH)
    writer.setTitle(" – ".join(filter(None, [pages.report.title, pages.report.details.name])))
    writer.setCreator(f"SurveyHeights {__version__}")
    pages.print_on(writer)
    with replacing(path) as temporary:
        temporary.write_bytes(buffer.data().data())
