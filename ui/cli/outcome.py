"""What a subcommand hands back, and how that is set out on a terminal."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surveyheights.reports.document import Facts, Table

DONE = 0
REFUSED = 2
SOME_POINTS_BLANK = 3

Summary = list["str | Facts | Table"]


@dataclass(frozen=True)
class Outcome:
    summary: Sequence["str | Facts | Table"]
    """Lines and tables for a person to read."""
    data: Mapping[str, Any] = field(default_factory=dict)
    """The keys for --json. NaN becomes null, and `warnings` is added."""
    warnings: Sequence[str] = ()
    status: int = DONE

    def as_json(self) -> str:
        return json.dumps(_plain({**self.data, "warnings": self.warnings}), allow_nan=False)

    def as_text(self) -> str:
        return "\n".join(map(_as_text, self.summary))


def records(**columns: Any) -> list[dict[str, Any]]:
    """Columns of one length as a JSON object for each row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _as_text(part: "str | Facts | Table") -> str:
    if isinstance(part, str):
        return part
    from surveyheights.reports.document import Facts

    if isinstance(part, Facts):
        return "\n".join(f"{label}: {value}" for label, value in part.rows)
    return _aligned(part)


def _plain(value: Any) -> Any:
    # A large network has millions of these, and the tests below are slow.
    if type(value) in (str, bool, int) or (type(value) is float and math.isfinite(value)):
        return value
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars.
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _aligned(table: "Table") -> str:
    columns = []
    for column in table.columns:
        cells = [column.heading, *(column.text(row) for row in range(len(table)))]
        width = max(map(len, cells))
        pad = str.ljust if column.decimals is None else str.rjust
        columns.append([pad(cell, width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))
