"""Where the nodes of a grid are."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import RefusedError

_EDGE_DEGREES = 1e-8
"""About a millimetre: a position on the edge stays inside, however the header was rounded."""
_FINEST_STEP = 1e-7
_ROUNDED_STEPS = 0.01
"""How far, in steps, a rounded header may overshoot a pole or miss a full circle."""


@dataclass(frozen=True)
class Lattice:
    """Degrees. Rows run from south to north, and columns from west to east."""

    south: float
    west: float
    latitude_step: float
    longitude_step: float
    rows: int
    columns: int

    def __post_init__(self) -> None:
        if self.rows < 2 or self.columns < 2:
            raise RefusedError("a grid needs at least two rows and two columns of nodes.")
        steps = (self.latitude_step, self.longitude_step)
        if not all(_FINEST_STEP <= step <= 180 for step in steps):
            raise RefusedError("the grid's spacing is not a usable angle in degrees.")
        pole = 90 + _ROUNDED_STEPS * self.latitude_step
        circle = 360 + _ROUNDED_STEPS * self.longitude_step
        in_latitude = -pole <= self.south and self.north <= pole
        if not (in_latitude and abs(self.west) <= 360 and self.east - self.west <= circle):
            raise RefusedError(
                "the grid's limits are not latitudes and longitudes. "
                "A grid in eastings and northings cannot be used."
            )

    @classmethod
    def spanning(
        cls, south: float, north: float, west: float, east: float, rows: int, columns: int
    ) -> "Lattice":
        """The lattice whose outermost nodes lie on the given limits."""
        latitude_step = (north - south) / max(rows - 1, 1)
        return cls(south, west, latitude_step, (east - west) / max(columns - 1, 1), rows, columns)

    @property
    def north(self) -> float:
        return self.south + (self.rows - 1) * self.latitude_step

    @property
    def east(self) -> float:
        return self.west + (self.columns - 1) * self.longitude_step

    @property
    def nodes(self) -> int:
        return self.rows * self.columns

    @property
    def latitudes(self) -> FloatArray:
        return self.south + np.arange(self.rows, dtype=np.float64) * self.latitude_step

    @property
    def longitudes(self) -> FloatArray:
        return self.west + np.arange(self.columns, dtype=np.float64) * self.longitude_step

    @property
    def period(self) -> int | None:
        """The columns in a full circle, if the grid goes right round; its last may repeat."""
        circle = 360 / self.longitude_step
        for count in (self.columns, self.columns - 1):
            if math.isclose(circle, count, abs_tol=_ROUNDED_STEPS):
                return count
        return None

    def locate(
        self, latitude: FloatArray, longitude: FloatArray
    ) -> tuple[FloatArray, FloatArray, BoolArray]:
        """Fractional rows and columns, and which positions are on the grid at all."""
        northward = latitude - self.south
        eastward = longitude - self.west
        with np.errstate(invalid="ignore"):
            eastward -= 360 * np.floor((eastward + _EDGE_DEGREES) / 360)
        last_column = self.period or self.columns - 1
        inside = (
            (northward >= -_EDGE_DEGREES)
            & (latitude <= self.north + _EDGE_DEGREES)
            & (np.abs(longitude) <= 720)
            & (eastward <= (360 if self.period else self.east - self.west) + _EDGE_DEGREES)
        )
        with np.errstate(over="ignore"):
            row = np.clip(northward / self.latitude_step, 0, self.rows - 1)
            column = np.clip(eastward / self.longitude_step, 0, last_column)
        return row, column, inside
