import numpy as np
import pytest
from support.surface_cases import EAST, NORTH, position_of, scattered, without

from surveyheights.surfaces import collocation
from surveyheights.surfaces.collocation import CollocationSurface, fit_collocation
from surveyheights.surfaces.covariance import CovarianceShape, estimate_shape
from surveyheights.surfaces.samples import make_samples


def covariance(first, second, distance):
    gaps = np.hypot(
        first.easting[:, None] - second.easting, first.northing[:, None] - second.northing
    )
    return (1 + gaps / distance) * np.exp(-gaps / distance)


def trend(marks, order):
    columns = [np.ones(len(marks)), (marks.easting - EAST) / 1e4, (marks.northing - NORTH) / 1e4]
    return np.column_stack(columns[: 1 + 2 * order])


@pytest.mark.parametrize("order", [0, 1])
def test_against_the_bordered_equations_of_kriging(order):
    marks, new = scattered(30, weighted=True), scattered(20, seed=9)
    surface = CollocationSurface(marks, order, CovarianceShape(12_000, 0.05))
    design = trend(marks, order)
    among = covariance(marks, marks, 12_000) + np.diag(0.05 / marks.weights)
    bordered = np.block([[among, design], [design.T, np.zeros((design.shape[1],) * 2)]])
    right = np.hstack([covariance(new, marks, 12_000), trend(new, order)]).T
    shares = np.linalg.solve(bordered, right)
    position = new.easting, new.northing
    assert surface.value(*position) == pytest.approx(marks.values @ shares[:30], abs=1e-10)
    expected = surface.signal_variance * (1.05 - (shares * right).sum(axis=0))
    assert surface.variance(*position) == pytest.approx(expected, rel=1e-9)


def test_leave_one_out_equals_refitting_with_the_same_covariance():
    marks = scattered(30, noise=0.04, weighted=True)
    surface = fit_collocation(marks)
    for row in range(30):
        others = CollocationSurface(without(marks, row), surface.trend_order, surface.shape)
        error = others.value(*position_of(marks, row))[0] - marks.values[row]
        own_noise = others.noise_variance * (1 / marks.weights[row] - 1)
        sd = np.sqrt(others.variance(*position_of(marks, row))[0] + own_noise)
        assert surface.statistics.loo_residuals[row] == pytest.approx(error, abs=1e-8)
        assert surface.statistics.studentised[row] == pytest.approx(error / sd, rel=1e-5)


def drawn_from(distance, signal, noise, count):
    marks = scattered(count)
    among = signal**2 * covariance(marks, marks, distance) + noise**2 * np.eye(count)
    values = np.linalg.cholesky(among) @ np.random.default_rng(6).standard_normal(count)
    return make_samples(marks.easting, marks.northing, values)


@pytest.mark.parametrize("order", [0, 1])
def test_no_other_covariance_has_a_greater_restricted_likelihood(order):
    marks = drawn_from(5000, 0.1, 0.03, 60)
    design = trend(marks, order)
    # By definition: the likelihood of the contrasts that the trend cannot reach.
    contrasts = np.linalg.svd(design)[0][:, design.shape[1] :]
    values = contrasts.T @ marks.values

    def deviance(distance, ratio):
        among = contrasts.T @ (covariance(marks, marks, distance) + ratio * np.eye(60)) @ contrasts
        squares = values @ np.linalg.solve(among, values)
        return len(values) * np.log(squares) + np.linalg.slogdet(among)[1]

    shape = estimate_shape(marks, design)
    rivals = [(a, r) for a in np.geomspace(2e3, 1e5, 15) for r in np.geomspace(1e-5, 10, 15)]
    steps = (0.98, 1, 1.02)
    rivals += [(shape.distance * a, shape.noise_ratio * r) for a in steps for r in steps]
    assert deviance(shape.distance, shape.noise_ratio) <= min(deviance(*r) for r in rivals) + 1e-6


@pytest.mark.parametrize("most", [1000, 250])
def test_the_true_parameters_are_recovered_from_all_the_marks_or_from_some(monkeypatch, most):
    monkeypatch.setattr(collocation, "MOST_ESTIMATED_FROM", most)
    surface = fit_collocation(drawn_from(3000, 0.1, 0.02, 400))
    found = surface.shape.distance, surface.signal_variance**0.5, surface.noise_variance**0.5
    assert found == pytest.approx((3000, 0.1, 0.02), rel=0.25)
    assert surface.statistics.predicted == 400
    assert ("from 250 of the marks" in " ".join(surface.equation().lines)) == (most == 250)


def test_a_height_beside_a_mark_is_never_promised_to_be_perfect():
    marks = scattered(25, noise=0)
    surface = fit_collocation(marks)
    assert surface.noise_variance**0.5 < 0.002
    assert surface.variance(*position_of(marks, 0))[0] ** 0.5 > 0.2 * surface.statistics.loo_rms
