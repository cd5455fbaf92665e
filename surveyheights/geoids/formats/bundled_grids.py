"""The two grids that ship with the program, read without GDAL.

Loading GDAL takes longer than a small job does. These files are known to the byte by their
checksums, so nothing in them needs to be parsed or doubted. A test holds every node to GDAL's.
"""

import struct
import zlib
from dataclasses import dataclass
from itertools import product
from typing import BinaryIO, Final

import numpy as np

from ...files import reading
from ..checksums import WatchedFile
from ..grid import Grid, Layer
from ..lattice import Lattice
from ..tiles import Nodes

_SIDE = 256


@dataclass(frozen=True)
class TiledTiff:
    """Deflated square tiles of single-precision floats, from the north-west, with no gaps."""

    lattice: Lattice
    offsets_at: int
    """Where the file lists its tiles' places, in bytes."""
    lengths_at: int


BY_CHECKSUM: Final = {
    "42050d60d67c6a6aca1b3124bd6bb7daa399cae1f5df080ffcb7503932bc1d5f": TiledTiff(
        Lattice(-62.0, 92.0, 2.5 / 60, 2.5 / 60, 1321, 1993), 434, 626
    ),
    "d6d8067ac8edf175c2bf9de8377756584b36696e431f36fe8291fa990d1e8abd": TiledTiff(
        Lattice(-90.0, -180.0, 0.25, 0.25, 721, 1440), 2_703_654, 2_703_582
    ),
}


class BundledGrid(Grid):
    def __init__(self, file: WatchedFile, tiff: TiledTiff) -> None:
        self._file = file
        self._tiff = tiff

    @property
    def lattice(self) -> Lattice:
        return self._tiff.lattice

    @property
    def layers(self) -> frozenset[Layer]:
        return frozenset({Layer.SEPARATION})

    def window(self, layer: Layer, rows: slice, columns: slice) -> Nodes:
        self._file.refuse_if_changed()
        top, bottom = self.lattice.rows - rows.stop, self.lattice.rows - rows.start
        down = range(top // _SIDE, (bottom - 1) // _SIDE + 1)
        across = range(columns.start // _SIDE, (columns.stop - 1) // _SIDE + 1)
        tiles = np.empty((len(down), _SIDE, len(across), _SIDE), np.float32)
        with reading(self._file.path), self._file.path.open("rb") as stream:
            for row, column in product(down, across):
                tiles[row - down.start, :, column - across.start] = self._tile(stream, row, column)
        nodes = tiles.reshape(len(down) * _SIDE, -1)[top % _SIDE :, columns.start % _SIDE :]
        return nodes[: bottom - top, : columns.stop - columns.start][::-1]

    def _tile(self, stream: BinaryIO, row: int, column: int) -> Nodes:
        number = row * -(-self.lattice.columns // _SIDE) + column
        length = _entry(stream, self._tiff.lengths_at, number)
        stream.seek(_entry(stream, self._tiff.offsets_at, number))
        differences = np.frombuffer(zlib.decompress(stream.read(length)), np.uint8)
        # TIFF's floating-point predictor: a row's bytes are sorted by weight, then differenced.
        planes = differences.reshape(_SIDE, -1).cumsum(axis=1, dtype=np.uint8)
        return np.dstack(np.split(planes, 4, axis=1)).copy().view(">f4")[..., 0]


def _entry(stream: BinaryIO, list_at: int, number: int) -> int:
    stream.seek(list_at + 4 * number)
    return int(struct.unpack("<I", stream.read(4))[0])
