"""A chart: series and guides between two axes. Magnifying it stretches x alone."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from surveyheights.arrays import IntArray
from surveyheights.reports.figures import ChartFigure, Guide

from .canvas import LINE, SMALL_TEXT, Canvas, shortened, text_width
from .chart_axes import CategoryAxis, NumberAxis, draw_y_axis, y_ticks
from .chart_series import SeriesLayer
from .frame import Frame, Span, Zoom
from .hit import Hit, identity_of
from .inks import faded
from .legend import TITLE_HEIGHT, Entry, Legend, draw_title
from .placing import Room
from .symbols import flag_ring
from .ticks import decimals_for, number, round_below

_BAR_SHARE = 0.76
_X_MARGIN = 0.03
_Y_MARGIN = 0.07
_CUT_MARGIN = 0.13
_LEAST_RANGE = 0.002
_RIGHT_ROOM = 14
_SMALLEST_FRAME = 40
_NAMES_SHARE = 0.26
_SHAPE = 0.5
_ROOM_FOR_NAMES = 50
_STACKING = ("bars", "dashed", "line", "points")


class ChartDrawing:
    def __init__(self, figure: ChartFigure) -> None:
        self.figure = figure
        styles = [series.style for series in figure.series]
        self._step = 1.0 if len(figure.categories) else self._bar_spacing()
        bars, slot = styles.count("bars"), self._step * _BAR_SHARE
        self.layers = [
            SeriesLayer(
                series, place, styles[:place].count(series.style), bars, slot, figure.y_limit
            )
            for place, series in enumerate(figure.series)
        ]
        self.whole = self._x_span(), self._y_span()

    def height_for(self, width: float) -> float:
        return width * _SHAPE + _ROOM_FOR_NAMES * bool(len(self.figure.categories))

    def draw(self, canvas: Canvas, area: QRectF, zoom: Zoom) -> Frame:
        figure, ink = self.figure, canvas.colours.text
        legend = Legend(self._entries(canvas), area.width())
        below = legend.height + (LINE + 4) * bool(figure.x_label)
        space = area.adjusted(LINE + 4, TITLE_HEIGHT, -_RIGHT_ROOM, -below)
        frame, x_axis, ticks = self._lay_out(space, zoom)
        box = frame.box
        draw_title(canvas, figure.title, area, area.top())
        draw_y_axis(canvas, frame, ticks)
        canvas.pen(canvas.colours.border)
        canvas.line(box.left(), box.bottom(), box.right(), box.bottom())
        x_axis.draw(canvas, frame)
        y_label = shortened(figure.y_label, box.height() + 2 * TITLE_HEIGHT)
        canvas.text(y_label, area.left() + LINE / 2, box.center().y(), ink, anchor=0.5, angle=-90)
        x_label = shortened(figure.x_label, box.width())
        canvas.text(x_label, box.center().x(), space.bottom() + LINE / 2, ink, anchor=0.5)
        with canvas.clipped(box):
            room, rings = Room(box), Room(area)
            for layer in sorted(self.layers, key=lambda each: _STACKING.index(each.series.style)):
                layer.draw(canvas, frame)
            for layer in reversed(self.layers):
                layer.draw_flags(canvas, frame, rings)
                layer.draw_cuts(canvas, frame, room)
            for guide in figure.guides:
                _draw_guide(canvas, frame, guide, room)
        legend.draw(canvas, area.left(), area.bottom() - legend.height)
        return frame

    def draw_selection(self, canvas: Canvas, frame: Frame, ids: IntArray) -> None:
        for layer in self.layers:
            layer.draw_selection(canvas, frame, ids)

    def hits(self, frame: Frame, cursor: QPointF) -> list[Hit]:
        hits = []
        for layer in self.layers:
            if (found := layer.nearest(frame, cursor)) is not None:
                index, distance = found
                value = number(layer.values[index], _reading_decimals(frame.y))
                words = f"{self._x_text(frame, layer.x[index])}: {layer.series.label} {value}"
                hits.append(Hit(distance, words, identity_of(layer.series.ids, index)))
        return hits

    def readings(self, frame: Frame, cursor: QPointF) -> list[str]:
        x, y = frame.values_at(cursor)
        if len(self.figure.categories):
            return []
        return [f"{self._x_text(frame, x)}, {number(y, _reading_decimals(frame.y))}"]

    def _x_text(self, frame: Frame, x: float) -> str:
        if 0 <= round(x) < len(self.figure.categories):
            return str(self.figure.categories[round(x)])
        return number(x, _reading_decimals(frame.x))

    def _bar_spacing(self) -> float:
        places = [series.x for series in self.figure.series if series.style == "bars"]
        gaps = np.diff(np.unique(np.concatenate([[], *places])))
        return float(np.min(gaps[gaps > 0])) if np.any(gaps > 0) else 1.0

    def _guides(self, axis: str) -> list[float]:
        return [guide.value for guide in self.figure.guides if guide.axis == axis]

    def _has_bars(self) -> bool:
        return any(series.style == "bars" for series in self.figure.series)

    def _x_span(self) -> Span:
        if len(self.figure.categories):
            return Span(0, len(self.figure.categories) - 1).widened(0.6)
        span = Span.of(*(layer.x for layer in self.layers), self._guides("x")) or Span(0, 1)
        margin = max(span.length * _X_MARGIN, 0.6 * self._step * self._has_bars())
        return span.widened(margin or 1).at_least(_LEAST_RANGE)

    def _y_span(self) -> Span:
        base = [0.0] if self._has_bars() else []
        span = Span.of(*(layer.y for layer in self.layers), self._guides("y"), base) or Span(0, 1)
        from_zero = span.low == 0
        span = span.at_least(_LEAST_RANGE)
        cut = any(layer.cut.any() for layer in self.layers)
        span = span.widened(span.length * (_CUT_MARGIN if cut else _Y_MARGIN))
        return Span(0, span.high) if from_zero and self._has_bars() else span

    def _lay_out(
        self, space: QRectF, zoom: Zoom
    ) -> tuple[Frame, CategoryAxis | NumberAxis, dict[float, str]]:
        x, y = self.whole[0].part(1 / zoom.factor, zoom.x), self.whole[1]
        ticks = y_ticks(y, max(space.height() * (1 - _NAMES_SHARE / 2), _SMALLEST_FRAME))
        left = max(map(text_width, ticks.values()), default=0) + 8
        left = max(left, self._x_axis(x, space, left).overhang - LINE)
        x_axis = self._x_axis(x, space, left)
        width = max(space.width() - left, _SMALLEST_FRAME)
        height = max(space.height() - x_axis.height, _SMALLEST_FRAME)
        return Frame(QRectF(space.left() + left, space.top(), width, height), x, y), x_axis, ticks

    def _x_axis(self, x: Span, space: QRectF, left: float) -> CategoryAxis | NumberAxis:
        width = max(space.width() - left, _SMALLEST_FRAME)
        if not len(self.figure.categories):
            whole = all(np.all(layer.x[layer.present] % 1 == 0) for layer in self.layers)
            return NumberAxis(x, width, whole_numbers=whole and x.length > 2)
        flagged = {round(place) for layer in self.layers for place in layer.x[layer.flagged]}
        room = max(space.height() * _NAMES_SHARE, 60)
        return CategoryAxis(self.figure.categories, flagged, x, width, room)

    def _entries(self, canvas: Canvas) -> list[Entry]:
        entries = [layer.entry(canvas) for layer in self.layers if layer.present.any()]
        if any(layer.flagged.any() for layer in self.layers):
            entries.append(Entry(self.figure.flagged_label, flag_ring(canvas, 2.5)))
        return entries


def _reading_decimals(span: Span) -> int:
    return decimals_for(round_below(span.length / 1000))


def _draw_guide(canvas: Canvas, frame: Frame, guide: Guide, room: Room) -> None:
    if not np.isfinite(guide.value):
        return
    box, width = frame.box, text_width(guide.label, SMALL_TEXT) + 6
    canvas.pen(canvas.colours.muted, 1.1, (5, 3))
    if guide.axis == "y":
        y = float(frame.down(guide.value)[0])
        canvas.line(box.left(), y, box.right(), y)
        lefts = (box.right() - width - 1, box.left() + 1, box.center().x())
        corners = [(left, top) for left in lefts for top in (y - LINE - 1, y + 2)]
    else:
        x = float(frame.across(guide.value)[0])
        canvas.line(x, box.top(), x, box.bottom())
        tops = box.top() + 1 + (LINE + 3) * np.arange(4)
        corners = [(left, top) for top in tops for left in (x + 2, x - width - 2)]
    places = (QRectF(left, top, width, LINE - 1) for left, top in corners)
    if guide.label and (place := next(filter(room.claim, places), None)) is not None:
        canvas.plate(place, faded(canvas.colours.surface, 0.85))
        x, y = place.center().x(), place.center().y()
        canvas.text(guide.label, x, y, canvas.colours.text, anchor=0.5, size=SMALL_TEXT)
