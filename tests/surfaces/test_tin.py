import numpy as np
import pytest
from support.surface_cases import EAST, NORTH, position_of, without

from surveyheights.surfaces.samples import make_samples
from surveyheights.surfaces.tin import TinSurface


def test_a_pyramid():
    tin = TinSurface(make_samples([0, 100, 100, 0, 50], [0, 0, 100, 100, 50], [1, 1, 1, 1, 2]))
    position = np.array([50, 25, 50, 50, 50.0]), np.array([25, 25, 0, -0.005, -0.02])
    assert tin.value(*position) == pytest.approx([1.5, 1.5, 1, 1, np.nan], nan_ok=True)
    assert tin.extrapolated(*position).tolist() == [False] * 4 + [True]
    assert (tin.statistics.predicted, tin.statistics.loo_rms) == (1, pytest.approx(1))
    assert tin.variance(*position) == pytest.approx([1] * 4 + [np.nan], nan_ok=True)
    assert tin.coverage_factor == pytest.approx(12.706, abs=5e-4)


def test_a_mark_with_many_neighbours_is_predicted():
    random = np.random.default_rng(2)
    ring = np.append(random.uniform(990, 1010, 30) * np.exp(2j * np.pi * np.arange(30) / 30), 5)
    marks = make_samples(EAST + ring.real, NORTH + ring.imag, random.normal(size=31))
    expected = TinSurface(without(marks, 30)).value(*position_of(marks, 30)) - marks.values[30]
    assert TinSurface(marks).statistics.loo_residuals[30:] == pytest.approx(expected)


def test_a_regular_grid_of_marks_leaves_only_its_corners_unpredicted():
    east, north = np.mgrid[0:600:100, 0:500:100].reshape(2, -1)
    fit = TinSurface(
        make_samples(EAST + east, NORTH + north, 1e-3 * east - 2e-3 * north)
    ).statistics
    assert fit.predicted == 30 - 4
    assert fit.loo_rms < 1e-9
