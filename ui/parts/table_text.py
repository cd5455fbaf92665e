"""A table's text: measured for its columns, and set out for the clipboard."""

import re
from collections.abc import Sequence

import numpy as np

from surveyheights.reports.document import Column, Table

_ROWS_MEASURED = 200
_FORMULA_STARTS = ("=", "+", "-", "@", '"')
_PLAIN_NUMBER = re.compile(r"[+-][0-9.]+")
_BREAKS = re.compile(r"[\t\r\n]+")


def sample_rows(column: Column) -> list[int]:
    """Enough rows to judge a column's width, the largest and smallest numbers among them."""
    count = len(column.values)
    rows: list[int] = np.linspace(0, count - 1, min(count, _ROWS_MEASURED), dtype=int).tolist()
    if column.decimals is not None and count > _ROWS_MEASURED:
        numbers = np.nan_to_num(np.asarray(column.values, dtype=np.float64), posinf=0, neginf=0)
        rows += [int(numbers.argmin()), int(numbers.argmax())]
    return rows


def halved(heading: str) -> str:
    """The heading on two lines, as even as its spaces allow."""
    spaces = [place for place, letter in enumerate(heading) if letter == " "]
    if not spaces or "\n" in heading:
        return heading
    middle = min(spaces, key=lambda place: abs(2 * place + 1 - len(heading)))
    return f"{heading[:middle]}\n{heading[middle + 1 :]}"


def tab_separated(table: Table, rows: Sequence[int]) -> str:
    """The headings and these rows, for pasting into a spreadsheet."""
    columns = []
    for column in table.columns:
        cells = map(column.text, rows)
        texts = map(_as_text, cells) if column.decimals is None else cells
        columns.append([_as_text(column.heading), *texts])
    return "".join("\t".join(cells) + "\n" for cells in zip(*columns, strict=True))


def _as_text(cell: str) -> str:
    """The cell in a form that a spreadsheet will neither split nor run as a formula."""
    cell = _BREAKS.sub(" ", cell)
    risky = cell.lstrip().startswith(_FORMULA_STARTS) and not _PLAIN_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell
