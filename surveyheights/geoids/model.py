"""What every geoid answers, whether it is a grid, a harmonic series or computed from gravity."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import FloatArray, TextArray
from ..files import SourceFile

COLUMN = "column"
"""The name that stands for the geoid heights in the user's own file."""
ANY_GEOCENTRIC = "any geocentric datum"
Interpolation = Literal["bicubic", "bilinear"]


@dataclass(frozen=True)
class GeoidInfo:
    """Which model a geoid is, and what may be said of the heights it gives."""

    key: str
    """Its name on the command line: a catalogue name such as "egm2008", or the file's name."""
    label: str
    height_datum: str
    """The heights it gives unfitted: "AHD", "AVWS", "EGM2008"; "Local" if unknown."""
    datum: str | None
    """The ellipsoidal heights it expects: "GDA2020", "GDA94", ANY_GEOCENTRIC; None if unknown."""
    source: SourceFile
    method: str
    """How N is found, for the report: for example "bicubic interpolation"."""
    accuracy: float | None = None
    """Stated accuracy in metres, taken as one standard deviation."""
    model: str | None = None
    """The catalogue's name for the model, whatever its file is called; None if it is unknown."""
    uncertainty_source: SourceFile | None = None
    """The file of its uncertainty grid, which may be its own; None if it has no such grid."""
    notes: tuple[str, ...] = ()
    """What was noticed in opening it; `check_datum` passes these on as warnings."""

    @property
    def gives_ahd(self) -> bool:
        return self.height_datum.startswith("AHD")

    @property
    def paths(self) -> list[str]:
        """The files that it was read from, which no output may overwrite."""
        return [each.path for each in (self.source, self.uncertainty_source) if each and each.path]


class Geoid(ABC):
    """Latitudes and longitudes are in degrees, as one-dimensional arrays, and may hold NaN."""

    info: GeoidInfo

    @abstractmethod
    def separation(self, latitude: FloatArray, longitude: FloatArray) -> FloatArray:
        """N in metres, NaN where the model has none."""

    @abstractmethod
    def deflections(
        self, latitude: FloatArray, longitude: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """ξ (north) and η (east) in seconds of arc: the model's own, or from its slopes."""

    def uncertainty(self, latitude: FloatArray, longitude: FloatArray) -> FloatArray:
        """One standard deviation of N in metres, NaN where none is stated."""
        accuracy = self.info.accuracy
        return np.full(latitude.shape, np.nan if accuracy is None else accuracy)

    def gap_reasons(self, latitude: FloatArray, longitude: FloatArray) -> TextArray:
        """For positions that have no N, a few words on why."""
        return np.full(latitude.shape, f"outside {self.info.label}", dtype=object)
