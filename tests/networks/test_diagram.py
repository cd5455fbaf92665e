"""Laying out stations that have no positions."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from surveyheights.networks.diagram import connected_parts, diagram_positions

SHAPES = {
    "star": (9, [(0, tip) for tip in range(1, 9)]),
    "all joined": (6, list(combinations(range(6), 2))),
    "ring": (20, [(step, (step + 1) % 20) for step in range(20)]),
    "in pieces": (6, [(0, 1), (1, 2), (3, 4)]),
    "no lines": (4, []),
    "pair": (2, [(0, 1)]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_no_two_stations_fall_together(shape):
    count, lines = SHAPES[shape]
    assert pdist(diagram_positions(count, np.array(lines, dtype=np.int64))).min() > 0.4


def test_a_large_network_keeps_its_lines_short():
    grid = np.arange(900).reshape(30, 30)
    lines = np.vstack([np.column_stack([g[:-1].ravel(), g[1:].ravel()]) for g in (grid, grid.T)])
    places = diagram_positions(900, lines)
    lengths = np.linalg.norm(places[lines[:, 0]] - places[lines[:, 1]], axis=1)
    assert lengths.max() < 0.1 * np.ptp(places, axis=0).min()


def test_the_largest_part_comes_first():
    assert connected_parts(6, np.array([(0, 1), (3, 4), (4, 5)])).tolist() == [1, 1, 2, 0, 0, 0]
