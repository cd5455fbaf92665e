"""What every reader checks, and the refusals that they share."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import RefusedError
from ..grid import Grid, Layer
from ..lattice import Lattice
from ..tiles import Nodes

MOST_NODES = 100_000_000
"""In a grid that is held in memory: one that is exported, or read from text."""
NO_DATA = -999.0
"""AUSGeoid's mark for no data. Other programs' marks, such as 9999, are all larger."""
LARGEST_SEPARATION = 250.0
"""The geoid is within 107 m of GRS80; an old national ellipsoid may stand further off."""
_SMALLEST_MARK = 998.99


@dataclass(frozen=True)
class GridFile:
    """A grid as it was found."""

    grid: Grid
    description: str = ""
    """What the file says that it is, where its format has a place for that."""


@dataclass(frozen=True)
class GridLabels:
    """What a written file says of itself, where its format has a place for it."""

    description: str = ""
    epsg: int | None = None
    """The system of its latitudes and longitudes; WGS 84 if there is none."""
    datum: str = ""
    height_datum: str = ""


def cleaned(nodes: Nodes, layer: Layer = Layer.SEPARATION, source: str | None = None) -> Nodes:
    """Turn the usual marks for no data into NaN, in place, and refuse what cannot be a geoid."""
    with np.errstate(invalid="ignore"):
        size = np.abs(nodes)
        marked = ~(size < _SMALLEST_MARK)
        nodes[marked] = np.nan
        impossible = nodes[(size > LARGEST_SEPARATION) & ~marked]
    if layer in (Layer.SEPARATION, Layer.UNCERTAINTY) and impossible.size:
        raise RefusedError(
            f"the grid holds a value of {impossible[0]:.1f}, which no geoid has. It is damaged, "
            "or is not in metres, or is another kind of grid, such as a terrain model.",
            source=source,
        )
    return nodes


def damaged(detail: str = "", *, source: str | None = None) -> RefusedError:
    """The refusal of a file that cannot be read as what its name says."""
    cause = detail or "it is not what its extension says, or is damaged or cut short"
    return RefusedError(
        f"the file cannot be read as a geoid grid: {cause}. Get a fresh copy.", source=source
    )


def require_size(path: Path, expected: int) -> None:
    """GDAL opens a truncated file, and may read zeros where its end should be."""
    size = path.stat().st_size
    if size != expected:
        state = "is cut short" if size < expected else "is longer than its header says"
        raise damaged(f"it {state}, with {size:,} bytes where {expected:,} are expected")


def refuse_too_many(lattice: Lattice, path: Path) -> None:
    """Check a text file's header before memory is set aside on its word."""
    if lattice.nodes > path.stat().st_size:
        raise damaged(f"it is far too short for the {lattice.nodes:,} nodes that its header states")
    if lattice.nodes > MOST_NODES:
        raise RefusedError(f"a text grid may have at most {MOST_NODES:,} nodes.")
