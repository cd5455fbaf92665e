"""A plot as a PNG or SVG file, in the light colours that suit a document."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPaintDevice, QPainter

from surveyheights.errors import RefusedError
from surveyheights.files import replacing

from ..parts.fonts import FAMILY
from .drawing import WHOLE, Drawing, draw_for_paper
from .frame import Zoom

FILTERS = "PNG picture (*.png);;SVG drawing (*.svg)"
MARGIN = 12
_PIXELS_AN_INCH = 96
_PICTURE_DETAIL = 3
_SVG_FONT = f'font-family="{FAMILY}'.encode()
_SIMILAR_FONTS = b", Inter, Arial, sans-serif"


def picture_of(drawing: Drawing, size: QSize, zoom: Zoom = WHOLE) -> QImage:
    """The plot in enough detail to print."""
    image = QImage(size * _PICTURE_DETAIL, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PICTURE_DETAIL)
    _draw_on(image, drawing, size, zoom)
    return image


def save_plot(drawing: Drawing, path: Path, size: QSize, zoom: Zoom = WHOLE) -> None:
    """Write the format that the extension names."""
    # Through memory, because Qt does not say when a disk is full.
    buffer = QBuffer()
    if path.suffix.lower() == ".png":
        QImageWriter(buffer, b"png").write(picture_of(drawing, size, zoom))
    elif path.suffix.lower() == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        # Earlier versions of SVG, as Qt writes them, have no clipping.
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(_PIXELS_AN_INCH)
        generator.setSize(size)
        generator.setViewBox(QRectF(QPointF(), size))
        generator.setTitle(drawing.figure.title)
        generator.setDescription("Drawn by SurveyHeights")
        _draw_on(generator, drawing, size, zoom)
    else:
        raise RefusedError("a plot is saved as .png or .svg.", source=str(path))
    # A reader who lacks the program's font should get one like it.
    data = bytes(buffer.data().data()).replace(_SVG_FONT + b'"', _SVG_FONT + _SIMILAR_FONTS + b'"')
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def _draw_on(device: QPaintDevice, drawing: Drawing, size: QSize, zoom: Zoom) -> None:
    area = QRectF(QPointF(), size)
    with QPainter(device) as painter:
        painter.fillRect(area, Qt.GlobalColor.white)
        draw_for_paper(drawing, painter, area.adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN), zoom)
