"""What is under the cursor."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF

from surveyheights.arrays import FloatArray, IntArray

from .frame import Frame

REACH = 10
"""How many pixels away a click may be."""


@dataclass(frozen=True)
class Hit:
    distance: float
    description: str
    identity: int | None


def identity_of(ids: IntArray | None, index: int) -> int | None:
    return None if ids is None else int(ids[index])


def nearest_point(
    frame: Frame, x: FloatArray, y: FloatArray, cursor: QPointF
) -> tuple[int, float] | None:
    """The index of the nearest point within reach, and its distance in pixels."""
    low, high = (frame.values_at(cursor + QPointF(side, 0))[0] for side in (-REACH, REACH))
    near = np.flatnonzero((x >= low) & (x <= high))
    distances = np.hypot(frame.across(x[near]) - cursor.x(), frame.down(y[near]) - cursor.y())
    found = least_within_reach(distances)
    return None if found is None else (int(near[found[0]]), found[1])


def least_within_reach(distances: FloatArray) -> tuple[int, float] | None:
    within = np.flatnonzero(distances <= REACH)
    if not within.size:
        return None
    index = int(within[distances[within].argmin()])
    return index, float(distances[index])
