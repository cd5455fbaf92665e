"""Surfer's text grid. It is read here because GDAL skips over a damaged number."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import RefusedError
from ..checksums import WatchedFile
from ..grid import GeoidGrid
from ..lattice import Lattice
from . import text
from .values import GridFile, GridLabels

_BLANK = "1.70141e+38"
_VALUES_A_LINE = 10


def read(file: WatchedFile) -> GridFile:
    if [line.strip() for line in text.first_lines(file.path, 1)] != [b"DSAA"]:
        raise RefusedError(
            "this is not a Surfer text grid, whose first line is DSAA. "
            "Save a binary grid from Surfer as Surfer 6 Text."
        )
    header, values = text.read_numbers(file.path, header=8, skip=1)
    columns, rows, west, east, south, north, _, _ = header
    counts = text.whole_number(rows), text.whole_number(columns)
    lattice = Lattice.spanning(south, north, west, east, *counts)
    return GridFile(GeoidGrid.on(lattice, text.shaped(values, lattice)))


def write(grid: GeoidGrid, path: Path, labels: GridLabels) -> None:
    text.write_lines(path, _lines(grid))


def _lines(grid: GeoidGrid) -> Iterator[str]:
    lattice = grid.lattice
    yield "DSAA"
    yield f"{lattice.columns} {lattice.rows}"
    yield f"{lattice.west:z.10f} {lattice.east:z.10f}"
    yield f"{lattice.south:z.10f} {lattice.north:z.10f}"
    yield f"{np.nanmin(grid.values):z.4f} {np.nanmax(grid.values):z.4f}"
    for row in text.rows_as_text(grid, _BLANK):
        for start in range(0, len(row), _VALUES_A_LINE):
            yield " ".join(row[start : start + _VALUES_A_LINE])
        yield ""
