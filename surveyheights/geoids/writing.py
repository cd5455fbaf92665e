"""Writing a grid in the format that its file's extension names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..errors import RefusedError
from ..files import replacing
from ..phrases import counted, listed
from .catalogue import KNOWN_MODELS, is_uncertainty_file
from .formats.registry import WRITTEN_FORMATS, GridFormat
from .formats.values import LARGEST_SEPARATION, GridLabels
from .grid import GeoidGrid


def format_for(path: Path) -> GridFormat:
    """The format that a file of this name is written in. Ask before any long computation."""
    for kind in WRITTEN_FORMATS:
        if path.suffix.lower() in kind.extensions:
            return kind
    extensions = listed([kind.extensions[0] for kind in WRITTEN_FORMATS])
    raise RefusedError(
        f"the name must end in the extension of a grid format: {extensions}.", source=str(path)
    )


def refuse_misleading_name(path: Path) -> None:
    """A grid of our own making must never be taken for an official one."""
    for model in KNOWN_MODELS.values():
        if model.is_named(path.name):
            raise RefusedError(
                f"a file of this name would be taken for {model.label} itself. Choose another.",
                source=str(path),
            )
    if is_uncertainty_file(path):
        raise RefusedError(
            "a file of this name would be taken for a grid of uncertainties. Choose another.",
            source=str(path),
        )


def write_grid(grid: GeoidGrid, path: Path, labels: GridLabels | None = None) -> None:
    """Write the grid, whole or not at all."""
    with staged_grid(grid, path, labels or GridLabels()):
        pass


@contextmanager
def staged_grid(grid: GeoidGrid, path: Path, labels: GridLabels) -> Iterator[None]:
    """Write the grid, and put it in its place only if the enclosed work succeeds too."""
    kind = format_for(path)
    refuse_unwritable(grid, kind)
    with replacing(path) as temporary:
        write_as(kind, grid, temporary, labels)
        yield


def write_as(kind: GridFormat, grid: GeoidGrid, temporary: Path, labels: GridLabels) -> None:
    """Write straight to a file that the caller has staged."""
    if kind.write is None:
        raise RefusedError(f"{kind.name} files are read, but not written.")
    kind.write(grid, temporary, labels)


def refuse_unwritable(grid: GeoidGrid, kind: GridFormat) -> None:
    """Refuse a grid that would give wrong heights in another program."""
    empty = int(np.isnan(grid.values).sum())
    if empty == grid.values.size:
        raise RefusedError("no node of the grid has a value.")
    if max(np.nanmax(grid.values), -np.nanmin(grid.values)) > LARGEST_SEPARATION:
        raise RefusedError(
            f"the grid would hold separations of over {LARGEST_SEPARATION:.0f} m, "
            "which no geoid has."
        )
    if empty and not kind.marks_no_data:
        able = listed([other.extensions[0] for other in WRITTEN_FORMATS if other.marks_no_data])
        raise RefusedError(
            f"the model has no value at {counted(empty, 'node')}, and {kind.name} has no way to "
            f"say so. The formats that do are {able}."
        )
