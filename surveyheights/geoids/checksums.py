"""Checksums of geoid files, remembered for as long as a file is surely unchanged."""

import time
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..errors import RefusedError
from ..files import SourceFile, reading

ALWAYS_READ_BYTES = 20_000_000
"""A smaller file is read through in a blink, so its checksum is never taken on trust."""
SETTLED_NANOSECONDS = 3_000_000_000
"""Some disks keep times to two seconds, so a newer file could change and keep its stamp."""


class _Stamp(NamedTuple):
    size: int
    modified: int
    changed: int
    inode: int


def identify(path: Path) -> SourceFile:
    """The file's name and SHA-256. Nothing is remembered from one run to the next."""
    stamp = _stamp(path)
    settled = time.time_ns() - max(stamp.modified, stamp.changed) > SETTLED_NANOSECONDS
    if stamp.size > ALWAYS_READ_BYTES and settled:
        return _remembered(path.absolute(), stamp)
    return SourceFile.of(path)


class WatchedFile:
    """A file that is read piece by piece, and must remain the one that the report names."""

    def __init__(self, path: Path) -> None:
        self._stamp = _stamp(path)
        self.source = identify(path)
        self.path = path.resolve()

    def refuse_if_changed(self) -> None:
        stamp = _stamp(self.path)
        if stamp == self._stamp:
            return
        if identify(self.path).sha256 != self.source.sha256:
            raise RefusedError(
                "the geoid file has changed since it was opened. Choose the geoid again.",
                source=str(self.path),
            )
        self._stamp = stamp


def _stamp(path: Path) -> _Stamp:
    with reading(path):
        status = path.stat()
    if not path.is_file():
        raise RefusedError("this is a folder or a device, not a file.", source=str(path))
    return _Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


@lru_cache(maxsize=16)
def _remembered(path: Path, stamp: _Stamp) -> SourceFile:
    return SourceFile.of(path)
