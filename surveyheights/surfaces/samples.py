"""Turns positions, values and standard deviations into what a surface is fitted to."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray, IntArray, as_floats
from ..errors import RefusedError
from .fitted import Samples


def make_samples(
    easting: ArrayLike, northing: ArrayLike, values: ArrayLike, sd: ArrayLike | None = None
) -> Samples:
    """Weights are (median σ / σ)². A mark whose `sd` is NaN counts as a median one."""
    columns = [as_floats(column) for column in (easting, northing, values)]
    deviations = np.full(columns[0].shape, np.nan) if sd is None else as_floats(sd)
    if any(column.shape != (columns[0].size,) for column in (*columns, deviations)):
        raise RefusedError("each mark needs one easting, one northing and one value.")
    if not all(np.isfinite(column).all() for column in columns):
        raise RefusedError("a mark has no position or no value, so no surface can be fitted.")
    return Samples(columns[0], columns[1], columns[2], _weights(deviations))


def chosen_samples(samples: Samples, rows: IntArray) -> Samples:
    """Some of the samples, with their weights unchanged."""
    return Samples(
        samples.easting[rows], samples.northing[rows], samples.values[rows], samples.weights[rows]
    )


def _weights(sd: FloatArray) -> FloatArray:
    stated = ~np.isnan(sd)
    if not (np.isfinite(sd[stated]) & (sd[stated] > 0)).all():
        raise RefusedError("a mark's standard deviation must be a number above zero, or blank.")
    if not stated.any():
        return np.ones(len(sd))
    return np.where(stated, (np.median(sd[stated]) / sd) ** 2, 1.0)
