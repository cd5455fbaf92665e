"""The catalogue of geoids as a table."""

from collections.abc import Sequence

from ..geoids.listing import Entry
from .document import Column, Table


def catalogue_table(entries: Sequence[Entry]) -> Table:
    return Table(
        [
            Column("Model", [entry.label for entry in entries]),
            Column("Ellipsoidal heights in", [entry.datum or "unknown" for entry in entries]),
            Column("Gives", [_heights_given(entry) for entry in entries]),
            Column(
                "Accuracy (m)",
                [entry.accuracy for entry in entries],
                decimals=2,
                tooltip="EPSG's figure, taken as one standard deviation",
            ),
            Column("Status", [entry.status for entry in entries]),
        ]
    )


def _heights_given(entry: Entry) -> str:
    if entry.height_datum is None:
        return "unknown"
    is_ahd = entry.height_datum.startswith("AHD")
    return entry.height_datum if is_ahd else f"{entry.height_datum}, not AHD"
