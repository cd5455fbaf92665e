"""A geoid that is interpolated in a grid, whether the grid is in memory or on disk."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial

import numpy as np

from ..arrays import FloatArray, TextArray, as_floats
from ..degrees import SECONDS_PER_RADIAN
from ..ellipsoid import metres_per_degree
from ..errors import RefusedError
from .interpolation import interpolate
from .lattice import Lattice
from .model import Geoid, GeoidInfo, Interpolation
from .tiles import NODES_PER_READ, Nodes, ReadWindow, Tiles

_AT_POLE = 1e-9


class Layer(StrEnum):
    SEPARATION = "separation"
    XI = "xi"
    ETA = "eta"
    UNCERTAINTY = "uncertainty"


class Grid(ABC):
    """Values at the nodes of a lattice: metres, or seconds of arc for ξ and η."""

    @property
    @abstractmethod
    def lattice(self) -> Lattice: ...

    @property
    @abstractmethod
    def layers(self) -> frozenset[Layer]: ...

    @abstractmethod
    def window(self, layer: Layer, rows: slice, columns: slice) -> Nodes:
        """Nodes from south to north and from west to east, NaN where there is no data."""

    def strips(self) -> Iterator[tuple[float, Nodes]]:
        """All of N, a few rows at a time, each with the fraction that came before it."""
        rows, columns = self.lattice.rows, self.lattice.columns
        together = max(NODES_PER_READ // columns, 1)
        for first in range(0, rows, together):
            strip = slice(first, min(first + together, rows))
            yield first / rows, self.window(Layer.SEPARATION, strip, slice(0, columns))


@dataclass(frozen=True, eq=False)
class GeoidGrid(Grid):
    """A grid in memory. `values[0, 0]` is N at (south, west); angles are degrees."""

    south: float
    west: float
    latitude_step: float
    longitude_step: float
    values: Nodes
    xi: Nodes | None = None
    eta: Nodes | None = None

    def __post_init__(self) -> None:
        shapes = {nodes.shape for nodes in self._arrays.values()}
        if self.values.ndim != 2 or shapes != {(self.lattice.rows, self.lattice.columns)}:
            raise ValueError("N, ξ and η must be two-dimensional arrays of one shape")

    @classmethod
    def on(
        cls, lattice: Lattice, values: Nodes, xi: Nodes | None = None, eta: Nodes | None = None
    ) -> "GeoidGrid":
        steps = (lattice.latitude_step, lattice.longitude_step)
        return cls(lattice.south, lattice.west, *steps, values, xi, eta)

    @cached_property
    def lattice(self) -> Lattice:
        steps = (self.latitude_step, self.longitude_step)
        return Lattice(self.south, self.west, *steps, *self.values.shape)

    @property
    def layers(self) -> frozenset[Layer]:
        return frozenset(self._arrays)

    def window(self, layer: Layer, rows: slice, columns: slice) -> Nodes:
        return self._arrays[layer][rows, columns]

    @property
    def _arrays(self) -> dict[Layer, Nodes]:
        given = {Layer.SEPARATION: self.values, Layer.XI: self.xi, Layer.ETA: self.eta}
        return {layer: nodes for layer, nodes in given.items() if nodes is not None}


class GridGeoid(Geoid):
    """Reads only the parts of the grid that it is asked about. Safe to share between threads."""

    def __init__(
        self,
        grid: Grid,
        info: GeoidInfo,
        interpolation: Interpolation = "bicubic",
        *,
        uncertainty: Grid | None = None,
    ) -> None:
        """`uncertainty` is a second grid whose values are the standard deviations of the first."""
        if interpolation not in ("bicubic", "bilinear"):
            raise RefusedError(f'"{interpolation}" is not bicubic or bilinear interpolation.')
        self.grid = grid
        self.info = info
        self.interpolation = interpolation
        self._layers: dict[Layer, tuple[Grid, ReadWindow]] = {
            layer: (grid, partial(grid.window, layer)) for layer in grid.layers
        }
        if uncertainty is not None or Layer.UNCERTAINTY in grid.layers:
            holder = uncertainty or grid
            self._layers[Layer.UNCERTAINTY] = (holder, partial(_standard_deviations, holder))
        self.has_own_deflections = {Layer.XI, Layer.ETA} <= grid.layers
        if not self.has_own_deflections:
            self._layers[Layer.XI] = (grid, partial(node_slopes, grid, 0))
            self._layers[Layer.ETA] = (grid, partial(node_slopes, grid, 1))
        self._tiles: dict[Layer, Tiles] = {}

    def separation(self, latitude: FloatArray, longitude: FloatArray) -> FloatArray:
        return self._at(Layer.SEPARATION, latitude, longitude, self.interpolation)

    def deflections(
        self, latitude: FloatArray, longitude: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        north = self._at(Layer.XI, latitude, longitude, self.interpolation)
        east = self._at(Layer.ETA, latitude, longitude, self.interpolation)
        if self.has_own_deflections:
            return north, east
        return deflections_of_slopes(as_floats(latitude), north, east)

    def uncertainty(self, latitude: FloatArray, longitude: FloatArray) -> FloatArray:
        if Layer.UNCERTAINTY not in self._layers:
            return super().uncertainty(latitude, longitude)
        # A cubic can undershoot its nodes, and an uncertainty must not.
        return self._at(Layer.UNCERTAINTY, latitude, longitude, "bilinear")

    def gap_reasons(self, latitude: FloatArray, longitude: FloatArray) -> TextArray:
        reasons = super().gap_reasons(latitude, longitude)
        _, _, inside = self.grid.lattice.locate(latitude, longitude)
        reasons[inside] = f"{self.info.label} has no data here"
        return reasons

    def _at(
        self, layer: Layer, latitude: FloatArray, longitude: FloatArray, method: Interpolation
    ) -> FloatArray:
        grid, read = self._layers[layer]
        tiles = self._tiles.get(layer) or self._tiles.setdefault(layer, _tiles(grid, read))
        return interpolate(grid.lattice, tiles, as_floats(latitude), as_floats(longitude), method)


def _tiles(grid: Grid, read: ReadWindow) -> Tiles:
    # Files hold no more than single precision, which resolves 0.01 mm.
    exact = isinstance(grid, GeoidGrid) and grid.values.dtype != np.float32
    return Tiles(grid.lattice, read, np.float64 if exact else np.float32)


def _standard_deviations(grid: Grid, rows: slice, columns: slice) -> Nodes:
    """A file of uncertainties has them in the place of N, with zero where it has none."""
    layer = Layer.UNCERTAINTY if Layer.UNCERTAINTY in grid.layers else Layer.SEPARATION
    nodes = grid.window(layer, rows, columns)
    return np.where(nodes > 0, nodes, np.nan)


def node_slopes(grid: Grid, axis: int, rows: slice, columns: slice) -> FloatArray:
    """The slope of N at nodes, in metres a degree: northward for axis 0, eastward for axis 1."""
    lattice = grid.lattice
    first_row, first_column = max(rows.start - 1, 0), max(columns.start - 1, 0)
    wider = grid.window(
        Layer.SEPARATION,
        slice(first_row, min(rows.stop + 1, lattice.rows)),
        slice(first_column, min(columns.stop + 1, lattice.columns)),
    )
    step = (lattice.latitude_step, lattice.longitude_step)[axis]
    rises = np.diff(wider.astype(np.float64), axis=axis, prepend=np.nan, append=np.nan)
    before, after = np.delete(rises, -1, axis), np.delete(rises, 0, axis)
    # Beside an edge or a gap, the one rise that exists stands for both.
    slopes: FloatArray = (np.fmin(before, after) + np.fmax(before, after)) / (2 * step)
    return slopes[
        rows.start - first_row : rows.stop - first_row,
        columns.start - first_column : columns.stop - first_column,
    ]


def deflections_of_slopes(
    latitude: FloatArray, northward: FloatArray, eastward: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """ξ and η in seconds of arc, from slopes in metres a degree. At a pole η has no meaning."""
    north_degree, east_degree = metres_per_degree(latitude)
    east_degree = np.where(east_degree > _AT_POLE, east_degree, np.nan)
    return (
        -northward / north_degree * SECONDS_PER_RADIAN,
        -eastward / east_degree * SECONDS_PER_RADIAN,
    )
