"""Heights relative to a base station: H = H(base) + Δh − ΔN."""

from dataclasses import dataclass

import numpy as np

from ..arrays import as_floats
from ..errors import RefusedError
from ..points.marks import Control, Mark
from ..points.new_points import Points
from .height_datum import default_height_datum
from .model import HeightModel


@dataclass(frozen=True)
class BaseStation:
    """A mark whose levelled height is held. Its position is in the model's system."""

    mark: Mark
    height_datum: str

    def shift(self, model: HeightModel) -> tuple[float, float]:
        """What holding it adds to every separation, and the variance of that."""
        mark = self.mark
        column = None if mark.geoid_height is None else as_floats(mark.geoid_height)
        estimate = model.estimate(as_floats(mark.x), as_floats(mark.y), column)
        if estimate.gaps[0]:
            raise RefusedError(
                f"The base station {mark.name} has no separation: {estimate.gaps[0]}."
            )
        observed = mark.ellipsoidal_height - mark.levelled_height
        return observed - float(estimate.separation[0]), float(estimate.variance[0])


def find_base_station(
    name: str,
    model: HeightModel,
    control: Control | None = None,
    points: Points | None = None,
    *,
    levelled_height: float | None = None,
    height_datum: str | None = None,
) -> BaseStation:
    """The base by name.

    Its ellipsoidal height is the one among the new points if it is there, because theirs were
    measured from it; otherwise the control's. Its levelled height is as given, or the control's.
    """
    marks = [mark for mark in control.marks if mark.name == name] if control else []
    if len(marks) > 1:
        raise RefusedError(
            f"{len(marks)} marks are named {name}, so it cannot be the base station."
        )
    if levelled_height is None:
        if not marks:
            raise RefusedError(
                f"The base station {name} is not among the marks. Give its levelled height "
                "(--base-height)."
            )
        levelled_height = marks[0].levelled_height
    mark = _among_points(name, model, points, levelled_height) if points else None
    if mark is None:
        if not marks:
            raise RefusedError(f"The base station {name} is not among the marks or the points.")
        known = marks[0]
        mark = Mark(
            name,
            known.x,
            known.y,
            known.ellipsoidal_height,
            levelled_height,
            geoid_height=known.geoid_height,
        )
    datum = height_datum or default_height_datum(model.system, as_floats(mark.x), as_floats(mark.y))
    return BaseStation(mark, datum)


def _among_points(
    name: str, model: HeightModel, points: Points, levelled_height: float
) -> Mark | None:
    if points.is_levelled or "name" not in points.roles:
        return None
    names = points.cells.to_series(points.roles.index("name"))
    rows = np.flatnonzero((names.str.strip_chars() == name).to_numpy())
    if not rows.size:
        return None
    row = rows[0]
    source = points.source.name if points.source else None
    if points.problems[row]:
        raise RefusedError(f"the base station {name}: {points.problems[row]}.", source=source)
    if np.any(points.height[rows] != points.height[row]):
        raise RefusedError(f"the base station {name} has more than one height.", source=source)
    if points.system.datum != model.system.datum:
        raise RefusedError(
            f"the base station {name} must be in the same datum as the control.", source=source
        )
    x, y = model.positions_of(points.system, points.x[rows], points.y[rows])
    column = None if points.geoid_height is None else float(points.geoid_height[row])
    return Mark(
        name,
        float(x[0]),
        float(y[0]),
        float(points.height[row]),
        levelled_height,
        geoid_height=column,
    )
