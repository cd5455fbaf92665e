"""A table on paper. Nothing is clipped: text wraps, type shrinks, and at last columns run on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from surveyheights.reports.document import Column, Table

from ..parts.colours import LIGHT
from ..parts.signs import draw_sign
from .cells import Cell, row_strips, stays_with_next
from .typesetting import WIDTH, Strip, Type, draw_rule, held, spaced

_SIZES = (11, 10, 9)
_SIDE = 5
_PADDING = 2
_SIGN = 10
_GUTTER = _SIGN + 4
_LONGEST_UNBROKEN = 10
"""In widths of the type: a longer word may be broken."""
_MOST_SPARE = 130


@dataclass(frozen=True)
class _Measured:
    column: Column
    texts: list[str]
    least: float
    """The width below which a number or an ordinary word would be broken."""
    full: float
    """The width at which no value wraps."""
    headed: float
    """The width at which the heading does not wrap either."""


def table_strips(table: Table) -> list[Strip]:
    if not table.columns:
        return []
    texts = [[column.text(row) for row in range(len(table))] for column in table.columns]
    gutter = _GUTTER if table.flagged is not None and np.any(table.flagged) else 0
    for size in _SIZES:
        columns = [_measure(*each, size) for each in zip(table.columns, texts, strict=True)]
        if sum(column.least for column in columns) <= WIDTH - gutter:
            break
    strips = []
    for group in _groups(columns, WIDTH - gutter):
        strips += spaced(_set(table, group, size, gutter), 12)
    return strips


def _measure(column: Column, texts: list[str], size: int) -> _Measured:
    plain, bold = Type(size), Type(size, bold=True)
    distinct = set(texts)
    full = max((plain.width(line) for text in distinct for line in text.splitlines()), default=0)
    least = full
    if column.decimals is None and full > _LONGEST_UNBROKEN * size:
        least = _LONGEST_UNBROKEN * size
    heading = max(map(bold.width, column.heading.split()), default=0)
    least = min(max(least, min(heading, _LONGEST_UNBROKEN * size)), WIDTH / 3)
    full = max(full, least)
    widths = (least, full, max(full, bold.width(column.heading)))
    return _Measured(column, texts, *(width + 2 * _SIDE + 0.5 for width in widths))


def _groups(columns: Sequence[_Measured], room: float) -> list[list[_Measured]]:
    """Runs of columns that fit the page, each led by the first column, which names the rows."""
    groups = [[columns[0]]]
    for column in columns[1:]:
        if sum(each.least for each in groups[-1]) + column.least > room:
            groups.append([columns[0]])
        groups[-1].append(column)
    return groups


def _widths(columns: Sequence[_Measured], room: float) -> list[float]:
    """Spare room goes first to values, then to headings, and then to all alike."""
    widths = np.array([column.least for column in columns])
    for wanted in ([column.full for column in columns], [column.headed for column in columns]):
        # From the least wanting up, so that one long remark does not make the names wrap too.
        for served, place in enumerate(np.argsort(wanted - widths)):
            share = (room - widths.sum()) / (len(columns) - served)
            widths[place] += max(min(wanted[place] - widths[place], share), 0)
    spare = min((room - widths.sum()) / len(columns), _MOST_SPARE)
    return [float(width + spare) for width in widths]


def _set(table: Table, columns: Sequence[_Measured], size: int, gutter: float) -> list[Strip]:
    widths = _widths(columns, WIDTH - gutter)
    lefts = (gutter + np.cumsum([0, *widths])).tolist()
    numeric = [each.column.decimals is not None for each in columns]
    # Text after numbers moves over, where there is room, so as not to run on from them.
    indents = [
        min(max(width - each.headed, 0), 14) if after_number and not is_number else 0
        for each, width, is_number, after_number in zip(
            columns, widths, numeric, [False, *numeric], strict=False
        )
    ]

    def cells(texts: Sequence[str], type_: Type) -> list[Cell]:
        return [
            Cell(text, type_, left + _SIDE + indent, width - 2 * _SIDE - indent, is_number)
            for text, left, width, indent, is_number in zip(
                texts, lefts, widths, indents, numeric, strict=False
            )
        ]

    headings = cells([each.column.heading for each in columns], Type(size, bold=True))
    head = row_strips(headings, 4, partial(_draw_head, lefts[-1]), from_bottom=True)
    strips = held(head, to_next=True)
    for row in range(len(table)):
        flagged = table.flagged is not None and bool(table.flagged[row])
        muted = table.muted is not None and bool(table.muted[row])
        type_ = Type(size, ink=LIGHT.muted, italic=True) if muted else Type(size)
        backdrop = partial(_draw_row, lefts[-1], flagged, type_.line)
        kept = stays_with_next(row, len(table))
        parts = row_strips(cells([each.texts[row] for each in columns], type_), _PADDING, backdrop)
        strips += [replace(part, heading=head[0]) for part in held(parts, to_next=kept)]
    return strips if len(table) else head


def _draw_head(width: float, painter: QPainter, height: float) -> None:
    painter.fillRect(QRectF(0, 0, width, height), QColor(LIGHT.hover))
    draw_rule(painter, height - 0.4, LIGHT.muted, 0.8, (0, width))


def _draw_row(width: float, flagged: bool, line: float, painter: QPainter, height: float) -> None:
    if flagged:
        painter.fillRect(QRectF(0, 0, width, height), QColor(LIGHT.warning_tint))
        draw_sign(painter, QRectF(4, _PADDING + (line - _SIGN) / 2, _SIGN, _SIGN), "warning", LIGHT)
    draw_rule(painter, height - 0.3, LIGHT.rule, span=(0, width))
