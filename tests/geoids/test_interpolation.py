from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pyproj import Geod
from scipy.interpolate import RegularGridInterpolator
from support import geoid_grids as grids
from support.geoid_grids import at, geoid_of, patch, places, slope

from surveyheights.errors import RefusedError
from surveyheights.geoids import tiles
from surveyheights.geoids.grid import GeoidGrid


def rough(rows=150, columns=200, south=-40.0, west=140.0, step=0.05):
    values = np.random.default_rng(2).uniform(-5, 5, (rows, columns))
    return GeoidGrid(south, west, step, step, values)


def anywhere(grid, count):
    lattice, random = grid.lattice, np.random.default_rng(3)
    return (
        random.uniform(lattice.south, lattice.north, count),
        random.uniform(lattice.west, lattice.east, count),
    )


def keys_kernel(distance):
    """Cubic convolution with a = −1/2, which is Catmull-Rom by another derivation."""
    d = np.abs(distance)
    return np.where(d < 1, 1.5 * d**3 - 2.5 * d**2 + 1, -0.5 * d**3 + 2.5 * d**2 - 4 * d + 2)


def test_bicubic_is_cubic_convolution_with_repeated_edges():
    grid = rough()
    latitude, longitude = anywhere(grid, 3000)
    padded = np.pad(grid.values, 2, mode="edge")
    row, column = (latitude + 40) / 0.05 + 2, (longitude - 140) / 0.05 + 2
    expected = sum(
        padded[row.astype(int) + up, column.astype(int) + across]
        * keys_kernel(row % 1 - up)
        * keys_kernel(column % 1 - across)
        for up in range(-1, 3)
        for across in range(-1, 3)
    )
    assert geoid_of(grid).separation(latitude, longitude) == pytest.approx(expected, abs=1e-9)


def test_bilinear_agrees_with_scipy():
    grid = rough()
    where = anywhere(grid, 3000)
    peer = RegularGridInterpolator((grid.lattice.latitudes, grid.lattice.longitudes), grid.values)
    assert geoid_of(grid, "bilinear").separation(*where) == pytest.approx(peer(where), abs=1e-9)


@pytest.mark.parametrize("size", [2, 64, 65, 128])
def test_the_corners_are_inside_and_a_step_beyond_is_not(size):
    grid = rough(size, size)
    geoid, lattice = geoid_of(grid), grid.lattice
    latitude = at(lattice.south, lattice.south, lattice.north, lattice.north)
    longitude = at(lattice.west, lattice.east, lattice.west, lattice.east)
    corners = grid.values[[0, 0, -1, -1], [0, -1, 0, -1]]
    assert geoid.separation(latitude, longitude) == pytest.approx(corners)
    assert np.isnan(geoid.separation(latitude + at(-1, -1, 1, 1) * 1e-6, longitude)).all()
    assert np.isnan(geoid.separation(latitude, longitude + at(-1, 1, -1, 1) * 1e-6)).all()


@pytest.mark.filterwarnings("error")
def test_positions_that_are_not_numbers_get_no_value():
    odd = at(np.nan, np.inf, -np.inf, 1e308, 146.1 + 360 * 10**6)
    geoid = geoid_of(patch())
    assert np.isnan(geoid.separation(odd, np.full(5, 146.1))).all()
    assert np.isnan(geoid.separation(np.full(5, -36.45), odd)).all()
    assert geoid.separation(at(), at()).shape == (0,)


@pytest.mark.parametrize(("interpolation", "reach"), [("bicubic", 2), ("bilinear", 1)])
def test_one_empty_node_blanks_exactly_the_cells_that_use_it(interpolation, reach):
    grid = rough()
    grid.values[64, 127] = np.nan
    row, column = (axis.ravel() for axis in np.mgrid[58:70, 120:134] + 0.5)
    where = -40 + 0.05 * row, 140 + 0.05 * column
    blank = np.isnan(geoid_of(grid, interpolation).separation(*where))
    assert (blank == ((abs(row - 64) < reach) & (abs(column - 127) < reach))).all()


