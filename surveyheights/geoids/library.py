"""Adding the user's own geoid files to their data folder."""

import errno
import shutil
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import RefusedError
from ..files import replacing
from ..progress import Progress, no_progress, part_of
from . import catalogue
from .catalogue import AvailableGeoid
from .checksums import WatchedFile, identify
from .grid import Grid
from .opening import open_grid_geoid, read_grid

_LARGEST_UNCERTAINTY = 10.0


@dataclass(frozen=True)
class Added:
    geoid: AvailableGeoid
    message: str
    warnings: tuple[str, ...] = ()


def add_geoid(path: Path, model: str | None = None, progress: Progress = no_progress) -> Added:
    """Check every node of a grid, and keep a copy. `model` says which model the grid is.

    Adding the same file again with `model` records that model for it.
    """
    if catalogue.is_uncertainty_file(path):
        return _add_uncertainty(path, progress)
    if path.name.startswith("."):
        raise RefusedError("a hidden file cannot be added. Rename it first.", source=str(path))
    progress(0, f"Opening {path.name}")
    geoid = open_grid_geoid(path, model=model, as_found=True)
    _check_every_node(geoid.grid, path, part_of(progress, 0, 0.8))
    before = catalogue.available_geoids()
    added = next((g for g in before if _same_name(g.path, path) and not g.is_bundled), None)
    if added is None:
        progress(0.8, f"Copying {path.name}")
        folder = _folder_for(geoid.info.model)
        _copy({each: folder / each.name for each in _with_uncertainty(path)}, progress)
        added = _listed(folder / path.name)
    elif identify(added.path).sha256 != geoid.info.source.sha256:
        raise RefusedError(
            "a different file of this name has already been added, and jobs may depend on it. "
            f"Rename this one, or delete {added.path}.",
            source=str(path),
        )
    elif model:
        added = state_model(added.path, model)
    known_as = f" as {added.key}" if added.key != added.path.name else ""
    message = f"{added.path.name} is in the catalogue{known_as}."
    return Added(added, message, (*geoid.info.notes, *_displaced(added, before)))


def state_model(path: Path, model: str | None) -> AvailableGeoid:
    """Record which model an added file is; None if that is not known after all."""
    if path.parent.parent != catalogue.library_folder():
        raise RefusedError("this file has not been added to the catalogue.", source=str(path))
    folder = _folder_for(open_grid_geoid(path, model=model, as_found=True).info.model)
    if folder != path.parent:
        try:
            folder.mkdir(exist_ok=True)
            for each in _with_uncertainty(path):
                if (folder / each.name).exists():
                    raise FileExistsError(errno.EEXIST, "a file of its name is there already")
                each.rename(folder / each.name)
        except OSError as error:
            cause = f"it cannot be moved to {folder}: {error.strerror}."
            raise RefusedError(cause, source=str(path)) from error
    return _listed(folder / path.name)


def _folder_for(model: str | None) -> Path:
    return catalogue.library_folder() / (model or catalogue.OTHER_FOLDER)


def _with_uncertainty(path: Path) -> list[Path]:
    return [path, *filter(None, [catalogue.uncertainty_file(path)])]


def _listed(path: Path) -> AvailableGeoid:
    return next(geoid for geoid in catalogue.available_geoids() if geoid.path == path)


def _same_name(first: Path, second: Path) -> bool:
    return first.name.casefold() == second.name.casefold()


def _displaced(added: AvailableGeoid, before: list[AvailableGeoid]) -> list[str]:
    return [
        f"{added.key} now stands for this file, not for {earlier.path.name}. A job that was saved "
        f"with that one will ask for it; it is still at {earlier.path}."
        for earlier in before
        if earlier.key == added.key and not _same_name(earlier.path, added.path)
    ]


def _add_uncertainty(path: Path, progress: Progress) -> Added:
    """Keep it beside the geoid that its name belongs to."""
    geoid_name = catalogue.without_uncertainty_word(path)
    owners = (
        geoid
        for geoid in catalogue.available_geoids()
        if geoid.path.stem == geoid_name.stem
        or (geoid.model and geoid.model.is_named(geoid_name.name))
    )
    owner = next((geoid for geoid in owners if not geoid.is_bundled), None)
    if owner is None:
        raise RefusedError(
            "by its name this holds a geoid's uncertainties. Add the geoid itself first.",
            source=str(path),
        )
    largest = _check_every_node(read_grid(WatchedFile(path)).grid, path, progress)
    if largest > _LARGEST_UNCERTAINTY:
        raise RefusedError(
            f"its values reach {largest:.1f}, which is no uncertainty in metres.", source=str(path)
        )
    kept = catalogue.uncertainty_file(owner.path)
    if kept is None:
        _copy({path: owner.path.with_name(f"{owner.path.stem}_error{path.suffix}")}, progress)
    elif identify(kept).sha256 != identify(path).sha256:
        raise RefusedError(
            f"{owner.label} already has another grid of uncertainties. To replace it, delete "
            f"{kept}.",
            source=str(path),
        )
    return Added(owner, f"{owner.label} now takes its uncertainty from {path.name}.")


def _check_every_node(grid: Grid, path: Path, progress: Progress) -> float:
    """Read the grid through, a strip at a time, and return the size of its largest value."""
    largest = np.nan
    for fraction, nodes in grid.strips():
        progress(fraction, f"Checking {path.name}")
        largest = np.fmax(largest, np.fmax.reduce(np.abs(nodes), axis=None))
    if np.isnan(largest):
        raise RefusedError("no node of the grid has a value.", source=str(path))
    return float(largest)


def _copy(targets: dict[Path, Path], progress: Progress) -> None:
    """All the files or none, and no empty folder left behind."""
    folder = next(iter(targets.values())).parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the folder for geoids cannot be made: {error.strerror}."
        raise RefusedError(cause, source=str(folder)) from error
    try:
        with ExitStack() as staged:
            for original, target in targets.items():
                shutil.copyfile(original, staged.enter_context(replacing(target)))
            progress(1, "Finishing")
    finally:
        with suppress(OSError):
            folder.rmdir()
            folder.parent.rmdir()
