"""A report's pages on screen, one under another. Only those in view are drawn."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea

from ..parts import theme
from .pages import Pages
from .typesetting import PAGE_HEIGHT, PAGE_WIDTH

ZOOM_STEP = 1.25
_SCALES = (0.25, 3.0)
_LARGEST_FITTED = 1.4
_GAP = 14
_SCROLL_STEP = 36


class PageView(QAbstractScrollArea):
    moved = Signal()
    """The page in view or the scale may have changed."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Report preview")
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        # Were it to come and go, so would the width that the pages are fitted to.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.pages: Pages | None = None
        self.placeholder = ""
        self.scale = 1.0
        self._fitting = True
        self._pictures: dict[int, QPixmap] = {}

    @property
    def page_count(self) -> int:
        return 0 if self.pages is None else len(self.pages)

    @property
    def current_page(self) -> int:
        """The page at the middle of the view, counted from 1."""
        middle = self.verticalScrollBar().value() + self.viewport().height() / 2
        return min(int(middle / self._pitch()) + 1, self.page_count)

    def show_pages(self, pages: Pages | None) -> None:
        self.pages = pages
        self._pictures = {}
        self._rescale(self.scale)

    def fit_width(self) -> None:
        self._fitting = True
        self._rescale(self.scale)

    def magnify(self, factor: float) -> None:
        self._fitting = False
        self._rescale(self.scale * factor)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, view = theme.colours(), self.viewport().rect()
        pictures = {index: self._picture(index) for index in self._in_view()}
        self._pictures = pictures
        with QPainter(self.viewport()) as painter:
            painter.fillRect(view, QColor(colours.hover))
            painter.setPen(QColor(colours.border if pictures else colours.muted))
            if self.pages is None:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(view.adjusted(32, 0, -32, 0), flags, self.placeholder)
            size = self._sheet_size().toSize()
            left = (
                max((view.width() - size.width()) // 2, _GAP) - self.horizontalScrollBar().value()
            )
            for index, picture in pictures.items():
                top = round(_GAP + index * self._pitch()) - self.verticalScrollBar().value()
                painter.drawPixmap(left, top, picture)
                painter.drawRect(left - 1, top - 1, size.width() + 1, size.height() + 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._rescale(self.scale)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.viewport().update()
        self.moved.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.magnify(ZOOM_STEP ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        bar = self.verticalScrollBar()
        if event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            bar.setValue(0 if event.key() == Qt.Key.Key_Home else bar.maximum())
        else:
            super().keyPressEvent(event)

    def _sheet_size(self) -> QSizeF:
        return QSizeF(PAGE_WIDTH, PAGE_HEIGHT) * self.scale

    def _pitch(self) -> float:
        return self._sheet_size().height() + _GAP

    def _in_view(self) -> range:
        top = self.verticalScrollBar().value()
        end = int((top + self.viewport().height()) / self._pitch()) + 1
        return range(int(top / self._pitch()), min(end, self.page_count))

    def _picture(self, index: int) -> QPixmap:
        pixels = (self._sheet_size() * self.devicePixelRatioF()).toSize()
        picture = self._pictures.get(index)
        if picture is None or picture.size() != pixels:
            picture = QPixmap(pixels)
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            picture.fill(Qt.GlobalColor.white)
            if self.pages is not None:
                with QPainter(picture) as painter:
                    self.pages.draw(painter, index, QRectF(QPointF(), self._sheet_size()))
        return picture

    def _rescale(self, scale: float) -> None:
        view, down, across = self.viewport(), self.verticalScrollBar(), self.horizontalScrollBar()
        if self._fitting:
            scale = min((view.width() - 2 * _GAP) / PAGE_WIDTH, _LARGEST_FITTED)
        place = down.value() / self._pitch()
        self.scale = min(max(scale, _SCALES[0]), _SCALES[1])
        for bar, content, visible in (
            (down, self.page_count * self._pitch() + _GAP, view.height()),
            (across, self._sheet_size().width() + 2 * _GAP, view.width()),
        ):
            bar.setRange(0, max(round(content) - visible, 0))
            bar.setPageStep(visible)
            bar.setSingleStep(_SCROLL_STEP)
        down.setValue(round(place * self._pitch()))
        view.update()
        self.moved.emit()
