"""The jobs last opened or saved."""

from pathlib import Path

from ..parts.settings import recall_list, remember

_KEY = "jobs/recent"
_MOST = 6


def recent_jobs() -> list[Path]:
    """Newest first. They are not looked for, since an absent network drive is slow to say so."""
    return [Path(name) for name in recall_list(_KEY)]


def note_recent(path: Path) -> None:
    names = [str(path.resolve()), *recall_list(_KEY)]
    remember(_KEY, list(dict.fromkeys(names))[:_MOST])
