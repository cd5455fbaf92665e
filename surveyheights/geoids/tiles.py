"""The parts of a grid that are in use, kept in memory up to a fixed budget."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..arrays import IntArray
from .lattice import Lattice

Nodes = NDArray[np.floating[Any]]
ReadWindow = Callable[[slice, slice], Nodes]
"""Gives the nodes in a range of rows and a range of columns, NaN where there is no data."""

CELLS = 64
SIDE = CELLS + 3
"""A tile also holds the one node before and the two after that bicubic interpolation needs."""
BUDGET_BYTES = 40_000_000
"""Enough for all of Australia's land at one minute of arc."""
NODES_PER_READ = 1_000_000


class Tiles:
    """One layer of a grid, read on demand. It may be used from several threads.

    Tiles are only ever appended to the store, and a full store is replaced, not reused. So a
    thread can go on reading the store that it was handed without holding the lock.
    """

    def __init__(self, lattice: Lattice, read: ReadWindow, dtype: DTypeLike) -> None:
        self._lattice = lattice
        self._read = read
        self._across = lattice.columns // CELLS + 1
        self._count = self._across * (lattice.rows // CELLS + 1)
        self._dtype = np.dtype(dtype)
        self.capacity = min(self._count, BUDGET_BYTES // (SIDE * SIDE * self._dtype.itemsize))
        self._lock = threading.Lock()
        self._empty()

    def tile_of(self, row: IntArray, column: IntArray) -> IntArray:
        """The number of the tile that serves each cell."""
        return row // CELLS * self._across + column // CELLS

    def fetch(self, tiles: IntArray) -> tuple[Nodes, IntArray]:
        """A flat store, and where each tile starts in it. At most `capacity` tiles may differ."""
        with self._lock:
            slots = self._slots[tiles]
            if slots.min() < 0:
                missing = np.unique(tiles[slots < 0])
                if self._used + len(missing) > self.capacity:
                    self._empty()
                    missing = np.unique(tiles)
                self._load(missing)
                slots = self._slots[tiles]
            return self._store.reshape(-1), slots * (SIDE * SIDE)

    def _empty(self) -> None:
        # Memory that is never written to is never resident.
        self._store: Nodes = np.empty((self.capacity, SIDE, SIDE), self._dtype)
        self._slots = np.full(self._count, -1, dtype=np.int64)
        self._used = 0

    def _load(self, tiles: IntArray) -> None:
        """Read sorted tiles a few rows at a time, since each read opens the file afresh."""
        tile_rows = max(1, NODES_PER_READ // (CELLS * self._lattice.columns))
        bands = tiles // self._across // tile_rows
        for together in np.split(tiles, np.flatnonzero(np.diff(bands)) + 1):
            rows, columns = self._nodes_of(together)
            first_row, first_column = int(rows.min()), int(columns.min())
            window = self._read(
                slice(first_row, int(rows.max()) + 1), slice(first_column, int(columns.max()) + 1)
            )
            for tile, row, column in zip(
                together, rows - first_row, columns - first_column, strict=True
            ):
                self._store[self._used] = window[row[:, None], column]
                self._slots[tile] = self._used
                self._used += 1

    def _nodes_of(self, tiles: IntArray) -> tuple[IntArray, IntArray]:
        """Each tile's rows and columns. Beyond an edge, its nodes repeat or the grid wraps."""
        lattice = self._lattice
        offsets = np.arange(SIDE) - 1
        rows = (tiles // self._across)[:, None] * CELLS + offsets
        columns = (tiles % self._across)[:, None] * CELLS + offsets
        if lattice.period:
            columns %= lattice.period
        return rows.clip(0, lattice.rows - 1), columns.clip(0, lattice.columns - 1)
