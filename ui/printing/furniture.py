"""What every report has: a title block, a running head and foot, and a place to sign."""

from datetime import date

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from surveyheights import __version__
from surveyheights.details import JobDetails
from surveyheights.reports.document import Report

from ..parts.colours import LIGHT
from .block_strips import paragraph_strips
from .cells import Cell, row_strips
from .typesetting import (
    BODY,
    BOTTOM,
    CAPTION,
    SMALL,
    STRONG,
    TITLE,
    TOP,
    WIDTH,
    Strip,
    draw_rule,
    held,
    spaced,
)

_GAP = 20
_CAPTION_WIDTH = 72
_SIGNING_ROOM = 34


def title_strips(report: Report) -> list[Strip]:
    details = report.details
    today = date.today()
    dated = details.date or f"{today.day} {today:%B %Y}"
    pairs = [
        (("Job", details.name), ("Reference", details.reference)),
        (("Client", details.client), ("Date", dated)),
        (("Surveyor", details.surveyor), ("Office", details.office)),
    ]
    strips = row_strips([Cell(report.title, TITLE, 0, WIDTH)], 3, _underline_title)
    strips.append(Strip(5, _shade))
    half = WIDTH / 2
    for pair in pairs:
        cells = []
        for left, (caption, value) in zip((10, half + 10), pair, strict=True):
            width = half - _CAPTION_WIDTH - _GAP
            cells.append(Cell(caption, CAPTION, left, _CAPTION_WIDTH))
            cells.append(
                Cell(value or "—", STRONG if value else CAPTION, left + _CAPTION_WIDTH, width)
            )
        strips += row_strips(cells, 1.5, _shade)
    strips.append(Strip(5, _shade))
    return strips + (spaced(paragraph_strips(details.notes, BODY), 9) if details.notes else [])


def signature_strips(details: JobDetails) -> list[Strip]:
    width = (WIDTH - 2 * _GAP) / 3
    lefts = [place * (width + _GAP) for place in range(3)]

    def draw_lines(painter: QPainter, height: float) -> None:
        for left, caption in zip(lefts, ("Surveyor", "Signature", "Date"), strict=True):
            draw_rule(painter, 1, LIGHT.text, 0.7, (left, left + width))
            SMALL.write(painter, caption, left, 4)

    name = row_strips([Cell(details.surveyor, BODY, 0, width)], 2)
    room = Strip(_SIGNING_ROOM, lambda painter, height: None)
    return spaced(held([room, *name, Strip(SMALL.line + 4, draw_lines)]), 14)


def draw_head_and_foot(painter: QPainter, report: Report, page: int, pages: int) -> None:
    """`page` counts from 1. The origin is at the top of the page, in line with the text."""
    details = report.details
    if page > 1:
        top = TOP - 34
        job = " · ".join(filter(None, [details.name, details.reference]))
        title = SMALL.shortened(report.title, WIDTH / 2 if job else WIDTH)
        SMALL.write(painter, title, 0, top)
        SMALL.write(painter, SMALL.shortened(job, WIDTH - SMALL.width(title) - _GAP), WIDTH, top, 1)
        draw_rule(painter, top + SMALL.line + 3, LIGHT.rule)
    draw_rule(painter, BOTTOM + 14, LIGHT.rule)
    SMALL.write(painter, f"SurveyHeights {__version__}", 0, BOTTOM + 18)
    SMALL.write(painter, f"Page {page} of {pages}", WIDTH, BOTTOM + 18, 1)


def _underline_title(painter: QPainter, height: float) -> None:
    draw_rule(painter, height - 1, LIGHT.accent, 2)


def _shade(painter: QPainter, height: float) -> None:
    painter.fillRect(QRectF(0, 0, WIDTH, height + 0.5), QColor(LIGHT.window))
