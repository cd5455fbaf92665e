"""Round numbers for axes, contours, keys and scale bars."""

import math

import numpy as np

from surveyheights.arrays import FloatArray

from .frame import Span

_ROUNDING = 1e-9
_DIGITS = (1, 2, 5, 10)


def round_above(value: float) -> float:
    """The least of 1, 2, 5, 10, 20 and so on that is not below the value."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(digit * power for digit in _DIGITS if digit * power >= value * (1 - _ROUNDING))


def round_below(value: float) -> float:
    """The greatest of 1, 2, 5, 10, 20 and so on that is not above the value."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(digit * power for digit in _DIGITS if digit * power <= value * (1 + _ROUNDING))


def multiples(span: Span, step: float) -> FloatArray:
    """The multiples of the step that lie in the span."""
    first, last = math.ceil(span.low / step - _ROUNDING), math.floor(span.high / step + _ROUNDING)
    return np.arange(first, last + 1, dtype=np.float64) * step


def decimals_for(step: float) -> int:
    """The decimals that tell one multiple of a round step from the next."""
    return max(0, -math.floor(math.log10(step) + _ROUNDING))


def number(value: float, decimals: int, *, signed: bool = False) -> str:
    """A figure with a true minus sign, and with spaces between thousands if it is long."""
    sign = "+" if signed and round(value, decimals) else ""
    grouping = "," if abs(value) >= 10_000 else ""
    return f"{value:{sign}z{grouping}.{decimals}f}".replace(",", " ").replace("-", "−")
