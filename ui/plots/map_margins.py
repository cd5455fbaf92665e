"""What tells the reader where a map is: coordinates round its edge, a scale bar and north."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPolygonF

from .canvas import SMALL_TEXT, Canvas, text_width
from .frame import Frame
from .inks import faded
from .ticks import decimals_for, multiples, number, round_above, round_below

AXIS_ROOM = 20
_TICK_SPACING = 72
_TICK = 4
_INSET = 8
_SCALE_SHARE = 0.25
_SCALE_HEIGHT = 26
_NORTH_WIDTH, _NORTH_HEIGHT = 20, 36


def coordinate(value: float, axis: str, decimals: int, *, geographic: bool) -> str:
    """For example "35.5°S" or "465 000 E". The axis is "x" or "y"."""
    if not geographic:
        return f"{number(value, decimals)} {'E' if axis == 'x' else 'N'}"
    if axis == "x":
        value = (value + 180) % 360 - 180
    hemisphere = ("EW" if axis == "x" else "NS")[bool(round(value, decimals) < 0)]
    return f"{abs(value):.{decimals}f}°{hemisphere}"


def draw_coordinates(canvas: Canvas, frame: Frame, *, geographic: bool, grid: bool) -> None:
    box, colours = frame.box, canvas.colours
    for axis, span, pixels in (("x", frame.x, box.width()), ("y", frame.y, box.height())):
        step = round_above(span.length * min(_TICK_SPACING / pixels, 0.4))
        for value in multiples(span, step):
            text = coordinate(value, axis, decimals_for(step), geographic=geographic)
            if axis == "x":
                x, y = float(frame.across(value)[0]), box.bottom()
                tick, line, place = (x, y + _TICK), (x, box.top()), (x, y + _TICK + 8)
                clear = min(x - box.left(), box.right() - x)
            else:
                x, y = box.left(), float(frame.down(value)[0])
                tick, line, place = (x - _TICK, y), (box.right(), y), (x - _TICK - 8, y)
                clear = min(y - box.top(), box.bottom() - y)
            if grid:
                canvas.pen(faded(colours.rule, 0.7), 0.8)
                canvas.line(x, y, *line)
            canvas.pen(colours.border)
            canvas.line(x, y, *tick)
            if clear + _TICK >= text_width(text, SMALL_TEXT) / 2:
                angle = 0 if axis == "x" else -90
                canvas.text(text, *place, colours.muted, anchor=0.5, angle=angle, size=SMALL_TEXT)


def _corner_boxes(box: QRectF, width: float, height: float) -> list[QRectF]:
    """Places for something of this size: top right, top left, bottom right, bottom left."""
    lefts = box.right() - _INSET - width, box.left() + _INSET
    tops = box.top() + _INSET, box.bottom() - _INSET - height
    return [QRectF(left, top, width, height) for top in tops for left in lefts]


class ScaleBar:
    """A round distance, about a quarter as long as the map is wide."""

    def __init__(self, box: QRectF, metres_a_pixel: float) -> None:
        self.metres = round_below(box.width() * _SCALE_SHARE * metres_a_pixel)
        self.pixels = self.metres / metres_a_pixel
        self.text = f"{self.metres / 1000:g} km" if self.metres >= 1000 else f"{self.metres:g} m"
        width = max(self.pixels, text_width(self.text, SMALL_TEXT)) + 12
        self.places = _corner_boxes(box, width, _SCALE_HEIGHT)[:0:-1]

    def draw(self, canvas: Canvas, place: QRectF) -> None:
        ink, middle = canvas.colours.text, place.center().x()
        canvas.plate(place, faded(canvas.colours.surface, 0.75))
        bar = QRectF(middle - self.pixels / 2, place.bottom() - 9, self.pixels, 4)
        canvas.painter.fillRect(bar.adjusted(0, 0, -self.pixels / 2, 0), QColor(ink))
        canvas.pen(ink, 0.8)
        canvas.painter.drawRect(bar)
        canvas.text(self.text, middle, place.top() + 9, ink, anchor=0.5, size=SMALL_TEXT)


def north_places(box: QRectF) -> list[QRectF]:
    return _corner_boxes(box, _NORTH_WIDTH, _NORTH_HEIGHT)[:2]


def draw_north(canvas: Canvas, place: QRectF) -> None:
    ink, x = canvas.colours.text, place.center().x()
    canvas.plate(place, faded(canvas.colours.surface, 0.75))
    canvas.text("N", x, place.top() + 8, ink, anchor=0.5, size=SMALL_TEXT, bold=True)
    tip, notch = QPointF(x, place.top() + 15), QPointF(x, place.bottom() - 8)
    for side, fill in ((-5, ink), (5, canvas.colours.surface)):
        canvas.pen(ink, 0.8)
        canvas.painter.setBrush(QColor(fill))
        canvas.painter.drawPolygon(QPolygonF([tip, QPointF(x + side, place.bottom() - 4), notch]))
