"""Canada's BYN and the United States' NGS grids, which GDAL reads."""

import struct

import numpy as np

from ...errors import RefusedError
from ..checksums import WatchedFile
from .binary import leading_bytes, refuse_unfilled, require_size
from .raster import RasterGrid, inspected
from .values import GridFile

_BYN_HEADER = 80
_NGS_HEADER = 44
_BYN_CONTENTS = struct.Struct("<22xh16xh")
"""The kind of data, and whether the values are the data themselves (0) or their errors."""
_BYN_GEOID_KINDS = (0, 1)


def read_byn(file: WatchedFile) -> GridFile:
    kind, description = _BYN_CONTENTS.unpack_from(leading_bytes(file.path, _BYN_HEADER))
    found = _read(file, "BYN", _BYN_HEADER)
    if kind not in _BYN_GEOID_KINDS or description:
        raise RefusedError("this is not a geoid: its header says that it holds another quantity.")
    return found


def read_ngs(file: WatchedFile) -> GridFile:
    return _read(file, "NGSGEOID", _NGS_HEADER)


def _read(file: WatchedFile, driver: str, header: int) -> GridFile:
    with inspected(file.path, driver) as dataset:
        node = np.dtype(dataset.dtypes[0]).itemsize
        require_size(file.path, header + dataset.width * dataset.height * node)
        refuse_unfilled(file.path, header)
        return GridFile(RasterGrid(file, dataset))
