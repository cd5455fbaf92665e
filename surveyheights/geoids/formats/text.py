"""Reading and writing the numbers of a text grid, a block at a time."""

import codecs
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import FloatArray
from ...errors import RefusedError
from ..grid import GeoidGrid
from ..lattice import Lattice
from ..tiles import Nodes
from .binary import trailing_bytes
from .values import MOST_NODES, cleaned, damaged

_BLOCK_BYTES = 1 << 20
_LONGEST_LINE = 8 << 20
"""Some programs write a whole row of a world grid on one line."""
_SEPARATORS = bytes.maketrans(b",;\x1a", b"   ")
_TAIL_BYTES = 4096
_ALIKE = 20
"""How many numbers must share their count of decimals before a shorter one is suspect."""


@dataclass(frozen=True)
class Block:
    """Whole lines of a file."""

    first_line: int
    lines: list[bytes]


def blocks(path: Path, skip: int = 0) -> Iterator[Block]:
    """The lines after the first `skip`, with any line ending."""
    line = 1
    with path.open("rb") as stream:
        start = stream.read(len(codecs.BOM_UTF8))
        if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise RefusedError("the file is in UTF-16. Save it as plain text (UTF-8 or ANSI).")
        pending = start.removeprefix(codecs.BOM_UTF8)
        while True:
            fresh = stream.read(_BLOCK_BYTES)
            pending += fresh
            # A final CR may be half of a CR LF, so it waits for the next block.
            end = max(pending.rfind(b"\n"), pending.rfind(b"\r", 0, -1)) + 1 if fresh else None
            lines = pending[:end].splitlines()
            pending = pending[end:]
            skipped = min(max(skip + 1 - line, 0), len(lines))
            if lines[skipped:]:
                yield Block(line + skipped, lines[skipped:])
            line += len(lines)
            if not fresh:
                return
            if len(pending) > _LONGEST_LINE:
                raise damaged("it is not lines of text")


def first_lines(path: Path, count: int) -> list[bytes]:
    return list(itertools.islice((line for b in blocks(path) for line in b.lines), count))


def words_of(text: bytes) -> list[bytes]:
    return text.translate(_SEPARATORS).split()


def is_number(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return b"_" not in word


def not_a_number(word: bytes, line: int) -> RefusedError:
    shown = "".join(c if c.isprintable() else "?" for c in word[:20].decode("latin-1"))
    return RefusedError(
        f'"{shown.strip()}" is not a number, so the file is damaged or is not of the kind that '
        "its extension says.",
        line=line,
    )


def numbers_in(block: Block) -> FloatArray:
    text = b" ".join(block.lines)
    words = words_of(text)
    try:
        if b"_" not in text:
            return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        pass
    raise next(
        not_a_number(word, number)
        for number, line in enumerate(block.lines, block.first_line)
        for word in words_of(line)
        if not is_number(word)
    )


def read_numbers(path: Path, header: int, skip: int = 0) -> tuple[list[float], Nodes]:
    """The `header` numbers that describe a grid, and all that follow, however they are set out."""
    head: list[float] = []
    parts = [np.empty(0, np.float32)]
    count = 0
    for block in blocks(path, skip):
        numbers = numbers_in(block)
        wanted = header - len(head)
        head += numbers[:wanted].tolist()
        with np.errstate(over="ignore"):
            parts.append(numbers[wanted:].astype(np.float32))
        count += len(parts[-1])
        refuse_over_limit(count)
    if len(head) < header or not np.isfinite(head).all():
        raise damaged("its header is incomplete")
    refuse_cut_number(path)
    return head, np.concatenate(parts)


def refuse_over_limit(nodes: int) -> None:
    if nodes > MOST_NODES:
        raise RefusedError(f"a text grid may have at most {MOST_NODES:,} nodes.")


def whole_number(value: float) -> int:
    if not (value.is_integer() and 0 <= value <= MOST_NODES):
        raise damaged(f"its header gives {value:g} as a count of rows or columns")
    return int(value)


def shaped(values: Nodes, lattice: Lattice) -> Nodes:
    """The values as rows, if there are exactly as many as the header says."""
    if values.size != lattice.nodes:
        state = "is cut short" if values.size < lattice.nodes else "does not match its header"
        raise damaged(
            f"it {state}, with {values.size:,} values for {lattice.rows:,} rows "
            f"of {lattice.columns:,}"
        )
    return cleaned(values.reshape(lattice.rows, lattice.columns))


def refuse_cut_number(path: Path, stride: int = 1) -> None:
    """A file cut within its last number still has the right count: 12.345 would read as 1."""
    tail = trailing_bytes(path, _TAIL_BYTES)
    last, *earlier = words_of(tail)[::-stride][: _ALIKE + 1] or [b""]
    if tail.endswith(last) and earlier:
        decimals = [len(word.partition(b".")[2]) for word in (last, *earlier)]
        if decimals[0] < min(decimals[1:]):
            raise RefusedError(
                "the file seems to be cut short within its last number. Get a fresh copy or, "
                "if it is whole, end its last line with a line break."
            )


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Windows line endings, as the programs that read these files run there."""
    with path.open("w", encoding="ascii", errors="replace", newline="\r\n") as stream:
        stream.writelines(f"{line}\n" for line in lines)


def rows_as_text(grid: GeoidGrid, blank: str = "") -> Iterator[list[str]]:
    """N to a tenth of a millimetre, row by row from the south."""
    for row in grid.values:
        yield [blank if math.isnan(value) else f"{value:z.4f}" for value in row.tolist()]
