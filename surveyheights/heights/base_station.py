"""Heights relative to a base station: H = H(base) + Δh − ΔN."""

from dataclasses import dataclass

import numpy as np

from ..arrays import as_floats
from ..errors import RefusedError
from ..points.marks import Control, Mark
from ..points.new_points import Points
from ..surfaces.projection import LocalPlane
from .height_datum import default_height_datum
from .model import HeightModel

# An autonomous position is well within this.
_SAME_STATION_METRES = 20.0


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
        variance = float(estimate.variance[0]) + (mark.sd or 0.0) ** 2
        return observed - float(estimate.separation[0]), variance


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
    is_the_mark = levelled_height is None
    if levelled_height is None:
        if not marks:
            raise RefusedError(
                f"The base station {name} is not among the marks. Give its levelled height "
                "(--base-height)."
            )
        levelled_height = marks[0].levelled_height
    mark = _among_points(name, model, points, levelled_height) if points else None
    if mark and is_the_mark:
        _refuse_namesake(mark, marks[0], model)
    if mark is None:
        if not marks:
            raise RefusedError(
                f"The base station {name} is not among the marks, or among points that have "
                "ellipsoidal heights."
            )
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


def _refuse_namesake(point: Mark, mark: Mark, model: HeightModel) -> None:
    """Point 1 and mark 1 may be different places, and every height would then be metres out."""
    x, y = np.array([[point.x, mark.x], [point.y, mark.y]])
    apart = float(np.hypot(*np.ptp(LocalPlane.around(model.system, x, y).project(x, y), axis=1)))
    if apart > _SAME_STATION_METRES:
        raise RefusedError(
            f"The point {point.name} is {apart:,.0f} m from the mark of that name, so they cannot "
            "both be the base station. Rename the point, or check its position."
        )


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
        sd=None if points.sd is None or np.isnan(points.sd[row]) else float(points.sd[row]),
        geoid_height=column,
    )
