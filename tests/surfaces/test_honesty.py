"""90 to 100% of marks left out fall inside the 95% uncertainty, which is not padded to hold them.

Each mark is left out of everything, the choice of covariance and of smoothing included.
"""

import numpy as np
import pytest
from support.surface_cases import melbourne, position_of, samples_from, scattered, without

from surveyheights.geoids.opening import open_grid_geoid
from surveyheights.surfaces.registry import SURFACES

KEYS = ["order0", "order1", "order2", "order3", "collocation", "mesh", "tin"]


def assert_honest(errors, uncertainties):
    assert np.mean(np.abs(errors) <= uncertainties) >= 0.9
    assert 1.5 <= np.median(uncertainties) / np.sqrt(np.mean(errors**2)) <= 3


def left_out(key, marks):
    rows = []
    for row in range(len(marks)):
        surface, position = SURFACES[key].fit(without(marks, row)), position_of(marks, row)
        uncertainty = surface.coverage_factor * np.sqrt(surface.variance(*position)[0])
        rows.append((surface.value(*position)[0] - marks.values[row], uncertainty))
    return np.array([row for row in rows if np.isfinite(row[0])]).T


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("geoid", [None, "egm2008"])
def test_south_australia(samples, key, geoid):
    marks = samples_from(samples / "sa_control.csv", geoid=geoid and open_grid_geoid(geoid))
    assert_honest(*left_out(key, marks))


@pytest.mark.parametrize("key", KEYS)
def test_melbourne(outside, key):
    assert_honest(*left_out(key, melbourne(outside)))


@pytest.mark.parametrize("key", ["order3", "collocation", "mesh"])
def test_auvergne(outside, key):
    assert_honest(*left_out(key, samples_from(outside / "auvergne" / "control.csv", "EPSG:4326")))


@pytest.mark.parametrize("key", ["order2", "collocation", "mesh"])
def test_fresh_points(key):
    """One job's σ₀ is high or low by chance, so ten jobs are pooled."""
    fresh = scattered(500, seed=99)
    position = fresh.easting, fresh.northing
    surfaces = [SURFACES[key].fit(scattered(100, seed=seed)) for seed in range(10)]
    assert_honest(
        np.array([surface.value(*position) - fresh.values for surface in surfaces]),
        np.array([s.coverage_factor * np.sqrt(s.variance(*position)) for s in surfaces]),
    )
