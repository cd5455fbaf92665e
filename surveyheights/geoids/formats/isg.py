"""The International Service for the Geoid's text format.

GDAL places the grid, whose header has several dialects. The values are read here, because GDAL
takes a damaged number for zero.
"""

import re

import numpy as np

from ...errors import RefusedError
from ..checksums import WatchedFile
from ..grid import GeoidGrid
from . import text
from .raster import inspected, lattice_of
from .values import GridFile, damaged, metres_in

_MOST_HEADER_LINES = 500


def read(file: WatchedFile) -> GridFile:
    lines = text.first_lines(file.path, _MOST_HEADER_LINES)
    ends = [number for number, line in enumerate(lines, 1) if line.startswith(b"end_of_head")]
    if not ends:
        raise damaged("it has no ISG header")
    header = b"\n".join(lines[: ends[0]]).decode("latin-1").partition("begin_of_head")[2]
    kind = _entry(header, "data type")
    if kind and "geoid" not in kind.lower():
        raise RefusedError("this is not a geoid: its header says that it holds another quantity.")
    with inspected(file.path, "ISG") as dataset:
        lattice, no_data = lattice_of(dataset), dataset.nodata
    _, values = text.read_numbers(file.path, header=0, skip=ends[0])
    with np.errstate(over="ignore"):
        if no_data is not None:
            values[values == no_data] = np.nan
        values *= metres_in(_entry(header, "(?:data )?units"))
    return GridFile(GeoidGrid.on(lattice, text.shaped(values, lattice)[::-1]))


def _entry(header: str, name: str) -> str:
    found = re.search(rf"^{name} *:(.*)$", header, re.MULTILINE)
    return found[1].strip(" -") if found else ""
