import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveyheights.bundled import resource_path
from surveyheights.errors import RefusedError
from surveyheights.geoids.checksums import WatchedFile
from surveyheights.geoids.formats.bundled_grids import BundledGrid
from surveyheights.geoids.formats.raster import RasterGrid, opened
from surveyheights.geoids.grid import Layer
from surveyheights.geoids.opening import read_grid

PATHS = sorted(resource_path("geoids").glob("*.tif"))


@pytest.fixture(scope="module", params=PATHS, ids=lambda path: path.stem)
def ours_and_gdals(request):
    file = WatchedFile(request.param)
    with opened(file.path, "GTiff") as dataset:
        return read_grid(file).grid, RasterGrid(file, dataset)


def whole(grid):
    lattice = grid.lattice
    return grid.window(Layer.SEPARATION, slice(0, lattice.rows), slice(0, lattice.columns))


def test_every_node_is_gdals_exactly(ours_and_gdals):
    ours, gdals = ours_and_gdals
    assert isinstance(ours, BundledGrid)
    assert (ours.lattice, ours.layers) == (gdals.lattice, gdals.layers)
    np.testing.assert_array_equal(whole(ours), whole(gdals), strict=True)


@given(data=st.data())
def test_any_window_is_gdals_exactly(ours_and_gdals, data):
    ours, gdals = ours_and_gdals

    def span(count):
        edges = [0, 256, 512, count - 512, count - 256, count]
        ends = st.sampled_from(edges) | st.integers(0, count)
        return slice(*sorted(data.draw(st.sets(ends, min_size=2, max_size=2))))

    window = Layer.SEPARATION, span(ours.lattice.rows), span(ours.lattice.columns)
    np.testing.assert_array_equal(ours.window(*window), gdals.window(*window), strict=True)


def test_a_copy_that_is_changed_is_no_longer_trusted(tmp_path):
    copy = shutil.copyfile(PATHS[0], tmp_path / PATHS[0].name)
    grid = read_grid(WatchedFile(copy)).grid
    with copy.open("ab") as stream:
        stream.write(b"\0")
    with pytest.raises(RefusedError, match="has changed"):
        whole(grid)
    assert isinstance(read_grid(WatchedFile(copy)).grid, RasterGrid)
