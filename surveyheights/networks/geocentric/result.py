"""An adjusted 3D network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import FloatArray
from ...geoids.model import Geoid
from ..statistics import NetworkStatistics
from .cautions import cautions
from .datum import has_levelled_datum
from .geoid_error import GeoidError
from .layout import NetworkLayout
from .options import Options
from .records import Network
from .separations import NetworkGeoid, geoid_label
from .sites import Sites


@dataclass(frozen=True, eq=False)
class AdjustedNetwork:
    """One entry a station, in degrees and metres. What nothing determines is NaN."""

    layout: NetworkLayout
    geoid: NetworkGeoid | None
    options: Options
    sites: Sites
    """Every station, including coordinates that are only approximate."""
    model_separation: FloatArray
    """The geoid's own N, before any estimated error."""
    sd: FloatArray
    """Indexed [station, (east, north, up, levelled height)]. The geoid is taken as exact, but
    for its estimated error."""
    residuals: FloatArray
    """Adjusted − observed for each line of the layout, including those that are switched off."""
    line_sd: FloatArray
    statistics: NetworkStatistics
    iterations: int
    geoid_error: GeoidError | None = None
    uncorrected: NetworkStatistics | None = None
    """The statistics with the geoid taken as it is, if its error was estimated."""

    @property
    def network(self) -> Network:
        return self.layout.network

    @property
    def is_scaled(self) -> bool:
        return self.options.scale_sd and self.statistics.dof > 0

    @property
    def latitude(self) -> FloatArray:
        return np.degrees(self.sites.latitude) + self._blank(1)

    @property
    def longitude(self) -> FloatArray:
        return np.degrees(self.sites.longitude) + self._blank(0)

    @property
    def xyz(self) -> FloatArray:
        return self.sites.xyz + (self._blank(0) + self._blank(1) + self._blank(2))[:, None]

    @property
    def ellipsoidal_height(self) -> FloatArray:
        return self.sites.ellipsoidal_height + self._blank(2)

    @property
    def separation(self) -> FloatArray:
        """N, with the estimated error added."""
        return np.where(np.isnan(self.model_separation), np.nan, self.sites.separation)

    @property
    def levelled_height(self) -> FloatArray:
        return self.ellipsoidal_height - self.separation

    @property
    def height_datum(self) -> str | None:
        """What the levelled heights are on."""
        if self.geoid is None:
            return None
        if has_levelled_datum(self.layout):
            return "the datum of the given levelled heights"
        if isinstance(self.geoid, Geoid):
            return self.geoid.info.height_datum
        return f"the datum of {geoid_label(self.geoid)}"

    @cached_property
    def error_at_stations(self) -> tuple[FloatArray, FloatArray]:
        """The correction to N and its standard deviation; NaN if it was not estimated."""
        blank = np.where(self.layout.measured, 0.0, np.nan)
        if self.geoid_error is None:
            return blank + np.nan, blank + np.nan
        values, sd = self.geoid_error.at(*self.sites.map_places[::-1])
        return values + blank, sd + blank

    @cached_property
    def warnings(self) -> list[str]:
        return cautions(self.layout, self.geoid, self.options, self.sites, self.sd)

    def describe_row(self, row: int) -> str:
        """Name the reading in a row of the statistics."""
        return self.layout.describe(int(np.flatnonzero(self.layout.used)[row]))

    def _blank(self, axis: int) -> FloatArray:
        return np.where(np.isnan(self.sd[:, axis]), np.nan, 0.0)
