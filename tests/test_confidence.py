import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import bdtrc, stdtr

from surveyheights.confidence import is_beyond_chance, student_factor


@pytest.mark.parametrize(
    ("dof", "tail", "tabled"),
    [(1, 0.05, 12.706), (2, 0.05, 4.303), (10, 0.05, 2.228), (30, 0.01, 2.750), (5, 0.001, 6.869)],
)
def test_students_t_is_as_tabled(dof, tail, tabled):
    assert student_factor(dof, tail) == pytest.approx(tabled, abs=0.0005)


@pytest.mark.parametrize("tail", [0.5, 0.05, 1e-3, 1e-6, 1e-9])
def test_students_t_has_its_closed_forms(tail):
    assert student_factor(1, tail) == pytest.approx(1 / math.tan(math.pi * tail / 2), rel=1e-11)
    two = (1 - tail) * math.sqrt(2 / (tail * (2 - tail)))
    assert student_factor(2, tail) == pytest.approx(two, rel=1e-11)


@given(st.floats(-1, 6), st.floats(-8, -0.3))
def test_scipy_finds_the_same_tail_beyond_the_factor(log_dof, log_tail):
    dof, tail = 10**log_dof, 10**log_tail
    assert 2 * stdtr(dof, -student_factor(dof, tail)) == pytest.approx(tail, rel=1e-7)


def test_next_to_no_freedom_gives_no_limit_and_none_gives_no_factor():
    assert student_factor(1e-9) == student_factor(1e-16) == math.inf
    assert all(math.isnan(student_factor(dof)) for dof in (0, -1, math.nan))


@pytest.mark.parametrize("tries", [*range(2, 60), 200, 1_000, 50_000])
def test_misses_are_beyond_chance_just_where_scipys_binomial_says(tries):
    near_the_limit = np.arange(-200, 200) + tries // 20
    misses = np.unique(np.clip([*near_the_limit, tries], 2, tries))
    expected = bdtrc(misses - 1, tries, 0.05) < 0.05
    assert [is_beyond_chance(int(count), tries) for count in misses] == expected.tolist()
    assert not is_beyond_chance(1, 1)
