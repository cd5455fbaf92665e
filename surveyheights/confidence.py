"""The one level of confidence, 95%, at which everything is tested and stated.

Every fit needs these two distributions, and SciPy takes longer to load than a fit takes to run.
The tests hold them to its answers.
"""

import math
from functools import lru_cache
from typing import Final

import numpy as np

SIGNIFICANCE: Final = 0.05
NORMAL_95: Final = 1.96
"""Turns a known standard deviation into a 95% uncertainty."""

_LAST_NEWTON_STEP = 1e-7
"""Each step squares the error, so nothing is left after one this small."""
_LAST_TERM = 1e-15
_MOST_STEPS = 10_000


@lru_cache(maxsize=256)
def student_factor(dof: float, tail: float = SIGNIFICANCE) -> float:
    """The two-sided quantile of Student's t; NaN with no degrees of freedom."""
    if not dof > 0:
        return math.nan
    # The tail's logarithm is concave in that of t²/dof, so Newton's method cannot go astray.
    log_odds = math.log(NORMAL_95**2 / dof)
    for _ in range(_MOST_STEPS):
        log_tail, log_density = _beta_tail(log_odds, dof / 2, 0.5)
        step = (log_tail - math.log(tail)) * math.exp(log_tail - log_density)
        log_odds += step
        if abs(step) < _LAST_NEWTON_STEP * max(abs(log_odds), 1.0):
            with np.errstate(over="ignore"):
                return float(math.sqrt(dof) * np.exp(log_odds / 2))
    raise ArithmeticError(f"Student's t has no quantile for {tail} at {dof} degrees of freedom")


def is_beyond_chance(misses: int, tries: int) -> bool:
    """True if so many results outside their 95% uncertainty would be rare, were it right."""
    if misses < 2:
        return False
    log_odds = math.log((1 - SIGNIFICANCE) / SIGNIFICANCE)
    return _beta_tail(log_odds, misses, tries - misses + 1)[0] < math.log(SIGNIFICANCE)


def _beta_tail(log_odds: float, a: float, b: float) -> tuple[float, float]:
    """Logarithms of the incomplete beta function I(x; a, b) and of its fall per unit of log odds.

    The odds are (1 − x) / x, which loses no digits at either end.
    """
    log_x, log_rest = -np.logaddexp(0.0, [log_odds, -log_odds])
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    log_density = float(a * log_x + b * log_rest - log_beta)
    # The fraction converges quickly below the mean; above it, I(x; a, b) = 1 − I(1 − x; b, a).
    if (x := math.exp(log_x)) < (a + 1) / (a + b + 2):
        return log_density - math.log(a * _continued_fraction(x, a, b)), log_density
    other_side = math.exp(log_density) / (b * _continued_fraction(math.exp(log_rest), b, a))
    return math.log1p(-other_side), log_density


def _continued_fraction(x: float, a: float, b: float) -> float:
    """1 + d₁/(1 + d₂/(1 + …)) of the incomplete beta function, by Lentz's method."""
    value, numerators, denominators = 1.0, 1.0, math.inf
    for index in range(1, _MOST_STEPS):
        half = index // 2
        above = -(a + half) * (a + b + half) if index % 2 else half * (b - half)
        term = above * x / ((a + (index - 1)) * (a + index))
        numerators, denominators = 1 + term / numerators, 1 + term / denominators
        value *= numerators / denominators
        if index % 2 and abs(numerators / denominators - 1) < _LAST_TERM:
            return value
    raise ArithmeticError(f"the incomplete beta function did not converge at {x}, {a} and {b}")
