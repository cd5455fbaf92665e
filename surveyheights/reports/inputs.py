"""How a report names the files and the program that it came from."""

from collections.abc import Iterable

from .. import __version__
from ..files import SourceFile


def input_facts(sources: Iterable[tuple[str, SourceFile | None]]) -> list[tuple[str, str]]:
    """Rows for Facts: each labelled input with its checksum, then the program."""
    rows = [(label, identified(file)) for label, file in sources if file and file.sha256]
    return [*rows, ("Program", f"SurveyHeights {__version__}")]


def identified(source: SourceFile) -> str:
    return f"{source.name}, SHA-256 {source.sha256}"
