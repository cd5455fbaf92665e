"""Bad marks that the test for suspects misses, because they swell σ₀ or spoil the right model."""

import numpy as np

from ..arrays import FloatArray
from ..points.marks import MarkRole
from ..surfaces.projection import LocalPlane
from .fitting import Fit, Fitter

_FEWEST_MARKS = 5
_SD_PER_MEDIAN_DEVIATION = 1.4826
_DEVIATIONS = 6.0
_LEAST_METRES = 0.1
# How fast h − H − N may truly change, with the model's own geoid and without one.
_SLOPE_ON_GEOID, _SLOPE_OTHERWISE = 20e-6, 100e-6
_SIMPLE_SURFACES = ("order0", "line", "order1")
# With fewer, what is left after one is taken out can agree closely by chance.
_FEWEST_TO_BLAME_ONE = 7
_MUCH_BETTER = 3.0
_WORTH_SAYING_METRES = 0.03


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


def better_without_suspects(fit: Fit) -> Fit | None:
    """Another simple model, fitted without its own suspects, if it then predicts far better.

    A blunder at the edge of the control spoils a tilted surface most, so that a constant is
    recommended, under which the mark does not stand out.
    """
    control, geoid, own = fit.control, fit.model.geoid, fit.statistics.loo_rms
    too_few = len(fit.statistics.residuals) < _FEWEST_TO_BLAME_ONE
    if too_few or fit.suspect.any() or fit.model.correction is None:
        return None
    if own is None or own < _WORTH_SAYING_METRES:
        return None
    fitter = Fitter(control, geoid)
    for surface in _SIMPLE_SURFACES:
        if fitter.why_not(surface) or not fitter.is_ranked(surface):
            continue
        if suspects := control.names_where(fitter.fit(surface).suspect):
            rest = Fitter(control.with_role(suspects, MarkRole.EXCLUDED), geoid)
            mended = None if rest.why_not(surface) else rest.fit(surface)
            if mended and _MUCH_BETTER * (mended.statistics.loo_rms or own) < own:
                return mended
    return None
