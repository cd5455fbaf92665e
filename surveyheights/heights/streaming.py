"""Transforming a file of any length, with only a few blocks of it in memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import TypeVar

import numpy as np

from ..points.input_table import InputTable
from ..points.new_points import Points, joined
from ..progress import Progress, no_progress
from .transform import Heights, Tally

Item = TypeVar("Item")
PointBlocks = Iterable[tuple[Points, InputTable]]

# A comment or a stray row may be noted in every block of a long file.
_MOST_NOTES = 30


class HeightStream:
    """Heights a block at a time. When they have been written, `summary` covers the file."""

    def __init__(
        self,
        blocks: PointBlocks,
        heights_of: Callable[[Points], Heights],
        progress: Progress = no_progress,
    ) -> None:
        self._blocks = iter(blocks)
        self._heights_of = heights_of
        self._progress = progress
        self._tally = Tally()
        self._notes: dict[str, None] = {}
        self.first = self._transformed(*next(self._blocks))

    def write(self, writer: Callable[[Iterable[Heights]], Item]) -> Item:
        """The next blocks are transformed in another thread while one is written."""
        with made_ahead((self._transformed(*block) for block in self._blocks), 2) as rest:
            return writer(chain([self.first], rest))

    @property
    def summary(self) -> Heights:
        """The first block's heights, with the tally and the notes of every block so far."""
        points = replace(self.first.points, notes=tuple(self._notes))
        return replace(self.first, points=points, tally=self._tally)

    def _transformed(self, points: Points, table: InputTable) -> Heights:
        heights = self._heights_of(points)
        tally = heights.tally
        if tally.blank:
            # Without a name, a point's number within its block would mislead.
            row = int(np.isnan(heights.height).argmax())
            name = f"{points.name(row)} " if "name" in points.roles else ""
            where = f"{name}on line {table.lines[row]} of {table.source.name}".lstrip()
            tally = replace(tally, first_blank=f"{where}: {heights.flags[row]}")
        if tally.far[0] and "name" not in points.roles:
            tally = replace(tally, far=(tally.far[0], str(int(tally.far[1]) + self._tally.points)))
        self._tally += tally
        if len(self._notes) < _MOST_NOTES:
            self._notes.update(dict.fromkeys(points.notes))
        self._progress(table.fraction, f"{self._tally.points:,} points")
        return heights


def points_named(name: str, blocks: PointBlocks) -> Points | None:
    """Every row of that name, wherever it is in the file."""
    found = []
    for points, table in blocks:
        if (chosen := np.array(table.text("name")) == name).any():
            found.append(points.where(chosen))
    return joined(found) if found else None


@contextmanager
def made_ahead(items: Iterator[Item], count: int) -> Iterator[Iterator[Item]]:
    """The same items, made in another thread from now on, up to `count` before they are used."""
    thread = ThreadPoolExecutor(max_workers=1)

    def another() -> Future[Item | None]:
        return thread.submit(next, items, None)

    def in_order() -> Iterator[Item]:
        while (item := coming.popleft().result()) is not None:
            coming.append(another())
            yield item

    try:
        coming = deque(another() for _ in range(count))
        yield in_order()
    finally:
        thread.shutdown(cancel_futures=True)
