"""Looking at a file's ends and its size, to catch one that is cut short or unfinished."""

from pathlib import Path

from .values import damaged

_UNFILLED_BYTES = 128


def leading_bytes(path: Path, count: int) -> bytes:
    """A binary file's header."""
    with path.open("rb") as stream:
        header = stream.read(count)
    if len(header) < count:
        raise damaged("it is cut short within its header")
    return header


def trailing_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - count, 0))
        return stream.read()


def require_size(path: Path, expected: int) -> None:
    """GDAL opens a truncated file, and may read zeros where its end should be."""
    size = path.stat().st_size
    if size != expected:
        state = "is cut short" if size < expected else "is longer than its header says"
        raise damaged(f"it {state}, with {size:,} bytes where {expected:,} are expected")


def refuse_unfilled(path: Path, header: int) -> None:
    """A copy that was broken off can have its full size, with zeros that would pass for N."""
    if path.stat().st_size < header + 2 * _UNFILLED_BYTES:
        return
    start = leading_bytes(path, header + _UNFILLED_BYTES)[header:]
    if any(start) and not any(trailing_bytes(path, _UNFILLED_BYTES)):
        raise damaged("it ends in nothing but zeros, as an unfinished copy does")
