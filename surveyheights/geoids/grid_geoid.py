"""A geoid that is interpolated in a grid."""

from functools import partial

import numpy as np

from ..arrays import FloatArray, TextArray, as_floats
from ..errors import RefusedError
from .grid import GeoidGrid, Grid, Layer
from .interpolation import interpolate
from .model import Geoid, GeoidInfo, Interpolation
from .slopes import deflections_of_slopes, node_slopes
from .tiles import Nodes, ReadWindow, Tiles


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
