import numpy as np
import pytest
import rasterio
from support.geoid_grids import at, nodes_of

from surveyheights.geoids.opening import open_grid_geoid
from surveyheights.geoids.station_values import read_geo


def stations(path):
    """Latitude, longitude and N."""
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 5), unpack=True)


def test_bundled_egm2008():
    found = open_grid_geoid("egm2008").separation(at(-36), at(119))
    assert found == pytest.approx(-38.295, abs=0.0005)


def test_bundled_egm96():
    found = open_grid_geoid("egm96").separation(at(-23.617446), at(133.874712))
    assert found == pytest.approx(15.871, abs=0.012)


def test_dynadjust_s_43_stations(outside):
    latitude, longitude, separation = stations(outside / "geoids/dynadjust_gnss_network_43.csv")
    geoid = open_grid_geoid(outside / "geoids/gnss-network-geoid.gsb")
    assert len(separation) == 43
    assert geoid.separation(latitude, longitude) == pytest.approx(separation, abs=0.0002)


def test_ntv2_node_with_its_deflections(outside):
    geoid, node = open_grid_geoid(outside / "geoids/gnss-network-geoid.gsb"), (at(-36.5), at(146))
    found = np.ravel([geoid.separation(*node), *geoid.deflections(*node)])
    assert found == pytest.approx([9.205, -1.23, -3.66], abs=1e-5)


def test_winter_node(outside):
    geoid = open_grid_geoid(outside / "geoids/ausgeoid09_gda94_v1.01_clip_1x1.dat")
    assert geoid.separation(at(-34), at(142)) == pytest.approx(5.880, abs=1e-5)
    assert geoid.has_own_deflections


@pytest.mark.parametrize(("method", "expected"), [("bicubic", 12.2420), ("bilinear", 12.2406)])
def test_ausgeoid98(outside, method, expected):
    geoid = open_grid_geoid(outside / "geoids/au_ga_AUSGeoid98.tif", interpolation=method)
    assert geoid.separation(at(-36.51), at(146.91)) == pytest.approx(expected, abs=0.00005)
    assert (geoid.info.datum, geoid.info.height_datum) == ("GDA94", "AHD (approximate)")


def test_egm2008_against_the_national_adjustment(outside):
    latitude, longitude, separation = stations(outside / "geoids/national_adjustment_109.csv")
    ausgeoid = open_grid_geoid(outside / "geoids/au_ga_AUSGeoid98.tif")
    inside = np.isfinite(ausgeoid.separation(latitude, longitude))
    offsets = (open_grid_geoid("egm2008").separation(latitude, longitude) - separation)[inside]
    assert inside.sum() == 107
    assert (offsets.mean(), offsets.std(ddof=1)) == pytest.approx((-0.42, 0.24), abs=0.005)


def test_geographiclib_s_egm84_is_the_same_earth_as_egm96(outside):
    random = np.random.default_rng(4)
    where = random.uniform(-90, 90, 500), random.uniform(-180, 180, 500)
    old = open_grid_geoid(outside / "geoids/egm84-30.pgm").separation(*where)
    assert np.std(old - open_grid_geoid("egm96").separation(*where)) < 2


def test_isg_example_is_read_as_gdal_reads_it(outside):
    path = outside / "geoids/isg2_spec_example_2.isg"
    geoid = open_grid_geoid(path)
    with rasterio.open(path) as dataset:
        expected, corner = dataset.read(1, masked=True).filled(np.nan), dataset.xy(0, 0)
    assert (geoid.grid.lattice.west, geoid.grid.lattice.north) == pytest.approx(corner)
    assert nodes_of(geoid)[::-1] == pytest.approx(expected, nan_ok=True)


def test_the_urban_network_s_geo_file(outside):
    values = read_geo(outside / "dynadjust/urban-network.geo").stations
    assert len(values) == 149
    assert all(4.7 < value.separation < 4.9 and value.xi < value.eta for value in values.values())
