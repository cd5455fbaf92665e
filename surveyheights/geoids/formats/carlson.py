"""Carlson's geoid separation file: six numbers of header, then N from the south-west."""

import itertools
from pathlib import Path

from ..checksums import WatchedFile
from ..grid import GeoidGrid
from ..lattice import Lattice
from . import text
from .values import GridFile, GridLabels


def read(file: WatchedFile) -> GridFile:
    (south, west, north, east, across, up), values = text.read_numbers(file.path, header=6)
    if east < west:
        east += 360
    # The header counts intervals, not nodes.
    rows, columns = text.whole_number(up) + 1, text.whole_number(across) + 1
    lattice = Lattice.spanning(south, north, west, east, rows, columns)
    return GridFile(GeoidGrid.on(lattice, text.shaped(values, lattice)))


def write(grid: GeoidGrid, path: Path, labels: GridLabels) -> None:
    lattice = grid.lattice
    west = round(lattice.west, 10) % 360
    east = west + (lattice.east - lattice.west)
    limits = lattice.south, west, lattice.north, east - 360 if round(east, 10) > 360 else east
    header = [*(f"{limit:z.10f}" for limit in limits), lattice.columns - 1, lattice.rows - 1]
    text.write_lines(
        path, itertools.chain(map(str, header), map("\n".join, text.rows_as_text(grid)))
    )
