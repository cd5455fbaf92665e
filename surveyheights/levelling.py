"""The misclose allowed in each order of levelling."""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray, as_floats

LIMIT_MM_PER_ROOT_KM: Final = {"first": 4.0, "second": 8.4, "third": 12.0, "fourth": 18.0}


def limit_mm(order: str, kilometres: ArrayLike) -> FloatArray:
    return LIMIT_MM_PER_ROOT_KM[order] * np.sqrt(as_floats(kilometres))
