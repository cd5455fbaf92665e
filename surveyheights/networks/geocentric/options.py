"""The choices that a 3D adjustment offers."""

from dataclasses import dataclass
from typing import Final

from ...errors import RefusedError
from .geoid_error import ERROR_SURFACES

LARGEST_REFRACTION: Final = 5.0
WAVELENGTHS: Final = (10.0, 1e7)


@dataclass(frozen=True)
class Options:
    geoid_error: str | None = None
    """A key of ERROR_SURFACES, to estimate the geoid's error."""
    wavelength: float | None = None
    """Of the wave, in metres; by default the network's extent."""
    refraction: float = 0.0
    """The coefficient k. Zero if zenith and vertical angles are already corrected."""
    scale_sd: bool = False
    with_levelling: bool = True
    """False leaves out levelled differences and heights, so that they remain a check."""

    def __post_init__(self) -> None:
        if self.geoid_error is not None and self.geoid_error not in ERROR_SURFACES:
            raise RefusedError(f"the geoid's error must be one of {', '.join(ERROR_SURFACES)}.")
        if self.wavelength is not None and not WAVELENGTHS[0] <= self.wavelength <= WAVELENGTHS[1]:
            raise RefusedError("the wavelength must be between 0.01 and 10,000 km.")
        if not abs(self.refraction) <= LARGEST_REFRACTION:
            raise RefusedError(
                f"the coefficient of refraction must lie within ±{LARGEST_REFRACTION:g}; "
                "0.13 is usual."
            )


USUAL: Final = Options()
