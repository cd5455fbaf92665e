import numpy as np
import pytest
from scipy import stats
from support.surface_cases import EAST, NORTH, position_of, scattered, without

from surveyheights.errors import RefusedError
from surveyheights.surfaces.polynomial import Plane, fit_polynomial
from surveyheights.surfaces.registry import SURFACES
from surveyheights.surfaces.samples import make_samples


def test_weighted_plane_against_the_normal_equations():
    marks = scattered(12, weighted=True)
    surface = fit_polynomial(marks, 1)
    design = np.column_stack([np.ones(12), marks.easting - EAST, marks.northing - NORTH])
    cofactor = np.linalg.inv(design.T * marks.weights @ design)
    solution = cofactor @ design.T @ (marks.weights * marks.values)
    variance = marks.weights @ (design @ solution - marks.values) ** 2 / 9
    new = np.array([1, 40_000, -7000])
    position = np.array([EAST + 40_000]), np.array([NORTH - 7000])
    assert surface.value(*position) == pytest.approx(new @ solution, abs=1e-10)
    assert surface.variance(*position) == pytest.approx(variance * (1 + new @ cofactor @ new))
    assert surface.coverage_factor == pytest.approx(2.262, abs=5e-4)
    assert surface.statistics.redundancy.sum() == pytest.approx(9)
    slope = surface.equation().parameters[1]
    assert slope.value / slope.sd == pytest.approx(solution[1] / np.sqrt(variance * cofactor[1, 1]))


def test_studentised_residual_is_the_error_of_prediction_over_its_standard_deviation():
    marks = scattered(14, weighted=True)
    fit = fit_polynomial(marks, 2).statistics
    for row in range(14):
        others = fit_polynomial(without(marks, row), 2)
        own_noise = others.statistics.sigma0**2 * (1 / marks.weights[row] - 1)
        sd = np.sqrt(others.variance(*position_of(marks, row))[0] + own_noise)
        assert fit.studentised[row] == pytest.approx(fit.loo_residuals[row] / sd)
    assert fit.suspect_limit == pytest.approx(stats.t.isf(0.025 / 14, 7))


def test_fourth_order_is_exact_far_from_the_origin():
    def quartic(easting, northing):
        east, north = (easting - EAST) / 25_000, (northing - NORTH) / 25_000
        return 30 + east**4 - 2 * east * north**3 + north**2

    surface, new = fit_polynomial(scattered(30, noise=0, truth=quartic), 4), scattered(9, seed=4)
    position = new.easting, new.northing
    assert surface.value(*position) == pytest.approx(quartic(*position), abs=1e-10)


def test_a_plane_along_a_corridor_is_given_in_grid_coordinates():
    easting = EAST + np.array([0, 3000, 6100, 9000.0])
    northing = NORTH + np.array([0, -4100, -8000, -12_050.0])
    marks = make_samples(easting, northing, -3e-5 * easting + 1e-5 * northing - 40)
    plane = fit_polynomial(marks, 1).plane()
    assert (plane.a, plane.b, plane.c) == pytest.approx((-3e-5, 1e-5, -40), rel=1e-7)
    assert fit_polynomial(marks, 0).plane() is None
    assert SURFACES["line"].fit(marks).plane() is None


def test_direction_is_a_whole_circle_bearing():
    assert Plane(-1e-5, 0, 0).direction_deg == 270


def test_a_mark_that_alone_fixes_the_tilt_is_unchecked_and_not_predicted():
    marks = make_samples([0, 100, 200, 300, 150], [0, 0, 0, 0, 200], [1, 1.01, 0.99, 1, 9])
    fit = fit_polynomial(marks, 1).statistics
    assert fit.unchecked.tolist() == [False] * 4 + [True]
    assert fit.predicted == 4
    assert not fit.suspect.any()


def test_line_interpolates_between_two_marks_and_is_level_across():
    line = SURFACES["line"].fit(make_samples([0, 600], [0, 800], [10, 11]))
    # A quarter along; 99 m and 101 m to the side of that; each end; and past an end.
    easting = np.array([150, 150 + 0.8 * 99, 150 - 0.8 * 101, 0, 600, 600.6])
    northing = np.array([200, 200 - 0.6 * 99, 200 + 0.6 * 101, 0, 800, 800.8])
    assert line.value(easting, northing) == pytest.approx([10.25] * 3 + [10, 11, 11.001])
    assert np.flatnonzero(line.extrapolated(easting, northing)).tolist() == [2, 5]


def test_weights_are_relative_to_the_median():
    marks = make_samples([0] * 4, [0] * 4, [0] * 4, [0.01, 0.02, np.nan, 0.04])
    assert marks.weights.tolist() == [4, 1, 1, 0.25]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (([0], [0], [0], [0.0]), "above zero"),
        (([0], [0], [0], [np.inf]), "above zero"),
        (([0], [np.nan], [0]), "no position"),
        (([0, 1], [0], [0]), "one easting"),
    ],
)
def test_bad_samples_are_refused(columns, cause):
    with pytest.raises(RefusedError, match=cause):
        make_samples(*columns)
