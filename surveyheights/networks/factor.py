"""The sparse LDLᵀ factor of the normal matrix, and what is undetermined when it has none."""

from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import FloatArray, IntArray
from ..errors import RefusedError
from ..phrases import counted

Sparse: TypeAlias = "sparse.csr_array[np.float64]"

# Eigenvalues are those of the matrix scaled to a unit diagonal, where rounding is about 1e-16.
_WEAKEST_SOLVABLE = 1e-13
_SHIFT = 1e-12
_INVERSE_ITERATIONS = 6
_MOVES = 1e-7


class UndeterminedError(RefusedError):
    """The observations do not determine these unknowns. Callers name their stations."""

    def __init__(self, unknowns: IntArray, *, weights_to_blame: bool = False) -> None:
        super().__init__(f"the observations do not determine {counted(len(unknowns), 'unknown')}.")
        self.unknowns = unknowns
        self.weights_to_blame = weights_to_blame
        """True if they are observed, but standard deviations differ too widely for arithmetic."""


class Factor:
    """P·S·N·S·Pᵀ = L·D·Lᵀ, where S scales N to a unit diagonal and P limits the fill."""

    def __init__(self, normal: Sparse, shift: float = 0.0) -> None:
        diagonal = normal.diagonal()
        self.scale: FloatArray = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        scaling = sparse.diags_array(self.scale)
        scaled = scaling @ normal @ scaling + shift * sparse.eye_array(len(diagonal))
        # With pivots kept on the diagonal, SuperLU's U is D·Lᵀ.
        self._lu = splu(
            sparse.csc_array(scaled),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        self.place: IntArray = self._lu.perm_c.astype(np.int64)
        """Where each unknown stands in the order of elimination."""
        self.weakest = self._smallest_eigenvalue()

    def solve(self, right: FloatArray) -> FloatArray:
        """N⁻¹ times a vector, or times each column of a matrix."""
        scale = self.scale if right.ndim == 1 else self.scale[:, None]
        return np.asarray(scale * self._lu.solve(scale * right), dtype=np.float64)

    def lower_and_pivots(self) -> tuple["sparse.csc_array[np.float64]", FloatArray]:
        return sparse.csc_array(self._lu.L), self._lu.U.diagonal()

    def weak_directions(self) -> FloatArray:
        """What survives of random vectors under inverse iteration with the shift."""
        vectors = np.random.default_rng(0).standard_normal((len(self.scale), 3))
        for _ in range(_INVERSE_ITERATIONS):
            vectors = _SHIFT * self._lu.solve(vectors)
        return np.asarray(np.abs(vectors).max(axis=1), dtype=np.float64)

    def _smallest_eigenvalue(self) -> float:
        # A small pivot is no test: rounding can leave a large one in a singular matrix.
        if not np.array_equal(self._lu.perm_r, self._lu.perm_c):
            return 0.0
        vector = np.random.default_rng(0).standard_normal(len(self.scale))
        with np.errstate(all="ignore"):
            for _ in range(3):
                vector = self._lu.solve(vector / np.linalg.norm(vector))
            growth = float(np.linalg.norm(vector))
        return 1 / growth if 0 < growth < np.inf else 0.0


def factorise(normal: Sparse, design: Sparse) -> Factor:
    """Factorise the normal matrix of this design, or raise UndeterminedError."""
    try:
        factor = Factor(normal)
    except RuntimeError:  # SuperLU met a pivot of exactly zero.
        raise _diagnosis(normal, design) from None
    if factor.weakest < _WEAKEST_SOLVABLE:
        raise _diagnosis(normal, design)
    return factor


def _diagnosis(normal: Sparse, design: Sparse) -> UndeterminedError:
    """Look first at the geometry alone, with every observation given the same weight."""
    lengths = np.sqrt(design.multiply(design).sum(axis=1))
    levelled = sparse.diags_array(1 / np.where(lengths > 0, lengths, 1.0)) @ design
    free = Factor(sparse.csr_array(levelled.T @ levelled), _SHIFT).weak_directions()
    if (free > _MOVES).any():
        return UndeterminedError(np.flatnonzero(free > _MOVES))
    weak = Factor(normal, _SHIFT).weak_directions()
    return UndeterminedError(np.flatnonzero(weak >= 1e-3 * weak.max()), weights_to_blame=True)
