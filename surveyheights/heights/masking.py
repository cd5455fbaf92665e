"""Bad marks that hide each other: together they swell σ₀, so that none of them is suspect."""

import numpy as np

from ..arrays import FloatArray
from ..points.marks import MarkRole
from ..surfaces.projection import LocalPlane
from .fitting import Fit

_FEWEST_MARKS = 5
_SD_PER_MEDIAN_DEVIATION = 1.4826
_DEVIATIONS = 6.0
_LEAST_METRES = 0.1
# How fast h − H − N may truly change, with the model's own geoid and without one.
_SLOPE_ON_GEOID, _SLOPE_OTHERWISE = 20e-6, 100e-6


def marks_apart(fit: Fit, geoid_heights: FloatArray | None) -> dict[int, float]:
    """Control marks far from the median of h − H − N, by row, with their offsets in metres."""
    control = fit.control
    values = control.separation if geoid_heights is None else control.separation - geoid_heights
    rows = np.flatnonzero(control.has_role(MarkRole.CONTROL) & np.isfinite(values))
    if len(rows) < _FEWEST_MARKS:
        return {}
    offsets = values[rows] - np.median(values[rows])
    x, y = control.x[rows], control.y[rows]
    easting, northing = LocalPlane.around(control.system, x, y).project(x, y)
    distances = np.hypot(easting - np.median(easting), northing - np.median(northing))
    slope = _SLOPE_ON_GEOID if fit.model.geoid else _SLOPE_OTHERWISE
    scatter = _SD_PER_MEDIAN_DEVIATION * np.median(np.abs(offsets))
    limit = np.maximum(
        _DEVIATIONS * np.fmax(control.column("sd")[rows], scatter),
        _LEAST_METRES + slope * distances,
    )
    apart = np.abs(offsets) > limit
    return dict(zip(rows[apart].tolist(), offsets[apart].tolist(), strict=True))
