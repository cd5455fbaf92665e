"""NOAA's GTX, as PROJ reads it: big-endian, rows from the south."""

import struct
from pathlib import Path

import numpy as np

from ..checksums import WatchedFile
from ..grid import GeoidGrid
from .binary import leading_bytes, refuse_unfilled, require_size
from .raster import RasterGrid, inspected
from .values import GridFile, GridLabels, damaged

_HEADER = struct.Struct(">4d2i")
_NO_DATA = np.float32(-88.8888)


def read(file: WatchedFile) -> GridFile:
    *_, rows, columns = _HEADER.unpack(leading_bytes(file.path, _HEADER.size))
    if not all(0 < count < 1 << 22 for count in (rows, columns)):
        raise damaged()
    # A few old files hold doubles.
    if file.path.stat().st_size != _HEADER.size + 8 * rows * columns:
        require_size(file.path, _HEADER.size + 4 * rows * columns)
    refuse_unfilled(file.path, _HEADER.size)
    with inspected(file.path, "GTX") as dataset:
        return GridFile(RasterGrid(file, dataset))


def write(grid: GeoidGrid, path: Path, labels: GridLabels) -> None:
    lattice = grid.lattice
    steps = lattice.latitude_step, lattice.longitude_step
    with path.open("wb") as stream:
        stream.write(
            _HEADER.pack(lattice.south, lattice.west, *steps, lattice.rows, lattice.columns)
        )
        for row in grid.values:
            nodes = row.astype(">f4")
            # A real value must not be taken for no data; this moves it by 0.008 mm.
            nodes[nodes == _NO_DATA] = np.nextafter(_NO_DATA, np.float32(0))
            nodes[np.isnan(nodes)] = _NO_DATA
            stream.write(nodes.tobytes())
