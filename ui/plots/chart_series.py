"""One series of a chart: a line, points or bars."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from surveyheights.arrays import BoolArray, FloatArray, IntArray, as_floats
from surveyheights.reports.figures import Series

from .canvas import SMALL_TEXT, Canvas, path_of_segments, path_through, text_width
from .frame import Frame
from .hit import REACH, least_within_reach, nearest_point
from .inks import faded
from .legend import Entry, Stroke
from .placing import Room
from .symbols import Shape, Symbol, draw_selected, flag_ring
from .ticks import number

_POINT_SHAPES: tuple[Shape, ...] = ("circle", "diamond", "square", "triangle")
_DASHES = ((6, 4), (2, 3), (9, 3, 2, 3))
_MOST_SYMBOLS = 2_000
_MOST_AT_FULL_SIZE = 300
_WIDEST_BAR = 44
_CUT_DEPTH = 14


class SeriesLayer:
    """`place` counts among all series and picks the ink; `rank` among those of the same style."""

    def __init__(
        self, series: Series, place: int, rank: int, bars: int, slot: float, limit: float | None
    ) -> None:
        self.series = series
        self.x, self.values = as_floats(series.x), as_floats(series.y)
        self.y = self.values if limit is None else np.clip(self.values, -limit, limit)
        self.present = np.isfinite(self.x) & np.isfinite(self.y)
        self.cut = self.present & (self.y != self.values)
        self.flagged = self.present & (False if series.flagged is None else series.flagged)
        self._place, self._rank, self._bars, self._slot = place, rank, bars, slot

    def entry(self, canvas: Canvas) -> Entry:
        if self.series.style in ("line", "dashed"):
            return Entry(self.series.label, self._stroke(canvas))
        if self.series.style == "bars":
            return Entry(self.series.label, Symbol("square", self._ink(canvas), 6))
        return Entry(self.series.label, self._symbol(canvas, 4))

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        if self.series.style == "bars":
            self._draw_bars(canvas, frame)
        elif self.series.style == "points":
            self._draw_points(canvas, frame)
        else:
            self._draw_line(canvas, frame)

    def draw_flags(self, canvas: Canvas, frame: Frame, rings: Room) -> None:
        """Ring what is flagged, unless another series has a ring there already."""
        flagged = self._pixels(frame, self.flagged)
        if len(flagged) > _MOST_SYMBOLS:
            canvas.speckle(frame.box, flagged[:, 0], flagged[:, 1], canvas.colours.bad)
            return
        centres = [QRectF(x - 2, y - 2, 4, 4) for x, y in flagged.tolist()]
        for centre in list(filter(rings.is_free, centres)):
            flag_ring(canvas, 3.5).draw(canvas, centre.center().x(), centre.center().y())
            rings.take(centre)

    def draw_cuts(self, canvas: Canvas, frame: Frame, room: Room) -> None:
        """Write the figure beside whatever is cut off."""
        cut = self._in_view(frame, self.cut)
        for (x, y), value in zip(self._pixels(frame, cut).tolist(), self.values[cut], strict=True):
            outward = -1 if value > 0 else 1
            if self.series.style == "bars":
                half, inside = self._bar_width(frame) / 2 + 1, y - outward * _CUT_DEPTH
                canvas.pen(canvas.colours.surface, 3)
                canvas.line(x - half, inside + 3, x + half, inside - 3)
            text = number(value, 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2)
            width = text_width(text, SMALL_TEXT) + 2
            for step in (1, 2):
                box = QRectF(x - width / 2, y + outward * (step * 12 - 2) - 5, width, 10)
                if room.claim(box):
                    ink = canvas.colours.text
                    canvas.text(text, x, box.center().y(), ink, anchor=0.5, size=SMALL_TEXT)
                    break

    def draw_selection(self, canvas: Canvas, frame: Frame, ids: IntArray) -> None:
        if self.series.ids is None:
            return
        chosen = self.present & np.isin(self.series.ids, ids)
        for x, y in self._pixels(frame, chosen)[:_MOST_AT_FULL_SIZE].tolist():
            if self.series.style == "bars":
                half = self._bar_width(frame) / 2 + 1.5
                column = QRectF(x - half, frame.box.top(), 2 * half, frame.box.height())
                canvas.painter.fillRect(column, faded(canvas.colours.accent, 0.16))
                canvas.pen(canvas.colours.text, 1.5)
                canvas.painter.drawRect(self._bar(frame, x, y))
            else:
                draw_selected(canvas, x, y, 4)

    def nearest(self, frame: Frame, cursor: QPointF) -> tuple[int, float] | None:
        if self.series.style != "bars":
            return nearest_point(frame, self.x, self.y, cursor)
        # Anywhere in a bar's column will do, since a small residual has hardly any bar.
        away = abs(frame.across(self.x) + self._shift(frame) - cursor.x())
        away *= REACH / (self._bar_width(frame) / 2 + REACH)
        return least_within_reach(np.where(self.present, away, np.inf))

    def _ink(self, canvas: Canvas) -> str:
        return canvas.inks.series[self._place % len(canvas.inks.series)]

    def _stroke(self, canvas: Canvas) -> Stroke:
        dashes = _DASHES[self._rank % len(_DASHES)] if self.series.style == "dashed" else ()
        return Stroke(self._ink(canvas), 1.5 if dashes else 2, dashes)

    def _symbol(self, canvas: Canvas, radius: float) -> Symbol:
        return Symbol(_POINT_SHAPES[self._rank % len(_POINT_SHAPES)], self._ink(canvas), radius)

    def _bar_width(self, frame: Frame) -> float:
        return min(self._slot * frame.box.width() / frame.x.length / self._bars, _WIDEST_BAR)

    def _shift(self, frame: Frame) -> float:
        if self.series.style != "bars":
            return 0
        return (self._rank - (self._bars - 1) / 2) * self._bar_width(frame)

    def _bar(self, frame: Frame, x: float, y: float) -> QRectF:
        width, base = self._bar_width(frame), float(frame.down(0)[0])
        return QRectF(x - width / 2, min(y, base), width, max(abs(y - base), 0.8))

    def _in_view(self, frame: Frame, chosen: BoolArray) -> BoolArray:
        return chosen & (self.x >= frame.x.low - self._slot) & (self.x <= frame.x.high + self._slot)

    def _pixels(self, frame: Frame, chosen: BoolArray) -> FloatArray:
        chosen = self._in_view(frame, chosen)
        across = frame.across(self.x[chosen]) + self._shift(frame)
        return np.column_stack([across, frame.down(self.y[chosen])])

    def _draw_bars(self, canvas: Canvas, frame: Frame) -> None:
        tips = self._pixels(frame, self.present)
        if len(tips) > _MOST_SYMBOLS:
            canvas.pen(self._ink(canvas), canvas.finest)
            bases = np.column_stack([tips[:, 0], np.full(len(tips), frame.down(0)[0])])
            canvas.painter.drawPath(path_of_segments(np.hstack([bases, tips])))
            return
        ink = QColor(self._ink(canvas))
        for x, y in tips.tolist():
            canvas.painter.fillRect(self._bar(frame, x, y), ink)

    def _draw_points(self, canvas: Canvas, frame: Frame) -> None:
        points = self._pixels(frame, self.present)
        if len(points) > _MOST_SYMBOLS:
            canvas.speckle(frame.box, points[:, 0], points[:, 1], self._ink(canvas))
            return
        symbol = self._symbol(canvas, 4 if len(points) <= _MOST_AT_FULL_SIZE else 2.5)
        for x, y in points.tolist():
            symbol.draw(canvas, x, y)

    def _draw_line(self, canvas: Canvas, frame: Frame) -> None:
        # The true values, so that a line leaves the plot and does not run along its limit.
        drawn = self.present & np.isfinite(self.values)
        points = np.column_stack([frame.across(self.x), frame.down(self.values)])
        starts = ~np.concatenate([[False], drawn[:-1]])
        stroke = self._stroke(canvas)
        width = stroke.width if len(points) <= _MOST_SYMBOLS else canvas.finest
        canvas.pen(stroke.ink, width, stroke.dashes)
        canvas.painter.drawPath(path_through(points[drawn], starts[drawn]))
        alone = drawn & starts & ~np.concatenate([drawn[1:], [False]])
        for x, y in points[alone][:_MOST_SYMBOLS].tolist():
            Symbol("circle", stroke.ink, 2.5).draw(canvas, x, y)
