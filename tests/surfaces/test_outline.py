import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, Delaunay
from support.surface_cases import EAST, NORTH, scattered

from surveyheights.surfaces.outline import Outline, elongation

pytestmark = pytest.mark.filterwarnings("error")


def placed(offsets):
    east, north = np.array(offsets, dtype=float).T
    return EAST + east, NORTH + north


@pytest.mark.parametrize(
    ("marks", "inside", "outside"),
    [
        ([(0, 0)], [(0.005, 0)], [(0.02, 0), (0, -50)]),
        ([(0, 0), (0, 0), (0, 0)], [(0, 0)], [(1, 1)]),
        ([(0, 0), (300, 400)], [(150, 200)], [(150, 201), (150, 199), (303, 404), (-3, -4)]),
        ([(0, 50), (0, 0), (0, 100)], [(0, 70)], [(0, 101), (0, -1), (0.1, 50)]),
        ([(0, 0), (5000, 0.004), (9000, 0)], [(7000, 0)], [(9001, 0), (-1, 0), (5000, 0.1)]),
        ([(0, 0), (9, 0), (9, 9), (0, 9)], [(4, 0), (9, 4), (4, 4)], [(4, -0.02), (9.009, 9.009)]),
    ],
    ids=["one", "repeated", "two", "collinear", "sliver", "square"],
)
def test_what_lies_outside(marks, inside, outside):
    outline = Outline.around(*placed(marks))
    assert not outline.excludes(*placed(marks + inside)).any()
    assert outline.excludes(*placed(outside)).all()


@given(
    st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), min_size=1, max_size=12),
    st.sampled_from([1e-4, 1e-3, 1, 1e3]),
    st.floats(0, 6.3),
)
def test_no_mark_is_outside_its_own_hull(cells, width, turn):
    offsets = np.array(cells) @ np.array([1000, 1j * width]) * np.exp(1j * turn)
    position = EAST + offsets.real, NORTH + offsets.imag
    assert not Outline.around(*position).excludes(*position).any()


def test_against_a_triangulation():
    marks, points = scattered(12), scattered(5000, seed=7)
    triangles = Delaunay(np.column_stack([marks.easting, marks.northing]))
    expected = triangles.find_simplex(np.column_stack([points.easting, points.northing])) < 0
    found = Outline.around(marks.easting, marks.northing).excludes(points.easting, points.northing)
    assert found.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("offsets", "is_held"),
    [
        ([(1, 1), (4, 4), (0, 2)], True),
        ([(1, 8), (8, 1)], False),
        ([(1, 1), (-1, 1)], False),
        ([(1, 1), (np.nan, 1)], False),
        ([(1, 1), (1, np.inf)], False),
    ],
)
def test_a_box_is_held_only_if_all_its_corners_are(offsets, is_held):
    triangle = Outline.around(*placed([(0, 0), (10, 0), (0, 10)]))
    assert triangle.holds_box_around(*placed(offsets)) is is_held


def area_and_turns(corners):
    ring = (corners - corners.mean(axis=0)) @ [1, 1j]
    edges = np.roll(ring, -1) - ring
    return (ring.conj() * edges).imag.sum() / 2, np.angle(np.roll(edges, -1) / edges)


@given(
    st.lists(st.tuples(st.integers(-5, 5), st.integers(-5, 5)), max_size=40),
    st.one_of(st.just(0.0), st.floats(0, 6.3)),
)
def test_the_hull_is_qhulls_even_with_marks_repeated_and_in_rows(cells, turn):
    offsets = np.array([(0, 0), (1, 0), (0, 1), *cells]) @ [500, 500j] * np.exp(1j * turn)
    area, turns = area_and_turns(Outline.around(EAST + offsets.real, NORTH + offsets.imag).corners)
    expected = ConvexHull(np.column_stack([offsets.real, offsets.imag])).volume
    assert area == pytest.approx(expected, rel=1e-9)
    assert turns.min() > -1e-9
    assert turns.sum() == pytest.approx(2 * np.pi)


def test_every_mark_on_a_ring_road_is_a_corner():
    ring = 5000 * np.exp(2j * np.pi * np.random.default_rng(1).permutation(2000) / 2000)
    _, turns = area_and_turns(Outline.around(EAST + ring.real, NORTH + ring.imag).corners)
    assert turns == pytest.approx(np.full(2000, 2 * np.pi / 2000))


def test_elongation_is_measured_along_the_marks():
    assert elongation(*placed([(0, 0), (600, 800), (560, 830), (-40, 30)])) == pytest.approx(20)
    assert elongation(*placed([(0, 0), (3, 4)])) == np.inf
    assert elongation(*placed([(0, 0)])) == 1
