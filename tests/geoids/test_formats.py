import struct

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from support import geoid_grids as grids
from support.geoid_grids import at, geoid_of, nodes_of, patch, patch_file, places, write_tiff

from surveyheights.errors import RefusedError
from surveyheights.geoids.formats import text
from surveyheights.geoids.grid import GeoidGrid
from surveyheights.geoids.opening import open_grid_geoid
from surveyheights.geoids.station_values import StationValue, read_geo
from surveyheights.geoids.writing import write_grid


def opened(folder, name, contents):
    (folder / name).write_bytes(contents)
    return open_grid_geoid(folder / name)


def assert_is_patch(geoid, tolerance=0.001):
    expected = geoid_of(patch()).separation(*places())
    assert geoid.separation(*places()) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("extension", [*grids.WRITTEN, *grids.READ_ONLY])
def test_every_format_gives_the_same_separations(tmp_path, extension):
    geoid = open_grid_geoid(patch_file(tmp_path, extension, "Lot 5 #2 é!"))
    assert_is_patch(geoid, 0.001 if extension == ".dat" else 0.0001)
    assert geoid.info.notes == ()


@pytest.mark.parametrize("extension", grids.WRITTEN)
@pytest.mark.parametrize(("south", "west"), [(40, -105), (-0.05, -0.2), (-17, 179.8)])
def test_other_quarters_of_the_world(tmp_path, extension, south, west):
    grid = GeoidGrid(south, west, 1 / 60, 1 / 30, patch().values - 100)
    write_grid(grid, path := tmp_path / f"grid{extension}")
    latitude, longitude = places()
    where = latitude - grids.SOUTH + south, longitude - grids.WEST + west
    expected = geoid_of(grid).separation(*where)
    assert open_grid_geoid(path).separation(*where) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("extension", [".gtx", ".tif"])
def test_proj_reads_our_nodes(tmp_path, extension):
    path, lattice = patch_file(tmp_path, extension), patch().lattice
    shift = Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    longitude, latitude = np.meshgrid(lattice.longitudes, lattice.latitudes)
    _, _, found = shift.transform(longitude, latitude, np.zeros_like(latitude), errcheck=True)
    assert found == pytest.approx(patch().values, abs=1e-6)


@pytest.mark.parametrize(
    ("extension", "tolerance"), [(".gsb", 1e-6), (".grd", 5.1e-5), (".xyz", 5.1e-5)]
)
def test_gdal_reads_our_nodes(tmp_path, extension, tolerance):
    with rasterio.open(patch_file(tmp_path, extension)) as dataset:
        values = dataset.read(1).ravel()
        rows, columns = np.indices(dataset.shape).reshape(2, -1)
        longitude, latitude = dataset.xy(rows, columns)
    assert len(values) == grids.ROWS * grids.COLUMNS
    assert values == pytest.approx(grids.slope(latitude, longitude), abs=tolerance)


@pytest.mark.parametrize("extension", [".gsb", ".dat"])
def test_deflections_are_written_from_the_slopes(tmp_path, extension):
    geoid = open_grid_geoid(patch_file(tmp_path, extension))
    expected = np.array(geoid_of(patch()).deflections(*places()))
    assert geoid.has_own_deflections
    assert np.array(geoid.deflections(*places())) == pytest.approx(expected, abs=0.01)


def test_text_layouts(tmp_path):
    winter = patch_file(tmp_path, ".dat").read_text().splitlines()
    assert not winter[0].startswith("GEO")
    assert winter[-grids.COLUMNS][:41] == "GEO    9.205 S36 30  0.000 E146  0  0.000"
    assert {len(line) for line in winter} == {61}
    carlson = [float(line) for line in patch_file(tmp_path, ".gsf").read_text().splitlines()]
    header = [grids.SOUTH, grids.WEST, grids.NORTH, grids.EAST, 13, 8]
    assert carlson == pytest.approx([*header, *patch().values.ravel()], abs=5.1e-5)


@pytest.mark.parametrize("extension", [".gsb", ".dat", ".tif", ".gtx", ".grd"])
def test_no_data_survives(tmp_path, extension):
    grid = patch()
    grid.values[0, :3] = grid.values[4, 7] = np.nan
    write_grid(grid, path := tmp_path / f"gaps{extension}")
    assert (np.isnan(nodes_of(open_grid_geoid(path))) == np.isnan(grid.values)).all()


