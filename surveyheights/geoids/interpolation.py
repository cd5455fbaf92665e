"""Bicubic (Catmull-Rom) and bilinear interpolation in one layer of a grid."""

from collections.abc import Iterator

import numpy as np

from ..arrays import FloatArray, IntArray
from .lattice import Lattice
from .model import Interpolation
from .tiles import CELLS, SIDE, Tiles

_POINTS_AT_ONCE = 16_384
"""Few enough for the working arrays to stay in the processor's cache."""


def interpolate(
    lattice: Lattice,
    tiles: Tiles,
    latitude: FloatArray,
    longitude: FloatArray,
    method: Interpolation,
) -> FloatArray:
    """NaN outside the grid, and wherever one of the nodes that are used has no data."""
    row, column, inside = lattice.locate(latitude, longitude)
    if inside.all():
        return _inside(tiles, row, column, method)
    values = np.full(latitude.shape, np.nan)
    values[inside] = _inside(tiles, row[inside], column[inside], method)
    return values


def _inside(tiles: Tiles, row: FloatArray, column: FloatArray, method: Interpolation) -> FloatArray:
    weights, first = (_catmull_rom, 0) if method == "bicubic" else (_linear, SIDE + 1)
    cell_row, cell_column = row.astype(np.int64), column.astype(np.int64)
    tile = tiles.tile_of(cell_row, cell_column)
    # A remainder by a power of two, several times faster than %.
    corner = (cell_row & (CELLS - 1)) * SIDE + (cell_column & (CELLS - 1)) + first
    values = np.empty(row.shape)
    for part in _parts(tile, tiles.capacity):
        store, start = tiles.fetch(tile[part])
        start += corner[part]
        along = weights(column[part] - cell_column[part])
        total = np.zeros(start.shape)
        for up, row_weight in enumerate(weights(row[part] - cell_row[part])):
            in_row = along[0] * store[up * SIDE :].take(start)
            for across in range(1, len(along)):
                in_row += along[across] * store[up * SIDE + across :].take(start)
            in_row *= row_weight
            total += in_row
        values[part] = total
    return values


def _parts(tile: IntArray, capacity: int) -> Iterator[slice | IntArray]:
    """The points in groups whose tiles fit in memory together."""
    if not len(tile):
        return
    if np.ptp(tile) < capacity or np.count_nonzero(np.bincount(tile)) <= capacity:
        for start in range(0, len(tile), _POINTS_AT_ONCE):
            yield slice(start, start + _POINTS_AT_ONCE)
        return
    # In order of tile, so that no tile is read twice.
    order = np.argsort(tile)
    new_tile = np.flatnonzero(np.diff(tile[order])) + 1
    yield from np.split(order, new_tile[capacity - 1 :: capacity])


def _catmull_rom(fraction: FloatArray) -> tuple[FloatArray, ...]:
    """Weights of the nodes at −1, 0, 1 and 2. They sum to one and reproduce a parabola."""
    rest = 1 - fraction
    bend = -0.5 * fraction * rest
    before, after = bend * rest, bend * fraction
    return before, rest - 2 * before + after, fraction + before - 2 * after, after


def _linear(fraction: FloatArray) -> tuple[FloatArray, ...]:
    return 1 - fraction, fraction
