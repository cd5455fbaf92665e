"""Writing a gravimetric geoid as a grid, which then serves as any other geoid does."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..errors import RefusedError
from ..geoids.formats.values import GridLabels
from ..geoids.grid import GeoidGrid
from ..geoids.writing import (
    format_for,
    refuse_misleading_name,
    staged_grid,
)
from .local_geoid import LocalGeoid


def check_grid_name(path: Path) -> None:
    """Refuse, before any long computation, a name that no grid can be written under."""
    format_for(path)
    refuse_misleading_name(path)


@contextmanager
def writing_geoid(result: LocalGeoid, path: Path) -> Iterator[None]:
    """Write the grid, and put it in its place only if the enclosed work succeeds too."""
    check_grid_name(path)
    if np.isnan(result.grid.values).all():
        raise RefusedError(
            f"the gravity covers too little of a cap of {result.trial.cap:g}° at every node, so "
            "there is no geoid to write. Use a smaller cap, or more gravity.",
            source=str(path),
        )
    grid = GeoidGrid.on(result.grid.lattice, result.grid.values)
    with staged_grid(grid, path, GridLabels(description=_description(result))):
        yield


def write_geoid(result: LocalGeoid, path: Path) -> None:
    with writing_geoid(result, path):
        pass


def _description(result: LocalGeoid) -> str:
    trial, choices = result.trial, result.choices
    return (
        f"Gravimetric geoid, not fitted to any height datum: {result.series.label}, "
        f"{choices.kernel.label} kernel, cap {trial.cap:g} degrees, {trial.reduction.lower()}. "
        f"Blank where gravity coverage is under {choices.least_coverage * 100:g}%."
    )
