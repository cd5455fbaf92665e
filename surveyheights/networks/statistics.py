"""How well a network's observations agree, in the terms that DynAdjust reports."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import chdtri, ndtri

from ..arrays import BoolArray, FloatArray
from ..confidence import NORMAL_95, SIGNIFICANCE
from ..surfaces.fitted import UNCHECKED_BELOW


@dataclass(frozen=True, eq=False)
class NetworkStatistics:
    """One entry an observation. Residual = adjusted − observed. Everything here is a priori."""

    residuals: FloatArray
    adjusted_sd: FloatArray
    residual_sd: FloatArray
    """Zero where nothing checks the observation."""
    redundancy: FloatArray
    """Sums to `dof`. A correlated observation's may lie outside 0 to 1."""
    chi_square: float
    """vᵀPv."""
    unknown_count: int
    datum_defect: int = 0

    @property
    def dof(self) -> int:
        return len(self.residuals) - self.unknown_count + self.datum_defect

    @property
    def variance_factor(self) -> float | None:
        return self.chi_square / self.dof if self.dof else None

    @property
    def limits(self) -> tuple[float, float] | None:
        """The range in which the variance factor passes the two-sided 95% test."""
        if not self.dof:
            return None
        lower, upper = chdtri(self.dof, [1 - SIGNIFICANCE / 2, SIGNIFICANCE / 2]) / self.dof
        return float(lower), float(upper)

    @property
    def global_test(self) -> Literal["pass", "warn", "fail"] | None:
        """Fails above the range and warns below it. None if nothing is redundant."""
        factor, limits = self.variance_factor, self.limits
        if factor is None or limits is None:
            return None
        return "fail" if factor > limits[1] else "warn" if factor < limits[0] else "pass"

    @cached_property
    def normalised(self) -> FloatArray:
        """Each residual over its own standard deviation; NaN where nothing checks it."""
        return self.residuals / np.where(self.residual_sd > 0, self.residual_sd, math.nan)

    @property
    def flagged(self) -> BoolArray:
        return np.abs(self.normalised) > NORMAL_95

    @property
    def unchecked(self) -> BoolArray:
        return self.redundancy < UNCHECKED_BELOW

    @property
    def worst(self) -> int | None:
        """The row of the largest normalised residual."""
        sizes = np.abs(self.normalised)
        return int(np.nanargmax(sizes)) if np.isfinite(sizes).any() else None

    @property
    def blunder_limit(self) -> float:
        """The normalised residual that chance alone passes in only 5% of networks this size.

        One sound observation in twenty is flagged at 1.96, so a flag alone is not a blunder.
        """
        tested = max(1, int(np.isfinite(self.normalised).sum()))
        return float(-ndtri(SIGNIFICANCE / 2 / tested))
