"""Which stations are joined, and where to draw stations that have no positions."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import FloatArray, IntArray

_MOST_PIVOTS = 40
_MOST_TO_RELAX = 250
_RELAXATIONS = 150


def connected_parts(count: int, lines: IntArray) -> IntArray:
    """For each station, the number of its part; 0 is the largest. Lines are rows of two indices."""
    labels = csgraph.connected_components(_graph(count, lines), directed=False)[1]
    by_size = np.argsort(-np.bincount(labels), kind="stable")
    return np.asarray(np.argsort(by_size)[labels], dtype=np.int64)


def diagram_positions(count: int, lines: IntArray) -> FloatArray:
    """Rows of x, y that put stations about as far apart as the number of lines between them."""
    if count < 3:
        return np.column_stack([np.arange(count, dtype=np.float64), np.zeros(count)])
    pivots, steps = _steps_from_pivots(count, lines)
    squares = steps**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, strengths, directions = np.linalg.svd(centred, full_matrices=False)
    places = directions[:2].T * np.sqrt(strengths[:2])
    # Stations with the same neighbours would otherwise fall on one spot.
    places *= steps.max() / np.ptp(places, axis=0).max()
    places += np.random.default_rng(0).normal(scale=0.15, size=places.shape)
    if len(pivots) == count:
        places = _relaxed(places, steps[np.argsort(pivots)])
    return np.asarray(places, dtype=np.float64)


def _graph(count: int, lines: IntArray) -> "sparse.csr_array[np.float64]":
    ends = lines.reshape(-1, 2).astype(np.int32)
    return sparse.csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(count, count))


def _steps_from_pivots(count: int, lines: IntArray) -> tuple[IntArray, FloatArray]:
    """Pivot scaling (Brandes and Pich): distances from a few stations stand for all of them."""
    wanted = count if count <= _MOST_TO_RELAX else _MOST_PIVOTS
    pivots = np.random.default_rng(0).permutation(count)[:wanted]
    steps = csgraph.dijkstra(_graph(count, lines), directed=False, unweighted=True, indices=pivots)
    joined = np.isfinite(steps)
    return pivots, np.where(joined, steps, steps[joined].max() + 1)


def _relaxed(places: FloatArray, steps: FloatArray) -> FloatArray:
    """Stress majorisation, which evens out the lengths of the lines."""
    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    spread = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_RELAXATIONS):
        apart = np.hypot(*(axis[:, None] - axis for axis in places.T))
        pull = weights * steps / np.maximum(apart, 1e-9)
        places = spread @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    return places
