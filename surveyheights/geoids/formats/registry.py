"""The grid formats, by extension."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..checksums import WatchedFile
from ..grid import GeoidGrid
from . import carlson, geotiff, gravsoft, gtx, isg, national, ntv2, pgm, surfer, winter, xyz
from .values import GridFile, GridLabels


@dataclass(frozen=True)
class GridFormat:
    name: str
    extensions: tuple[str, ...]
    read: Callable[[WatchedFile], GridFile]
    write: Callable[[GeoidGrid, Path, GridLabels], None] | None = None
    used_by: str = ""
    marks_no_data: bool = True
    """False if the programs that read it would take any mark for no data as a value."""


FORMATS = (
    GridFormat("NTv2", (".gsb",), ntv2.read, ntv2.write, "12d, LISTECH, DynAdjust"),
    GridFormat(
        "WINTER text", (".dat",), winter.read, winter.write, "programs that read AUSGeoid text"
    ),
    GridFormat("GeoTIFF", (".tif", ".tiff"), geotiff.read, geotiff.write, "PROJ, QGIS, QField"),
    GridFormat("GTX", (".gtx",), gtx.read, gtx.write, "PROJ and programs built on it"),
    GridFormat("Surfer text", (".grd",), surfer.read, surfer.write, "Trimble Grid Factory"),
    GridFormat(
        "Carlson GSF", (".gsf",), carlson.read, carlson.write, "Carlson", marks_no_data=False
    ),
    GridFormat(
        "XYZ text", (".xyz",), xyz.read, xyz.write, "Leica's geoid converter", marks_no_data=False
    ),
    GridFormat("BYN", (".byn",), national.read_byn),
    GridFormat("NGS binary", (".bin",), national.read_ngs),
    GridFormat("ISG", (".isg",), isg.read),
    GridFormat("GeographicLib PGM", (".pgm",), pgm.read),
    GridFormat("GRAVSOFT", (".gri",), gravsoft.read),
)
WRITTEN_FORMATS = tuple(kind for kind in FORMATS if kind.write)
READ_EXTENSIONS = {extension: kind for kind in FORMATS for extension in kind.extensions}
