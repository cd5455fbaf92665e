"""Nodes that each carry their own position, in any order."""

import numpy as np

from ...arrays import FloatArray, IntArray
from ...errors import RefusedError
from ...phrases import counted
from ..grid import GeoidGrid, Layer
from ..lattice import Lattice
from ..tiles import Nodes
from .values import cleaned, damaged

_OFF_NODE = 0.02
"""How far, in steps, a rounded position may lie from its node."""
_NOT_REGULAR = (
    "the positions are not a regular grid of latitudes and longitudes. Scattered separations "
    "belong in a control file."
)


def place_nodes(
    latitude: FloatArray,
    longitude: FloatArray,
    values: Nodes,
    deflections: tuple[Nodes, Nodes] | None = None,
) -> GeoidGrid:
    """The grid that the nodes make. Each of its nodes must be there exactly once."""
    if not len(values):
        raise damaged("it holds no nodes")
    if not ((np.abs(latitude) <= 90).all() and (np.abs(longitude) <= 360).all()):
        raise RefusedError(
            "the positions are not latitudes and longitudes. "
            "A grid in eastings and northings cannot be used."
        )
    south, north, rows, row = _axis(latitude)
    west, east, columns, column = _axis(_unbroken(longitude))
    lattice = Lattice.spanning(south, north, west, east, rows, columns)
    if lattice.nodes > 2 * len(values):
        raise RefusedError(_NOT_REGULAR)
    index = row * columns + column
    present = np.zeros(lattice.nodes, np.bool_)
    present[index] = True
    if present.sum() < len(index):
        raise damaged(f"it repeats {counted(len(index) - int(present.sum()), 'position')}")
    if missing := lattice.nodes - len(index):
        raise damaged(f"it is cut short or has gaps, with {counted(missing, 'node')} missing")

    def arranged(scattered: Nodes, layer: Layer) -> Nodes:
        nodes = np.empty(lattice.nodes, np.float32)
        with np.errstate(over="ignore"):
            nodes[index] = scattered
        return cleaned(nodes.reshape(rows, columns), layer)

    separation = arranged(values, Layer.SEPARATION)
    if deflections is None:
        return GeoidGrid.on(lattice, separation)
    xi, eta = arranged(deflections[0], Layer.XI), arranged(deflections[1], Layer.ETA)
    # Zeros throughout only fill the columns.
    given = np.nan_to_num(xi).any() or np.nan_to_num(eta).any()
    return GeoidGrid.on(lattice, separation, *((xi, eta) if given else ()))


def _unbroken(longitude: FloatArray) -> FloatArray:
    """Longitudes that run on across 180° or 360°, where a file's numbering starts again."""
    distinct = np.unique(longitude)
    gaps = np.diff(distinct)
    if len(gaps) and gaps.max() > 180:
        return np.where(longitude <= distinct[gaps.argmax()], longitude + 360, longitude)
    return longitude


def _axis(positions: FloatArray) -> tuple[float, float, int, IntArray]:
    """The first and last lines of nodes, how many there are, and the line of each position."""
    distinct = np.unique(positions)
    gaps = np.diff(distinct)
    if not len(gaps):
        raise RefusedError("a grid needs at least two rows and two columns of nodes.")
    count = int((gaps > 2 * _OFF_NODE * gaps.max()).sum()) + 1
    first, last = float(distinct[0]), float(distinct[-1])
    steps = (positions - first) / (last - first) * (count - 1)
    line = np.rint(steps)
    if np.abs(steps - line).max() > _OFF_NODE:
        raise RefusedError(_NOT_REGULAR)
    return first, last, count, line.astype(np.int64)