@pytest.mark.parametrize("extension", [".gsf", ".xyz"])
def test_gaps_are_refused_by_a_format_that_cannot_mark_them(tmp_path, extension):
    grid = patch()
    grid.values[4, 7] = np.nan
    with pytest.raises(RefusedError, match="no value at 1 node"):
        write_grid(grid, tmp_path / f"gaps{extension}")
    assert not list(tmp_path.iterdir())


def test_gtx_values_around_its_no_data_mark_are_real(tmp_path):
    values = np.array([[-88.8888, -88.8887], [-88.8889, -105.0]])
    write_grid(GeoidGrid(4, 78, 1, 1, values), path := tmp_path / "low.gtx")
    assert nodes_of(open_grid_geoid(path)) == pytest.approx(values, abs=2e-5)


def test_gtx_longitudes_may_run_to_360(tmp_path):
    contents = struct.pack(">4d2i4f", 40, 255, 1, 1, 2, 2, -17, -16, -15, -14)
    assert opened(tmp_path, "us.gtx", contents).separation(at(40), at(-104)) == pytest.approx(-16)


@pytest.mark.parametrize("order", ["<", ">"])
def test_ntv2_laid_out_by_hand(tmp_path, order):
    values = patch().values
    values[0, -1] = -999
    geoid = opened(tmp_path, "hand.gsb", grids.ntv2_bytes([values, -1.5, 2.5, 0], order=order))
    assert geoid.separation(at(grids.SOUTH), at(grids.WEST)) == pytest.approx(9.205)
    assert np.isnan(geoid.separation(at(grids.SOUTH), at(grids.EAST)))
    assert np.ravel(geoid.deflections(at(-36.4), at(146.1))) == pytest.approx([-1.5, 2.5])


def test_ntv2_with_zeros_for_deflections_uses_its_slopes(tmp_path):
    geoid = opened(tmp_path, "bare.gsb", grids.ntv2_bytes([patch().values, 0, 0, 0], "", "")[:-16])
    expected = np.array(geoid_of(patch()).deflections(*places()))
    assert np.array(geoid.deflections(*places())) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("extension", [".dat", ".xyz"])
@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n"])
def test_nodes_are_placed_by_their_own_positions(tmp_path, monkeypatch, extension, ending):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 97)
    lines = patch_file(tmp_path, extension).read_bytes().splitlines()[extension == ".dat" :]
    np.random.default_rng(5).shuffle(lines)
    assert_is_patch(opened(tmp_path, f"mixed{extension}", b"\xef\xbb\xbf" + ending.join(lines)))


@pytest.mark.parametrize("heading", ["", "Latitude,Longitude,N\n"])
def test_text_with_latitude_first_and_rounded_positions(tmp_path, heading):
    rows = np.loadtxt(patch_file(tmp_path, ".xyz"))
    lines = "".join(f"{lat:.4f},{lon:.4f},{value:.4f}\n" for lon, lat, value in rows)
    assert_is_patch(opened(tmp_path, "other.xyz", (heading + lines).encode()))


def test_gravsoft_s_rounded_step_over_a_continent(tmp_path):
    values = " ".join(f"{column / 100:.2f}" for column in range(2401))
    geoid = opened(tmp_path, "wide.gri", f"-30 -29 112 152 1 0.0167\n{values}\n{values}\n".encode())
    assert geoid.separation(at(-29.5), at(151)) == pytest.approx(23.40, abs=1e-5)


def test_isg_in_degrees_minutes_and_seconds(tmp_path):
    header = """begin_of_head
        lat min = -0°30'00"\nlat max = 0°10'00"\ndelta lat = 0°40'00"\nnrows = 2
        lon min = 119°50'00"\nlon max = 120°30'00"\ndelta lon = 0°20'00"\nncols = 2
    """
    geoid = opened(tmp_path, "dms.isg", f"{header}\nend_of_head\n61 62\n63 64\n".encode())
    assert geoid.separation(at(-0.5, 1 / 6), at(120, 120 + 1 / 3)) == pytest.approx([63, 62])


def test_pgm_starts_at_the_north_pole_and_wraps(tmp_path):
    stored = 30_000 + 1000 * np.arange(5)[:, None] + 10 * np.arange(8)
    geoid = opened(tmp_path, "world.pgm", grids.pgm_bytes(stored))
    expected = -108 + 0.003 * stored[[0, 1, 4], [0, 7, 2]]
    assert geoid.separation(at(90, 45, -90), at(0, -45, 90)) == pytest.approx(expected, abs=1e-5)


