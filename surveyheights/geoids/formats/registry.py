"""The grid formats, by extension."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..checksums import WatchedFile
from ..grid import GeoidGrid
from . import geotiff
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


FORMATS = (GridFormat("GeoTIFF", (".tif", ".tiff"), geotiff.read, geotiff.write, "PROJ, QField"),)
WRITTEN_FORMATS = tuple(kind for kind in FORMATS if kind.write)
READ_EXTENSIONS = {extension: kind for kind in FORMATS for extension in kind.extensions}
