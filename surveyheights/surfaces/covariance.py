"""The covariance of a signal, C₀(1 + d/a)·exp(−d/a), and its estimation from the marks."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ..arrays import FloatArray, IntArray
from ..errors import RefusedError
from .fitted import Samples
from .outline import SAME_PLACE
from .samples import chosen_samples

_NOISE_RATIOS = (1e-9, 1e3)
# Keeps the matrix positive definite with marks at one place, however heavily they are weighted.
_LEAST_NOISE = 1e-10
# As a multiple of the control's extent. Beyond it only C₀/a³ matters, and the fit stays the same.
_LONGEST_DISTANCE = 2.0
# The likelihood can have several peaks, so the climb starts from the best of a coarse search.
_SEARCH_DISTANCES, _SEARCH_RATIOS = 4, (1e-6, 1e-4, 1e-2, 1.0)
_SEARCH_MARKS = 200
# Metres squared: keeps the logarithm finite where the trend alone fits exactly.
_LEAST_SQUARES = 1e-20


@dataclass(frozen=True)
class CovarianceShape:
    """With C₀, which has a closed form, these are the three parameters."""

    distance: float
    """a, in metres."""
    noise_ratio: float
    """The noise variance of a mark of unit weight, over C₀."""

    def noise(self, samples: Samples) -> FloatArray:
        """Each mark's noise variance, over C₀."""
        return np.maximum(self.noise_ratio / samples.weights, _LEAST_NOISE)


@dataclass(frozen=True, eq=False)
class Factored:
    """The marks' covariance over C₀, as K = LLᵀ, and the trend by generalised least squares."""

    lower: FloatArray
    trend_basis: FloatArray
    """Q of QR = L⁻¹X, for the trend's design matrix X."""
    trend_triangle: FloatArray
    trend: FloatArray
    whitened: FloatArray
    """L⁻¹ times what the trend leaves of the values."""

    @property
    def dof(self) -> int:
        return len(self.whitened) - len(self.trend)

    @property
    def squares(self) -> float:
        return max(float(self.whitened @ self.whitened), _LEAST_SQUARES)

    @property
    def deviance(self) -> float:
        """−2 log of the restricted likelihood at the best C₀, less a constant."""
        diagonals = np.concatenate([self.lower.diagonal(), self.trend_triangle.diagonal()])
        return self.dof * math.log(self.squares) + 2 * float(np.log(np.abs(diagonals)).sum())

    def inverse_lower(self) -> FloatArray:
        inverse: FloatArray = lapack.dtrtri(self.lower, lower=1)[0]
        return inverse


def distances(easting: FloatArray, northing: FloatArray, samples: Samples) -> FloatArray:
    """A row for each position and a column for each sample."""
    marks = np.column_stack([samples.easting, samples.northing])
    return cdist(np.column_stack([easting, northing]), marks)


def correlation(spans: FloatArray, distance: float) -> FloatArray:
    """(1 + d/a)·exp(−d/a)."""
    scaled = spans / -distance
    result = np.exp(scaled)
    result *= np.subtract(1, scaled, out=scaled)
    return result


def factorise(
    samples: Samples, spans: FloatArray, design: FloatArray, shape: CovarianceShape
) -> Factored:
    matrix = correlation(spans, shape.distance)
    matrix[np.diag_indices_from(matrix)] += shape.noise(samples)
    # The transpose is the same matrix in LAPACK's order, so it is factored in place.
    lower, failed = lapack.dpotrf(matrix.T, lower=1, overwrite_a=1)
    if failed:
        raise RefusedError("collocation cannot be solved for these marks. Choose another surface.")
    mean = samples.values.mean()
    solved = lapack.dtrtrs(lower, np.column_stack([design, samples.values - mean]), lower=1)[0]
    basis, triangle = np.linalg.qr(solved[:, :-1])
    projected = basis.T @ solved[:, -1]
    trend = np.linalg.solve(triangle, projected)
    trend[0] += mean
    return Factored(lower, basis, triangle, trend, solved[:, -1] - basis @ projected)


def spread_rows(count: int, most: int) -> IntArray:
    """The rows of a sample that is the same on every run."""
    return np.argsort(np.arange(count) * (math.sqrt(5) - 1) / 2 % 1)[:most]


def estimate_shape(samples: Samples, design: FloatArray) -> CovarianceShape:
    """Restricted maximum likelihood."""
    spans = distances(samples.easting, samples.northing, samples)
    nearest = np.where(spans > SAME_PLACE, spans, spans.max()).min(axis=1)
    # A signal that dies away between neighbouring marks cannot be told from noise.
    reach = float(np.median(nearest)) / 2, _LONGEST_DISTANCE * float(spans.max())
    best = minimize(
        _deviance_and_gradient,
        np.log(_coarse_search(samples, design, reach)),
        args=(samples, spans, design),
        jac=True,
        method="L-BFGS-B",
        bounds=np.log([reach, _NOISE_RATIOS]).tolist(),
        options={"ftol": 1e-8, "gtol": 1e-3},
    )
    return CovarianceShape(*np.exp(best.x).tolist())


def _coarse_search(
    samples: Samples, design: FloatArray, reach: tuple[float, float]
) -> tuple[float, float]:
    rows = spread_rows(len(samples), _SEARCH_MARKS)
    few = chosen_samples(samples, rows)
    spans = distances(few.easting, few.northing, few)
    # Only the whole of the marks is known to fix a plane.
    trend = design[rows] if len(few) == len(samples) else design[rows, :1]
    # The ends of the range are left to the climb.
    trials = np.geomspace(*reach, 2 * _SEARCH_DISTANCES + 1)[1::2].tolist()
    return min(
        ((distance, ratio) for distance in trials for ratio in _SEARCH_RATIOS),
        key=lambda pair: factorise(few, spans, trend, CovarianceShape(*pair)).deviance,
    )


def _deviance_and_gradient(
    logarithms: FloatArray, samples: Samples, spans: FloatArray, design: FloatArray
) -> tuple[float, FloatArray]:
    """For each parameter the slope is tr(P·dK) − αᵀ·dK·α / C₀, where α = Py."""
    shape = CovarianceShape(*np.exp(logarithms).tolist())
    factored = factorise(samples, spans, design, shape)
    # P = K⁻¹ − GGᵀ, and α/√C₀ enters the slope just as a column of G does.
    scaled_values = factored.whitened * math.sqrt(factored.dof / factored.squares)
    columns = np.column_stack([factored.trend_basis, scaled_values])
    columns = lapack.dtrtrs(factored.lower, columns, lower=1, trans=1)[0]
    half_inverse = lapack.dpotri(factored.lower, lower=1)[0].T
    scaled = spans / shape.distance
    by_distance = scaled * scaled * np.exp(-scaled)
    noise = shape.noise(samples)
    # LAPACK fills one triangle of K⁻¹, and by_distance is symmetric with a zero diagonal.
    gradient = [
        2 * np.vdot(half_inverse, by_distance) - np.vdot(columns, by_distance @ columns),
        noise @ (half_inverse.diagonal() - (columns**2).sum(axis=1)),
    ]
    return factored.deviance, np.array(gradient)