def test_geotiff_scale_offset_and_no_data(tmp_path):
    stored = np.rint((patch().values - 9) / 0.0001)
    stored[0, 0] = -32768
    scaling = {"scales": [0.0001], "offsets": [9.0]}
    path = write_tiff(
        tmp_path / "a.tif", [stored], dtype="int16", nodata=-32768, properties=scaling
    )
    nodes = nodes_of(open_grid_geoid(path)).ravel()
    assert np.isnan(nodes[0])
    assert nodes[1:] == pytest.approx(patch().values.ravel()[1:], abs=0.0001)


@pytest.mark.parametrize("kind", ["Point", "Area"])
def test_geotiff_nodes_are_pixel_centres(tmp_path, kind):
    path = write_tiff(tmp_path / "a.tif", tags={"AREA_OR_POINT": kind})
    assert_is_patch(open_grid_geoid(path), 1e-5)


@pytest.mark.parametrize("layout", [{}, {"bigtiff": "yes"}, {"endianness": "big"}])
def test_geotiff_in_feet(tmp_path, layout):
    feet = [patch().values / 0.3048]
    path = write_tiff(tmp_path / "a.tif", feet, properties={"units": ["foot"]}, **layout)
    assert_is_patch(open_grid_geoid(path), 1e-5)


def test_a_file_beside_the_grid_cannot_change_its_values(tmp_path):
    path = write_tiff(tmp_path / "a.tif")
    band = '<PAMRasterBand band="1"><Offset>1</Offset><Scale>1</Scale></PAMRasterBand>'
    (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    assert_is_patch(open_grid_geoid(path))


def test_uncertainty_in_a_band(tmp_path):
    names = {"descriptions": ["geoid_undulation_uncertainty", "geoid_undulation"]}
    bands = [patch().values / 100, patch().values]
    geoid = open_grid_geoid(write_tiff(tmp_path / "a.tif", bands, properties=names))
    assert_is_patch(geoid)
    assert geoid.uncertainty(*places()) == pytest.approx(grids.slope(*places()) / 100, abs=1e-5)
    assert geoid.info.uncertainty_source == geoid.info.source


@pytest.mark.parametrize(
    ("grid", "second"),
    [
        ("AUSGeoid2020_20180201", "AUSGeoid2020_20180201_error"),
        ("AGQG_20201120", "AGQG_uncertainty_20201120"),
    ],
)
def test_uncertainty_in_a_second_file(tmp_path, grid, second):
    path = patch_file(tmp_path, ".gsb", grid)
    assert open_grid_geoid(path).uncertainty(*places(1)) == open_grid_geoid(path).info.accuracy
    deviations = np.full(patch().values.shape, 0.08)
    deviations[:, -1] = 0
    (tmp_path / f"{second}.gsb").write_bytes(grids.ntv2_bytes([deviations, 0, 0, 0]))
    inland, offshore = open_grid_geoid(path).uncertainty(at(-36.4, -36.4), at(146.1, 146.42))
    assert inland == pytest.approx(0.08)
    assert np.isnan(offshore)
    with pytest.raises(RefusedError, match="uncertainties, not the geoid"):
        open_grid_geoid(tmp_path / f"{second}.gsb")


def test_geo_names_stay_text(tmp_path):
    path = tmp_path / "net.geo"
    path.write_text("# DNA geoid file.\n007    4.5 -7.0 -4.0\n\nPM 12 A   4.6  1.0  2.0\n")
    assert read_geo(path).stations == {
        "007": StationValue(4.5, -7, -4),
        "PM 12 A": StationValue(4.6, 1, 2),
    }


@pytest.mark.parametrize(
    ("line", "cause"),
    [("B 4.5 1.0", "must hold"), ("A 4.6 1 2", "given twice"), ("B -999 0 0", "not values")],
)
def test_a_bad_geo_line_is_named(tmp_path, line, cause):
    (path := tmp_path / "net.geo").write_text(f"A 4.5 1 2\n{line}\n")
    with pytest.raises(RefusedError, match=rf"net\.geo, line 2: .*{cause}"):
        read_geo(path)
