"""The one way in which a figure is drawn, for the screen, a picture file and paper alike."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from surveyheights.reports.figures import Figure, MapFigure

from ..parts.colours import LIGHT
from .canvas import Canvas
from .chart_drawing import ChartDrawing
from .frame import Zoom
from .map_drawing import MapDrawing

Drawing = MapDrawing | ChartDrawing

WHOLE = Zoom()


def prepare(figure: Figure) -> Drawing:
    """Do the work that does not depend on size, zoom or theme, such as tracing contours."""
    return MapDrawing(figure) if isinstance(figure, MapFigure) else ChartDrawing(figure)


def draw_for_paper(drawing: Drawing, painter: QPainter, area: QRectF, zoom: Zoom = WHOLE) -> None:
    """Draw in the light colours, whatever the theme."""
    painter.save()
    drawing.draw(Canvas(painter, LIGHT), area, zoom)
    painter.restore()


def same_area(one: Drawing, other: Drawing) -> bool:
    """True if a zoom into one is worth keeping for the other. A chart's y is never magnified."""
    if type(one) is not type(other) or not one.whole[0].is_like(other.whole[0]):
        return False
    return isinstance(one, ChartDrawing) or one.whole[1].is_like(other.whole[1])
