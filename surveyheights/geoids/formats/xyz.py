"""Longitude, latitude and N, one node a line."""

import re
from pathlib import Path

import numpy as np

from ...errors import RefusedError
from ..checksums import WatchedFile
from ..grid import GeoidGrid
from . import text
from .scattered import place_nodes
from .values import GridFile, GridLabels, damaged

_MOST_HEADING_LINES = 50


def read(file: WatchedFile) -> GridFile:
    headings = _headings(file.path)
    parts = [np.empty(0)]
    count = 0
    for block in text.blocks(file.path, skip=len(headings)):
        for number, line in enumerate(block.lines, block.first_line):
            if len(text.words_of(line)) not in (0, 3):
                raise RefusedError(
                    "a line of a text grid must hold three numbers: longitude, latitude and N.",
                    line=number,
                )
        parts.append(text.numbers_in(block))
        count += len(block.lines)
        text.refuse_over_limit(count)
    text.refuse_cut_number(file.path, stride=3)
    longitude, latitude, values = np.concatenate(parts).reshape(-1, 3).T
    named_first = headings and re.search(rb"\blat.*\blon", headings[-1], re.IGNORECASE)
    if named_first or (np.abs(latitude) > 90).any():
        longitude, latitude = latitude, longitude
    return GridFile(place_nodes(latitude, longitude, values))


def write(grid: GeoidGrid, path: Path, labels: GridLabels) -> None:
    lattice = grid.lattice
    longitudes = [f"{longitude:z.9f}" for longitude in lattice.longitudes]
    lines = (
        f"{longitude} {latitude:z.9f} {value}"
        for latitude, row in zip(lattice.latitudes.tolist(), text.rows_as_text(grid), strict=True)
        for longitude, value in zip(longitudes, row, strict=True)
    )
    text.write_lines(path, lines)


def _headings(path: Path) -> list[bytes]:
    """The lines above the first that starts with a number."""
    lines = text.first_lines(path, _MOST_HEADING_LINES)
    for count, line in enumerate(lines):
        if any(map(text.is_number, text.words_of(line)[:1])):
            return lines[:count]
    raise damaged("it holds no lines of longitude, latitude and N")
