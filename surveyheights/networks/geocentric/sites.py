"""Where the stations stand during one iteration, and the geoid there."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import FloatArray
from ...gravity.normal import ECCENTRICITY_SQUARED, SEMI_MAJOR_AXIS
from ...points.geocentric import from_geocentric, to_geocentric


def radii_of_curvature(latitude: FloatArray) -> tuple[FloatArray, FloatArray]:
    """ν in the prime vertical and ρ in the meridian, for latitudes in radians."""
    flatness = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    prime_vertical = SEMI_MAJOR_AXIS / np.sqrt(flatness)
    return prime_vertical, prime_vertical * (1 - ECCENTRICITY_SQUARED) / flatness


def local_axes(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """For each place, in radians, a matrix whose rows are its east, north and up."""
    sin_latitude, cos_latitude = np.sin(latitude), np.cos(latitude)
    sin_longitude, cos_longitude = np.sin(longitude), np.cos(longitude)
    east = [-sin_longitude, cos_longitude, np.zeros_like(latitude)]
    north = [-sin_latitude * cos_longitude, -sin_latitude * sin_longitude, cos_latitude]
    up = [cos_latitude * cos_longitude, cos_latitude * sin_longitude, sin_latitude]
    return np.moveaxis(np.array([east, north, up]), -1, 0)


def unbroken(longitude: FloatArray) -> FloatArray:
    """Longitudes in degrees, all within half a turn of the first."""
    return longitude - 360 * np.round((longitude - longitude[:1]) / 360)


@dataclass(frozen=True, eq=False)
class Sites:
    """One entry a station. Angles are in radians."""

    latitude: FloatArray
    longitude: FloatArray
    ellipsoidal_height: FloatArray
    separation: FloatArray
    xi: FloatArray
    eta: FloatArray

    @cached_property
    def xyz(self) -> FloatArray:
        place = np.degrees(self.latitude), np.degrees(self.longitude), self.ellipsoidal_height
        return np.column_stack(to_geocentric(*place))

    @cached_property
    def axes(self) -> FloatArray:
        return local_axes(self.latitude, self.longitude)

    @property
    def up(self) -> FloatArray:
        return self.axes[:, 2]

    @cached_property
    def radii(self) -> tuple[FloatArray, FloatArray]:
        """ν + h and ρ + h."""
        prime_vertical, meridian = radii_of_curvature(self.latitude)
        return prime_vertical + self.ellipsoidal_height, meridian + self.ellipsoidal_height

    @cached_property
    def latitude_gradient(self) -> FloatArray:
        """∂φ/∂(X, Y, Z)."""
        return self.axes[:, 1] / self.radii[1][:, None]

    @cached_property
    def longitude_gradient(self) -> FloatArray:
        """∂λ/∂(X, Y, Z)."""
        return self.axes[:, 0] / (self.radii[0] * np.cos(self.latitude))[:, None]

    @cached_property
    def turning(self) -> FloatArray:
        """∂(up)/∂(X, Y, Z): how the normal turns as the station moves. It is symmetric."""
        level = self.axes[:, :2]
        return np.asarray(level.mT @ (level / np.column_stack(self.radii)[:, :, None]))

    @property
    def map_places(self) -> tuple[FloatArray, FloatArray]:
        """Longitudes and latitudes in degrees."""
        return unbroken(np.degrees(self.longitude)), np.degrees(self.latitude)

    def at(self, xyz: FloatArray) -> "Sites":
        """The same geoid values at other positions."""
        latitude, longitude, height = from_geocentric(*xyz.T)
        return replace(
            self,
            latitude=np.radians(latitude),
            longitude=np.radians(longitude),
            ellipsoidal_height=height,
        )
