"""Tensor cubic B-splines on a regular grid of patches, and the cost of bending them."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray

# A row for each of the four splines that reach into a patch; columns multiply 1, t, t² and t³.
_CUBICS = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6
_REACH = len(_CUBICS)


@dataclass(frozen=True)
class Knots:
    """Equal steps along one axis."""

    start: float
    step: float
    patches: int

    @property
    def size(self) -> int:
        return self.patches + _REACH - 1

    def basis(self, position: FloatArray) -> tuple[IntArray, FloatArray]:
        """Each position's patch, and its four splines. Beyond the ends they go on straight."""
        steps = (position - self.start) / self.step
        inside = np.clip(steps, 0, self.patches)
        patch = np.minimum(inside.astype(np.int64), self.patches - 1)
        t, beyond = inside - patch, steps - inside
        powers = [np.ones(len(t)), t + beyond, t * (t + 2 * beyond), t * t * (t + 3 * beyond)]
        return patch, (_CUBICS @ np.array(powers)).T


@dataclass(frozen=True)
class SplineGrid:
    """Patches that are square on the ground. Coefficients are numbered with v running fastest."""

    u: Knots
    v: Knots

    @property
    def size(self) -> int:
        return self.u.size * self.v.size

    def patch_columns(self) -> IntArray:
        """For each patch, the sixteen coefficients that shape it."""
        first = np.add.outer(np.arange(self.u.patches) * self.v.size, np.arange(self.v.patches))
        block = np.add.outer(np.arange(_REACH) * self.v.size, np.arange(_REACH))
        return np.add.outer(first.ravel(), block.ravel())

    def basis(self, u: FloatArray, v: FloatArray) -> tuple[IntArray, FloatArray]:
        """Each position's patch, and what multiplies that patch's sixteen coefficients."""
        (row, along), (column, across) = self.u.basis(u), self.v.basis(v)
        products = along[:, :, None] * across[:, None, :]
        return row * self.v.patches + column, products.reshape(len(u), -1)

    def bending(self) -> FloatArray:
        """A thin plate's energy, by differences of the coefficients. A plane costs nothing."""

        def term(in_u: int, in_v: int) -> FloatArray:
            along = np.diff(np.eye(self.u.size), in_u, axis=0)
            across = np.diff(np.eye(self.v.size), in_v, axis=0)
            return np.kron(along.T @ along, across.T @ across).astype(np.float64, copy=False)

        return term(2, 0) + 2 * term(1, 1) + term(0, 2)


def grid_over(
    u: FloatArray, v: FloatArray, scales: tuple[float, float], patches: int
) -> SplineGrid:
    """About so many square patches over the positions. `scales` are metres for a unit of u, v."""
    extents = float(np.ptp(u)) * scales[0], float(np.ptp(v)) * scales[1]
    # Along a corridor one row of patches carries four rows of coefficients.
    side = max(math.sqrt(extents[0] * extents[1] / patches), max(extents) * _REACH / patches)
    knots = []
    for position, extent, scale in zip((u, v), extents, scales, strict=True):
        count = max(math.ceil(extent / side), 1)
        middle = float(position.min() + position.max()) / 2
        knots.append(Knots(middle - count * side / scale / 2, side / scale, count))
    return SplineGrid(*knots)
