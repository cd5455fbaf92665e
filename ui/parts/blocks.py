"""A report's words on screen: paragraphs, formulas, facts, warnings and small tables."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QSize, QUrl
from PySide6.QtGui import QTextDocument, QTextOption
from PySide6.QtWidgets import QTextBrowser, QWidget

from surveyheights.reports.document import (
    Block,
    Facts,
    Formula,
    Paragraph,
    Section,
    Table,
    Warnings,
)

from . import theme
from .signs import sign_icon

_SIGN = 14
_SIGN_NAME = "sign:warning"
_MOST_ROWS = 200
_TABLE = '<table cellspacing="0" style="margin-top:4px; margin-bottom:8px" {}>{}</table>'


class BlocksView(QTextBrowser):
    """Scrollable and selectable. Figures are left to a FigureView."""

    def __init__(self, parent: QWidget | None = None, *, placeholder: str = "") -> None:
        super().__init__(parent)
        self.setOpenLinks(False)
        self.setTabChangesFocus(True)
        self.setPlaceholderText(placeholder)
        self.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.document().setDocumentMargin(12)
        self._blocks: Sequence[Block | Section] = ()
        theme.changed().connect(self._write)

    def show_blocks(
        self, blocks: Sequence[Block | Section], placeholder: str | None = None
    ) -> None:
        """Show blocks, or whole sections under their headings."""
        if placeholder is not None:
            self.setPlaceholderText(placeholder)
        self._blocks = blocks
        self._write()

    def _write(self) -> None:
        scrolled = self.verticalScrollBar().value()
        self.setHtml("".join(map(_markup, self._blocks)))
        sign = sign_icon("warning", theme.colours())
        picture = sign.pixmap(QSize(_SIGN, _SIGN), self.devicePixelRatioF())
        kind = QTextDocument.ResourceType.ImageResource
        self.document().addResource(kind, QUrl(_SIGN_NAME), picture)
        self.verticalScrollBar().setValue(scrolled)


def _markup(block: Block | Section) -> str:
    colours = theme.colours()
    match block:
        case Section(heading, blocks):
            style = "font-size:14px; font-weight:bold; margin:10px 0 6px 0"
            return f'<p style="{style}">{_literal(heading)}</p>' + "".join(map(_markup, blocks))
        case Paragraph(text, strong):
            style = f"margin:0 0 8px 0; line-height:115%; font-weight:{700 if strong else 400}"
            return f'<p style="{style}">{_literal(text)}</p>'
        case Formula(lines):
            text = _literal("\n".join(lines))
            cell = f'<tr><td style="padding:8px; white-space:pre-wrap">{text}</td></tr>'
            return _TABLE.format(f'width="100%" bgcolor="{colours.window}"', cell)
        case Facts(rows):
            caption = f'<td style="color:{colours.muted}; padding:3px 16px 3px 0">'
            lines = [
                f'<tr>{caption}{_literal(name)}</td><td style="padding:3px 0">{_literal(value)}'
                "</td></tr>"
                for name, value in rows
            ]
            return _TABLE.format("", "".join(lines))
        case Warnings(sentences) if sentences:
            sign = f'<img src="{_SIGN_NAME}" width="{_SIGN}" height="{_SIGN}">'
            lines = [
                f'<tr><td width="{_SIGN}" style="padding:7px 0 6px 8px">{sign}</td>'
                f'<td style="padding:6px 8px">{_literal(sentence)}</td></tr>'
                for sentence in sentences
            ]
            return _TABLE.format(f'width="100%" bgcolor="{colours.warning_tint}"', "".join(lines))
        case Table():
            return _table_markup(block)
    return ""


def _table_markup(table: Table) -> str:
    colours = theme.colours()

    def line(texts: list[str], style: str) -> str:
        cells = [
            f'<td align="{"left" if column.decimals is None else "right"}" '
            f'style="padding:3px 7px; {style}">{_literal(text)}</td>'
            for column, text in zip(table.columns, texts, strict=True)
        ]
        return f"<tr>{''.join(cells)}</tr>"

    heading = f"color:{colours.muted}; font-weight:bold; border-bottom:1px solid {colours.border}"
    lines = [line([column.heading for column in table.columns], heading)]
    for row in range(min(len(table), _MOST_ROWS)):
        style = ""
        if table.flagged is not None and table.flagged[row]:
            style = f"background-color:{colours.warning_tint}; font-weight:bold"
        elif table.muted is not None and table.muted[row]:
            style = f"color:{colours.muted}; font-style:italic"
        lines.append(line([column.text(row) for column in table.columns], style))
    markup = _TABLE.format("", "".join(lines))
    if len(table) > _MOST_ROWS:
        markup += _markup(Paragraph(f"The first {_MOST_ROWS} of {len(table):,} rows are shown."))
    return markup


def _literal(text: str) -> str:
    return html.escape(text).replace("\n", "<br>")
