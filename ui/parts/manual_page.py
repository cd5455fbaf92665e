"""One page of Markdown, set with more care than Qt gives it unaided."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser

from . import theme

_MARGIN = 24
_HEADING_PIXELS = {1: 24, 2: 18}
_SMALL_HEADING_PIXELS = 14
_CODE_PIXELS = 12
_PROPORTIONAL = QTextBlockFormat.LineHeightTypes.ProportionalHeight.value


class ManualPage(QTextBrowser):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self._folder = folder
        self._markdown = ""
        theme.changed().connect(self._restyle)

    def show_markdown(self, markdown: str, anchor: str = "") -> None:
        self._markdown = markdown
        document = self.document()
        features = QTextDocument.MarkdownFeature
        document.setMarkdown(markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        document.setDocumentMargin(_MARGIN)
        document.setIndentWidth(22)
        editing = QTextCursor(document)
        editing.beginEditBlock()
        for block in self._blocks():
            _style_block(block)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _style_table(frame)
        editing.endEditBlock()
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)
        self.verticalScrollBar().setValue(0)
        for block in self._blocks():
            if anchor and block.blockFormat().headingLevel() and _anchor(block.text()) == anchor:
                # Asking for the size finishes the layout, and with it the scroll bar's range.
                document.size()
                top = document.documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top) - _MARGIN // 2)
                break

    def find_next(self, text: str) -> None:
        """Select the next place that has the text, going round to the top."""
        if not self.find(text) and not (first := self.document().find(text)).isNull():
            self.setTextCursor(first)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    def _restyle(self) -> None:
        scrolled = self.verticalScrollBar().value()
        self.show_markdown(self._markdown)
        self.verticalScrollBar().setValue(scrolled)

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def _fit_pictures(self) -> None:
        room = max(self.viewport().width() - 2 * _MARGIN - 2, 1)
        for cursor, look in (run for block in self._blocks() for run in _runs(block)):
            if not look.isImageFormat():
                continue
            picture = look.toImageFormat()
            image = QImage(str(self._folder / picture.name()))
            if image.isNull():
                continue
            width = min(image.width(), room)
            # Qt's own scaling of a picture in a document is jagged.
            pixels = round(width * self.devicePixelRatioF())
            image = image.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
            kind = QTextDocument.ResourceType.ImageResource
            self.document().addResource(kind, QUrl(picture.name()), image)
            picture.setWidth(width)
            cursor.setCharFormat(picture)


def _anchor(heading: str) -> str:
    """The name by which a link refers to a heading, as GitHub forms it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _runs(block: QTextBlock) -> Iterator[tuple[QTextCursor, QTextCharFormat]]:
    """Each stretch of a block that has one format, selected."""
    for run in block.textFormats():
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + run.start)
        cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
        yield cursor, QTextCharFormat(run.format)


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(
        QTextFormat.Property.BlockCodeLanguage
    )


def _style_block(block: QTextBlock) -> None:
    layout, level = block.blockFormat(), block.blockFormat().headingLevel()
    if _is_code(block):
        layout.setBackground(QColor(theme.colours().hover))
        layout.setNonBreakableLines(False)
        layout.setTopMargin(0 if _is_code(block.previous()) else 6)
        layout.setBottomMargin(0 if _is_code(block.next()) else 12)
    elif QTextCursor(block).currentTable() is None:
        layout.setTopMargin(20 if level > 1 else 0)
        layout.setBottomMargin(4 if block.textList() else 10)
        if not any(look.isImageFormat() for _, look in _runs(block)):
            layout.setLineHeight(125, _PROPORTIONAL)
    QTextCursor(block).setBlockFormat(layout)
    for cursor, look in _runs(block):
        if look.fontFixedPitch() or _is_code(block):
            fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
            look.setFontFamilies(["Consolas", "Menlo", "DejaVu Sans Mono", fixed.family()])
            look.clearProperty(QTextFormat.Property.FontPointSize)
            look.setProperty(QTextFormat.Property.FontPixelSize, _CODE_PIXELS)
        if level:
            look.clearProperty(QTextFormat.Property.FontSizeAdjustment)
            pixels = _HEADING_PIXELS.get(level, _SMALL_HEADING_PIXELS)
            look.setProperty(QTextFormat.Property.FontPixelSize, pixels)
            look.setFontWeight(QFont.Weight.Bold)
        if look.isAnchor():
            look.setForeground(QColor(theme.colours().accent))
        cursor.setCharFormat(look)


def _style_table(table: QTextTable) -> None:
    look = table.format()
    look.setBorder(1)
    look.setBorderCollapse(True)
    look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    look.setBorderBrush(QColor(theme.colours().rule))
    look.setCellSpacing(0)
    look.setCellPadding(6)
    look.setTopMargin(8)
    look.setBottomMargin(8)
    table.setFormat(look)
    for place in range(table.columns()):
        cell = table.cellAt(0, place)
        shaded = cell.format()
        shaded.setBackground(QColor(theme.colours().window))
        cell.setFormat(shaded)
