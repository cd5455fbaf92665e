"""Choosing rows of a table, so that one of any length can be printed."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import IntArray
from .document import Block, Paragraph, Table

MOST_PRINTED_ROWS = 1000


def table_rows(table: Table, chosen: IntArray) -> Table:
    """Some of a table's rows, in the order given."""

    def pick(values: Any) -> NDArray[Any] | None:
        return None if values is None else np.asarray(values)[chosen]

    columns = [
        replace(column, values=[column.values[row] for row in chosen]) for column in table.columns
    ]
    return Table(columns, pick(table.flagged), pick(table.muted))


def printable(table: Table, noun: str, most: int = MOST_PRINTED_ROWS) -> list[Block]:
    """A table cut to a length that can be printed. Muted, then flagged rows are kept first."""
    if len(table) <= most:
        return [table]
    weight = np.zeros(len(table))
    for rows, worth in ((table.muted, 2), (table.flagged, 1)):
        weight += 0 if rows is None else worth * np.asarray(rows)
    kept = np.sort(np.argsort(-weight, kind="stable")[:most])
    note = f"{most:,} of the {len(table):,} {noun} are shown"
    return [
        Paragraph(note + (", with those that are marked chosen first." if weight.any() else ".")),
        table_rows(table, kept),
    ]
