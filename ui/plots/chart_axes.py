"""A chart's axes: round numbers, or the names of its categories however many they are."""

import math
import textwrap
from collections.abc import Collection, Sequence

from .canvas import LINE, SMALL_TEXT, Canvas, shortened, text_width
from .frame import Frame, Span
from .ticks import decimals_for, multiples, number, round_above

_X_SPACING = 70
_Y_SPACING = 26
_TICK = 4
_MOST_LINES = 3
_SLANTED_SPACING = 17
_UPRIGHT_SPACING = 9.5
_SLANT = 45


def y_ticks(span: Span, pixels: float) -> dict[float, str]:
    return _ticks(span, span.length * min(_Y_SPACING / pixels, 0.4))


def draw_y_axis(canvas: Canvas, frame: Frame, ticks: dict[float, str]) -> None:
    box, colours = frame.box, canvas.colours
    for value, text in ticks.items():
        y = float(frame.down(value)[0])
        canvas.pen(colours.muted if value == 0 else colours.rule, 0.8)
        canvas.line(box.left(), y, box.right(), y)
        canvas.text(text, box.left() - 6, y, colours.muted, anchor=1)


class NumberAxis:
    height = LINE + _TICK + 2.0
    overhang = 0.0

    def __init__(self, span: Span, pixels: float, *, whole_numbers: bool) -> None:
        least_step = span.length * min(_X_SPACING / pixels, 0.4)
        self._ticks = _ticks(span, max(least_step, 1) if whole_numbers else least_step)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        bottom = frame.box.bottom()
        for value, text in self._ticks.items():
            x = float(frame.across(value)[0])
            canvas.pen(canvas.colours.border)
            canvas.line(x, bottom, x, bottom + _TICK)
            canvas.text(text, x, bottom + _TICK + LINE / 2 + 1, canvas.colours.muted, anchor=0.5)


class CategoryAxis:
    """Names are level if they fit, then slanted, then upright, and at last thinned out."""

    def __init__(
        self, names: Sequence[str], flagged: Collection[int], span: Span, pixels: float, room: float
    ) -> None:
        spacing = pixels / span.length
        in_view = range(max(math.ceil(span.low), 0), min(math.floor(span.high) + 1, len(names)))
        self._flagged = flagged
        self._angle = 0
        self.overhang = 0.0
        """How far the first name reaches to the left of the plot."""
        self._lines: dict[int, list[str]] = {}
        if spacing >= _SLANTED_SPACING:
            self._lines = {place: _wrapped(names[place], spacing - 6) for place in in_view}
        if self._lines and all(self._lines.values()):
            self.height = max(map(len, self._lines.values())) * (LINE - 1) + 8.0
            return
        self._angle = _SLANT if spacing >= _SLANTED_SPACING else 90
        rise = math.sin(math.radians(self._angle))
        shown = _thinned(in_view, flagged, math.ceil(_UPRIGHT_SPACING / spacing))
        self._lines = {place: [shortened(names[place], room / rise, SMALL_TEXT)] for place in shown}
        widths = {place: _width(lines[0]) for place, lines in self._lines.items()}
        self.height = max(widths.values(), default=0) * rise + 12
        run = math.cos(math.radians(self._angle))
        reaches = (width * run - (place - span.low) * spacing for place, width in widths.items())
        self.overhang = max(reaches, default=0)

    def draw(self, canvas: Canvas, frame: Frame) -> None:
        for place, lines in self._lines.items():
            x, bold = float(frame.across(place)[0]), place in self._flagged
            ink = canvas.colours.text if bold or not self._angle else canvas.colours.muted
            anchor, top = (1.0, 7) if self._angle else (0.5, 12)
            for count, line in enumerate(lines):
                y = frame.box.bottom() + top + count * (LINE - 1)
                canvas.text(
                    line, x, y, ink, anchor=anchor, angle=-self._angle, size=SMALL_TEXT, bold=bold
                )


def _ticks(span: Span, least_step: float) -> dict[float, str]:
    step = round_above(least_step)
    return {value: number(value, decimals_for(step)) for value in multiples(span, step).tolist()}


def _width(text: str) -> float:
    return text_width(text, SMALL_TEXT, bold=True)


def _wrapped(name: str, width: float) -> list[str]:
    """The name on a few lines of this width, or no lines if it cannot be."""
    letters = max(int(len(name) * width / max(_width(name), 1)), 1)
    lines = textwrap.wrap(name, letters, break_long_words=False, break_on_hyphens=False) or [""]
    return lines if len(lines) <= _MOST_LINES and max(map(_width, lines)) <= width + 3 else []


def _thinned(places: range, flagged: Collection[int], every: int) -> list[int]:
    """Places at least `every` apart, with the flagged ones chosen first."""
    chosen: list[int] = []
    for place in [*(place for place in flagged if place in places), *places[::every]]:
        if all(abs(place - other) >= every for other in chosen):
            chosen.append(place)
    return chosen
