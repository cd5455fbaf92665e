"""The errors that the program raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class RefusedError(Exception):
    """The work cannot be done, for a cause that the user can act on.

    The message names the file and the line where they are known.
    """

    def __init__(self, cause: str, *, source: str | None = None, line: int | None = None) -> None:
        self.cause = cause
        self.source = source
        self.line = line
        place = ", ".join(filter(None, [source, None if line is None else f"line {line}"]))
        super().__init__(f"{place}: {cause}" if place else cause)


class CancelledError(Exception):
    """The user stopped the work."""


@contextmanager
def located(source: str, line: int | None = None) -> Iterator[None]:
    """Give a refusal the file, and the line if it has none."""
    try:
        yield
    except RefusedError as refusal:
        raise RefusedError(refusal.cause, source=source, line=refusal.line or line) from refusal
