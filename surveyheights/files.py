"""Writing files without ever damaging the old one, and identifying the files that were read."""

import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .errors import RefusedError


@dataclass(frozen=True)
class SourceFile:
    """An input as a report names it. Pasted or typed rows have no path."""

    name: str
    sha256: str
    path: str | None = None

    @classmethod
    def of(cls, path: Path) -> "SourceFile":
        """Identify a file by reading it through once."""
        with reading(path), path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        return cls(path.name, digest, str(path.resolve()))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the system's errors about an input into a refusal that names it."""
    try:
        yield
    except FileNotFoundError as error:
        raise RefusedError("there is no such file.", source=str(path)) from error
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror or str(error)
        raise RefusedError(f"the file cannot be read: {cause}.", source=str(path)) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary file, with the same extension, that becomes `path` once it is whole."""
    target = path.resolve()
    temporary = target.with_name(f".{target.stem[:60]}-{secrets.token_hex(4)}{target.suffix}")
    try:
        _refuse_unreplaceable(target, path)
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            # Some network shares keep no modes; the contents matter more.
            with suppress(OSError):
                shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise RefusedError(_why_not_written(error), source=str(path)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def refuse_overwriting(output: Path, inputs: Iterable[str | Path | None]) -> None:
    """Refuse an output that is one of the inputs, under any of its names."""
    for candidate in filter(None, inputs):
        path = Path(candidate)
        both_exist = path.exists() and output.exists()
        if path.samefile(output) if both_exist else path.resolve() == output.resolve():
            raise RefusedError(
                "this file is used by the job and is never overwritten. Choose another name.",
                source=str(output),
            )


def _refuse_unreplaceable(target: Path, shown: Path) -> None:
    if not target.exists():
        return
    if not target.is_file():
        raise RefusedError("this is a folder or a device, not a file.", source=str(shown))
    # A rename would replace a read-only file without complaint.
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "read-only file")


def _why_not_written(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cause = "the disk is full. Free some space or choose another disk"
    elif error.errno in (errno.ENOENT, errno.ENOTDIR):
        cause = "its folder does not exist"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        cause = (
            "it or its folder is read-only, or another program such as Excel has it open. "
            "Close it there, or choose another place"
        )
    else:
        cause = error.strerror or str(error)
    return f"the file could not be written: {cause}. Any earlier file of that name is unchanged."
