"""Names for the kinds of array that the program passes around. NaN means "no value"."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
TextArray = NDArray[np.object_]


def as_floats(values: ArrayLike) -> FloatArray:
    """The values as a float array of at least one dimension."""
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


def root_mean_square(values: FloatArray) -> float | None:
    """The RMS of the values that exist, or None if there are none."""
    present = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(present**2))) if present.size else None
