from dataclasses import replace

import numpy as np
import pytest
from support.simulated_3d import SECOND, Survey, deflections, smooth_geoid

from surveyheights.networks.geocentric.equations import Readings, linearise
from surveyheights.networks.geocentric.geoid_error import ERROR_SURFACES, ErrorSurface
from surveyheights.networks.geocentric.records import ANGLES, WITH_SET_UP, Kind
from surveyheights.networks.geocentric.sites import Sites

SET_UP = (1.6, 2.3)


def triangle(size, latitude=-36.7, longitude=146.9):
    """Three stations about `size` metres apart, with sights that are far from level."""
    step, rise = size / 1e5, min(size / 4, 900)
    return {
        "A": (latitude, longitude, 300.0),
        "B": (latitude + 0.6 * step, longitude + 0.9 * step, 300 + rise),
        "C": (latitude - 0.8 * step, longitude + 0.3 * step, 300 - rise / 5),
    }


def readings_of(kind, refraction=0.0):
    set_up = SET_UP if kind in WITH_SET_UP else (0.0, 0.0)
    return Readings(np.arange(kind.station_count)[:, None], *np.array(set_up)[:, None], refraction)


def sites_of(places, separation, xi, eta):
    latitude, longitude, height = np.array(list(places.values())).T
    return Sites(*np.radians([latitude, longitude]), height, *np.array([separation, xi, eta]))


def nudged(sites, station, column, step):
    change = np.zeros((3, 6))
    change[station, column] = step
    values = np.array([sites.separation, sites.xi, sites.eta]) + change[:, 3:].T
    moved = sites.at(sites.xyz + change[:, :3]) if column < 3 else sites
    return replace(moved, separation=values[0], xi=values[1], eta=values[2])


@pytest.mark.parametrize("kind", Kind)
@pytest.mark.parametrize("where", [(80,), (60_000,), (3000, 62.0, -179.9)])
def test_derivatives_agree_with_numerical_ones(kind, where):
    deflected = np.array([[-9, 4, 7], [12, -5, 3]]) * SECOND
    sites = sites_of(triangle(*where), [12.0, 12.4, 11.7], *deflected)
    readings = readings_of(kind, refraction=0.13)
    analytic = linearise(kind, sites, readings)[1][:, 0]
    numerical = np.zeros_like(analytic)
    for station, column in np.ndindex(analytic.shape):
        step = min(where[0] / 4000, 1.0) if column < 4 else 1e-5
        up, down = (
            linearise(kind, nudged(sites, station, column, sign * step), readings)[0][0]
            for sign in (1, -1)
        )
        numerical[station, column] = (up - down) / (2 * step)
    # Leaving out the turning of the local frame would be wrong by 1% on the long lines.
    for columns in (slice(0, 4), slice(4, 6)):
        tolerance = 1e-6 * np.abs(analytic[:, columns]).max()
        assert analytic[:, columns] == pytest.approx(numerical[:, columns], abs=tolerance)
    assert np.abs(analytic).max() > 0


@pytest.mark.parametrize("kind", list(Kind)[8:])
@pytest.mark.parametrize("size", [80, 9000])
def test_values_agree_with_the_textbook_formulas(kind, size):
    survey = Survey(triangle(size), refraction=0.13)
    places = [place[:2] for place in survey.places.values()]
    xi, eta = np.array([deflections(smooth_geoid, *place) for place in places]).T
    sites = sites_of(survey.places, [smooth_geoid(*place) for place in places], xi, eta)
    set_up = SET_UP if kind in WITH_SET_UP else (0.0, 0.0)
    expected = survey.true_value(kind.value, "ABC"[: kind.station_count], set_up)
    value = linearise(kind, sites, readings_of(kind, 0.13))[0][0]
    assert value == pytest.approx(expected, abs=0.001 * SECOND if kind in ANGLES else 2e-5)


def test_a_plumb_line_that_leans_north_lessens_a_zenith_angle_to_the_north():
    places = {"A": (-36.7, 146.9, 0.0), "B": (-36.69, 146.9, 0.0)}
    level, leaning = (
        linearise(
            Kind.ZENITH_ANGLE,
            sites_of(places, [0, 0], [xi, 0], [0, 0]),
            readings_of(Kind.ZENITH_ANGLE),
        )[0]
        for xi in (0, 10 * SECOND)
    )
    assert (leaning - level) / SECOND == pytest.approx(-10, abs=1e-6)


@pytest.mark.parametrize("key", ERROR_SURFACES)
def test_an_error_deflects_the_vertical_by_its_slopes(key):
    latitude, longitude = np.array([[-36.2, -37.3, -36.9], [146.1, 146.6, 147.8]])
    surface = ErrorSurface.over(key, *np.radians([latitude, longitude]), with_offset=False)
    functions = surface.functions(*np.radians([latitude, longitude]))
    for term in range(len(surface.terms)):

        def error(*place, term=term):
            return surface.functions(*np.radians(place)[:, None])[0, 0, term]

        slopes = np.array(
            [deflections(error, *place) for place in zip(latitude, longitude, strict=True)]
        )
        assert pytest.approx(slopes, abs=1e-5 * np.abs(slopes).max()) == functions[1:, :, term].T
    assert functions[0].mean(axis=0) == pytest.approx(0, abs=1e-9)
