"""DynAdjust's .geo file: N, ξ and η by station name. It is not a grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import RefusedError, located
from ..files import SourceFile, reading
from .formats import text
from .formats.values import LARGEST_SEPARATION

_LARGEST_DEFLECTION = 300.0


@dataclass(frozen=True, slots=True)
class StationValue:
    separation: float
    xi: float
    """North component of the deflection, in seconds of arc."""
    eta: float
    """East component."""


@dataclass(frozen=True)
class StationValues:
    stations: Mapping[str, StationValue]
    source: SourceFile


def read_geo(path: Path) -> StationValues:
    """Each line is a name, which may hold spaces, then N, ξ and η. `#` starts a comment."""
    with located(str(path)), reading(path):
        stations = _stations(path)
    return StationValues(stations, SourceFile.of(path))


def _stations(path: Path) -> dict[str, StationValue]:
    stations: dict[str, StationValue] = {}
    for block in text.blocks(path):
        for number, line in enumerate(block.lines, block.first_line):
            if line.strip() and not line.startswith(b"#"):
                name, value = _station(line, number)
                if stations.setdefault(name, value) != value:
                    raise RefusedError(f"{name} is given twice, with two values.", line=number)
    if not stations:
        raise RefusedError("the file holds no stations.")
    text.refuse_cut_number(path, stride=4)
    return stations


def _station(line: bytes, number: int) -> tuple[str, StationValue]:
    name, *words = line.strip().rsplit(maxsplit=3)
    if len(words) < 3 or not all(map(text.is_number, words)):
        raise RefusedError("a line must hold a station's name, N, ξ and η.", line=number)
    separation, xi, eta = map(float, words)
    limits = (LARGEST_SEPARATION, _LARGEST_DEFLECTION, _LARGEST_DEFLECTION)
    if not all(abs(v) <= limit for v, limit in zip((separation, xi, eta), limits, strict=True)):
        raise RefusedError("these are not values that a geoid can have.", line=number)
    try:
        decoded = name.decode()
    except UnicodeDecodeError:
        decoded = name.decode("cp1252", errors="replace")
    return decoded, StationValue(separation, xi, eta)