def test_the_reason_tells_outside_from_no_data():
    reasons = geoid_of(patch()).gap_reasons(at(-36.45, -20), at(146.1, 146.1))
    assert list(reasons) == ["Patch has no data here", "outside Patch"]


@pytest.mark.parametrize("west", [0.0, -180.0])
@pytest.mark.parametrize("columns", [128, 129])
def test_a_world_grid_wraps_whether_or_not_its_last_column_repeats(west, columns):
    step = 360 / 128
    wave = np.sin(np.radians(west + step * np.arange(columns)) + 1)
    geoid = geoid_of(GeoidGrid(-90, west, 45, step, np.tile(wave, (5, 1))))
    longitude = np.r_[np.linspace(-360, 360, 1001), -1e-12, 180 - 1e-12]
    found = geoid.separation(np.full(len(longitude), 10.0), longitude)
    assert found == pytest.approx(np.sin(np.radians(longitude) + 1), abs=1e-5)


def test_a_regional_grid_may_cross_the_180th_meridian():
    geoid = geoid_of(rough(west=175.0))
    first, second, beyond = geoid.separation(at(-38, -38, -38), at(181.3, -178.7, -170))
    assert first == pytest.approx(second)
    assert np.isnan(beyond)


def test_deflections_follow_the_slope_on_the_ground_right_to_the_edge():
    latitude, longitude = places()
    plane = patch()
    plane.values[:] = 3.1 * plane.lattice.latitudes[:, None] + 1.7 * plane.lattice.longitudes
    for found, azimuth in zip(
        geoid_of(plane).deflections(latitude, longitude), (0, 90), strict=True
    ):
        ones = np.ones_like(latitude)
        east, north, _ = Geod(ellps="GRS80").fwd(longitude, latitude, azimuth * ones, ones)
        rise = 3.1 * (north - latitude) + 1.7 * (east - longitude)
        assert found == pytest.approx(-np.degrees(rise) * 3600, abs=1e-3)


def test_a_grid_s_own_deflections_are_preferred():
    shape = patch().values.shape
    grid = GeoidGrid.on(patch().lattice, patch().values, np.full(shape, 2.0), np.full(shape, -3.0))
    assert np.ravel(geoid_of(grid).deflections(*places(1))) == pytest.approx([2, -3])


def test_a_curved_geoid_is_reproduced_exactly_away_from_the_edges():
    where = places(inset=1)
    assert geoid_of(patch()).separation(*where) == pytest.approx(slope(*where), abs=1e-10)


def test_only_the_part_in_use_is_read(monkeypatch):
    grid, sizes = rough(1000, 1000), []
    read = GeoidGrid.window
    monkeypatch.setattr(GeoidGrid, "window", lambda *a: sizes.append(read(*a).size) or read(*a))
    geoid = geoid_of(grid)
    for _ in range(2):
        geoid.separation(at(-30.01, -30.02), at(150.01, 150.02))
    assert sizes == [tiles.SIDE**2]


def test_threads_that_overflow_the_budget_still_get_the_right_values(monkeypatch):
    grid = rough(400, 400)
    latitude, longitude = anywhere(grid, 8000)
    expected = geoid_of(grid).separation(latitude, longitude)
    monkeypatch.setattr(tiles, "BUDGET_BYTES", 5 * 8 * tiles.SIDE**2)
    geoid = geoid_of(grid)
    chunks = np.split(latitude, 40), np.split(longitude, 40)
    with ThreadPoolExecutor(4) as pool:
        found = np.concatenate(list(pool.map(geoid.separation, *chunks)))
    assert (found == expected).all()


def test_a_grid_must_be_in_degrees_and_have_an_area():
    with pytest.raises(RefusedError, match="eastings and northings"):
        GeoidGrid(6_000_000, 400_000, 100, 100, np.zeros((3, 3)))
    with pytest.raises(RefusedError, match="two rows"):
        GeoidGrid(grids.SOUTH, grids.WEST, 1, 1, np.zeros((1, 3)))
