"""The sparse engine against dense textbook formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.linalg import block_diag

from surveyheights.networks.engine import FreeDatum, analyse, solve
from surveyheights.networks.factor import UndeterminedError
from surveyheights.networks.statistics import NetworkStatistics
from surveyheights.networks.weights import BadCovarianceError, ObservationWeights


def differences(pairs, size, held=()):
    design = np.zeros((len(pairs) + len(held), size))
    for row, (start, end) in enumerate(pairs):
        design[row, [start, end]] = -1, 1
    design[len(pairs) + np.arange(len(held)), list(held)] = 1
    return sparse.csr_array(design)


def solve_with(design, sd, datum=None):
    weights = ObservationWeights.independent(np.broadcast_to(sd, design.shape[0]) ** 2.0)
    return solve(design, np.linspace(0, 0.01, design.shape[0]), weights, datum)


@given(st.integers(0, 10_000), st.integers(1, 40))
def test_every_statistic_agrees_with_the_dense_formulas(seed, size):
    random = np.random.default_rng(seed)
    blocks = [random.uniform(0.5, 2, size), 0.7]
    for width in (3, 3, 1, 9, 3):
        root = random.normal(size=(width, width + 2))
        blocks.append(root @ root.T)
    covariance = block_diag(np.diag(blocks[0]), *blocks[1:])
    # Whole numbers, so that entries of the normal matrix and its factor cancel exactly.
    design = random.integers(-1, 2, (len(covariance), size)) * 1.0
    design *= random.random(design.shape) < 3 / size
    design[:size] = np.tril(design[:size], -1) + 2 * np.eye(size)
    misclosures = random.normal(size=len(design))

    solution = solve(sparse.csr_array(design), misclosures, ObservationWeights.of_blocks(blocks))
    analysis = analyse(solution)

    weight = np.linalg.inv(covariance)
    inverse = np.linalg.inv(design.T @ weight @ design)
    corrections = inverse @ design.T @ weight @ misclosures
    residuals = design @ corrections - misclosures
    of_residuals = covariance - design @ inverse @ design.T
    statistics = analysis.statistics
    assert solution.corrections == pytest.approx(corrections, abs=1e-9)
    assert statistics.residual_sd**2 == pytest.approx(of_residuals.diagonal(), abs=1e-7)
    assert statistics.redundancy == pytest.approx((of_residuals @ weight).diagonal(), abs=1e-7)
    assert statistics.variance_factor == pytest.approx(residuals @ weight @ residuals / 20)
    assert analysis.covariance.blocks(np.arange(size)) == pytest.approx(inverse, abs=1e-9)
    functions = analysis.covariance.of_functions(sparse.csr_array(design))
    assert functions == pytest.approx(statistics.adjusted_sd**2, abs=1e-9)


def test_a_free_datum_agrees_with_the_bordered_normal_equations():
    pairs = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3), (4, 5)]
    design, sd = differences(pairs, 6), np.linspace(0.001, 0.004, 7)
    chosen = np.array([[1.0, 0, 1, 0, 0, 1]]).T
    solution = solve_with(design, sd, FreeDatum(np.ones((6, 1)), chosen))
    analysis = analyse(solution)

    weighted = design.toarray() / sd[:, None] ** 2
    bordered = np.block([[design.T @ weighted, chosen], [chosen.T, np.zeros((1, 1))]])
    inverse = np.linalg.inv(bordered)[:6, :6]
    expected = inverse @ weighted.T @ np.linspace(0, 0.01, 7)
    assert solution.corrections == pytest.approx(expected, abs=1e-12)
    assert analysis.covariance.blocks(np.arange(6)) == pytest.approx(inverse, abs=1e-15)
    assert analysis.statistics.dof == 2
    assert np.isnan(analysis.statistics.normalised[-1])


@pytest.mark.parametrize("sd", [0.001, np.array([1e-4, 3.0, 7e-4, 11.0, 0.3, 1e-3])])
def test_undetermined_unknowns_are_named_whatever_the_weights(sd):
    design = differences([(0, 1), (2, 3), (3, 4), (4, 2), (1, 6)], 7, held=[0])
    with pytest.raises(UndeterminedError) as caught:
        solve_with(design, sd)
    assert caught.value.unknowns.tolist() == [2, 3, 4, 5]
    assert not caught.value.weights_to_blame


def test_a_long_chain_is_not_mistaken_for_a_defect():
    size = 3000
    design = sparse.csr_array(sparse.eye_array(size) - sparse.eye_array(size, k=-1))
    variances = analyse(solve_with(design, 0.002)).covariance.variances
    assert variances == pytest.approx(0.002**2 * np.arange(1, size + 1), rel=1e-7)


def test_weights_too_far_apart_for_arithmetic_are_blamed():
    with pytest.raises(UndeterminedError) as caught:
        solve_with(differences([(0, 1)], 3, held=[0, 2]), np.array([1e-7, 100, 1]))
    assert caught.value.weights_to_blame
    assert caught.value.unknowns.tolist() == [0, 1]


def test_with_everything_fixed_the_misclosures_are_tested():
    statistics = analyse(solve_with(sparse.csr_array((2, 0)), 0.002)).statistics
    assert statistics.normalised == pytest.approx([0, -5])
    assert statistics.dof == 2


@pytest.mark.parametrize("bad", [0.0, -1.0, np.nan, np.array([[1.0, 2], [2, 1]])])
def test_a_bad_covariance_gives_its_row(bad):
    with pytest.raises(BadCovarianceError) as caught:
        ObservationWeights.of_blocks([1.0, np.eye(2), bad])
    assert caught.value.row == 3


@pytest.mark.parametrize(("factor", "verdict"), [(0.84, "warn"), (1.169, "pass"), (1.171, "fail")])
def test_the_global_test_has_dynadjusts_limits(factor, verdict):
    ones = np.ones(300)
    statistics = NetworkStatistics(ones, ones, ones, ones, factor * 288, 12)
    assert statistics.limits == pytest.approx((0.843, 1.170), abs=5e-4)
    assert statistics.global_test == verdict
