"""GeographicLib's world geoids: 16-bit pictures whose comments give the scale."""

import math
import re

import numpy as np

from ...errors import RefusedError
from ...files import reading
from ..checksums import WatchedFile
from ..grid import Grid, Layer
from ..lattice import Lattice
from ..tiles import Nodes
from . import text
from .binary import refuse_unfilled, require_size
from .values import GridFile, cleaned, damaged

_HEADER = re.compile(rb"P5\s((?:\s*#[^\n]*\n)*)\s*(\d{1,9})\s+(\d{1,9})\s+65535\s")
_LONGEST_HEADER = 8192
_STORED = np.dtype(">u2")


def read(file: WatchedFile) -> GridFile:
    return GridFile(_PictureGrid(file))


class _PictureGrid(Grid):
    """The first node is at 90° N, 0° E, and the last column stops one step short of 360°."""

    def __init__(self, file: WatchedFile) -> None:
        self._file = file
        with file.path.open("rb") as stream:
            header = _HEADER.match(stream.read(_LONGEST_HEADER))
        if header is None:
            raise RefusedError("this is not one of GeographicLib's geoid files, or is damaged.")
        self._offset, self._scale = (_comment(header[1], name) for name in (b"Offset", b"Scale"))
        columns, rows = int(header[2]), int(header[3])
        self._start = header.end()
        require_size(file.path, self._start + rows * columns * _STORED.itemsize)
        refuse_unfilled(file.path, self._start)
        self._lattice = Lattice.spanning(-90, 90, 0, 360 - 360 / max(columns, 1), rows, columns)

    @property
    def lattice(self) -> Lattice:
        return self._lattice

    @property
    def layers(self) -> frozenset[Layer]:
        return frozenset({Layer.SEPARATION})

    def window(self, layer: Layer, rows: slice, columns: slice) -> Nodes:
        self._file.refuse_if_changed()
        path, width = self._file.path, self._lattice.columns
        skipped = (self._lattice.rows - rows.stop) * width * _STORED.itemsize
        with reading(path):
            count = (rows.stop - rows.start) * width
            stored = np.fromfile(path, _STORED, count, offset=self._start + skipped)
        nodes = self._offset + self._scale * stored.reshape(-1, width)[::-1, columns]
        return cleaned(nodes, source=str(path))


def _comment(comments: bytes, name: bytes) -> float:
    found = re.search(rb"# *" + name + rb" +(\S+)", comments)
    if found is None:
        raise RefusedError("this is a picture, not a geoid: it states no Offset and Scale.")
    value = float(found[1]) if text.is_number(found[1]) else math.nan
    if not (0 < value < 1 if name == b"Scale" else abs(value) < 1000):
        raise damaged(f"its {name.decode()} is impossible")
    return value
