"""The unknowns of a height network, chosen so that h − H − N = 0 holds by construction.

A station with one kind of height in play has one unknown, and its other two heights stay blank.
With two or three in play it has two, and the third height follows. A fixed height takes the
place of an unknown.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import BoolArray, FloatArray, IntArray
from ..factor import Sparse
from .network import CLOSURE, Element
from .terms import AT_STATION, Terms

PREFERENCE = (Element.LEVELLED, Element.ELLIPSOIDAL, Element.GEOID)
# With all three in play, N is an unknown so that a correlated geoid ties together as few as it can.
_RANK_IF_FREE = np.array([2, 0, 1])
_RANK_IF_FIXED = np.array([-2, -3, -1])
_RANK_IF_IDLE = 9


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Heights, flattened from stations × elements, are `constants` + `heights` · unknowns."""

    heights: Sparse
    constants: FloatArray
    known: BoolArray
    """Stations × elements: the heights that the network can give."""
    in_play: BoolArray
    """Stations × elements: the heights that are themselves observed or fixed."""
    stations: IntArray
    elements: IntArray
    """What each unknown is."""


def choose_unknowns(terms: Terms, fixed: FloatArray) -> Unknowns:
    """`fixed` is stations × elements, NaN where a height is not fixed."""
    is_fixed = np.isfinite(fixed)
    in_play = is_fixed.copy()
    in_play[terms.end[terms.used], terms.element[terms.used]] = True
    in_play[terms.start[terms.is_line], terms.element[terms.is_line]] = True

    rank = np.where(is_fixed, _RANK_IF_FIXED, np.where(in_play, _RANK_IF_FREE, _RANK_IF_IDLE))
    last = rank.argmax(axis=1)
    basic = in_play & (np.arange(3) != last[:, None])
    complete = basic.sum(axis=1) == 2

    # Each basic height gives itself, and its share of the height that follows from the closure.
    station, element = np.nonzero(basic)
    own, follows = 3 * station + element, complete[station]
    shares = -CLOSURE[element] / CLOSURE[last[station]]
    rows = np.concatenate([own, (3 * station + last[station])[follows]])
    columns = np.concatenate([np.arange(len(own)), np.flatnonzero(follows)])
    from_basic = sparse.csr_array(
        (np.concatenate([np.ones(len(own)), shares[follows]]), (rows, columns)),
        shape=(fixed.size, len(own)),
    )
    free = np.flatnonzero(~is_fixed[station, element])
    return Unknowns(
        heights=sparse.csr_array(from_basic[:, free]),
        constants=from_basic @ np.nan_to_num(fixed[station, element]),
        known=in_play | complete[:, None],
        in_play=in_play,
        stations=station[free],
        elements=element[free],
    )


def differencing(elements: IntArray, starts: IntArray, ends: IntArray, stations: int) -> Sparse:
    """The matrix that takes flattened heights to differences, or to a station's own height."""
    rows, lines = np.arange(len(ends)), starts != AT_STATION
    signs = np.concatenate([np.ones(len(rows)), -np.ones(lines.sum())])
    columns = np.concatenate([3 * ends + elements, (3 * starts + elements)[lines]])
    places = (np.concatenate([rows, rows[lines]]), columns)
    return sparse.csr_array((signs, places), shape=(len(rows), 3 * stations))
