"""A second process, which transforms the second half of a long file while this one does the first.

Threads gain little: the work is many short calls that each need Python's lock. The helper is the
same command with one more flag. Its rows are used only if both processes get the same heights for
the block at which they meet. If it fails or differs, this process reads on by itself, and so
gives the same file, or the same refusal, as it would have alone.

Nothing slow is imported here, so that both processes load their libraries at the same time.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Final

from surveyheights.heights.export import is_csv

FLAG: Final = "--as-second-half"
HALF: Final = 0.54
"""Both transform the block that reaches this fraction of the file. The helper starts later."""
SHORTEST_BYTES = 12_000_000
"""A shorter file is done before a helper would have paid for its start."""
_DONE = b"second half done: "


class SecondHalf:
    """The running helper. It prints its rows, and then its account of them as an error line."""

    def __init__(self, process: "subprocess.Popen[bytes]", rows: IO[bytes]) -> None:
        self._process = process
        self._rows = rows
        self._is_accepted = False
        self.is_dismissed = False

    def accept(self, fingerprint: str) -> list[Any] | None:
        """Wait for it. Its blocks' records, if it finished and met this same block."""
        # The line is its last act, so there is no need to wait while it unloads its libraries.
        account = next((line for line in self._process.stderr or () if line.startswith(_DONE)), b"")
        if account.endswith(b"\n"):
            met, records = json.loads(account.removeprefix(_DONE))
            if met == fingerprint:
                self._is_accepted = True
                self._process.kill()
                return list(records)
        self.dismiss()
        return None

    def dismiss(self) -> None:
        """Stop it, and free the space that its rows took."""
        self._process.kill()
        self._rows.close()
        self.is_dismissed = True

    def append_to(self, output: Path) -> None:
        """Add its rows, if they were accepted."""
        if self._is_accepted:
            self._rows.seek(0)
            with output.open("ab") as stream:
                shutil.copyfileobj(self._rows, stream, 1_000_000)


def stop_if_abandoned() -> None:
    """In the helper. This is a broken pipe if the process that started it has been killed."""
    print(file=sys.stderr, flush=True)


def hand_over(fingerprint: str, records: list[Any]) -> None:
    """The helper's last act, once its rows are on standard output."""
    sys.stdout.buffer.flush()
    sys.stderr.buffer.write(b"\n%s%s\n" % (_DONE, json.dumps([fingerprint, records]).encode()))
    sys.stderr.buffer.flush()


def is_worth_sharing(points: Path, job: Path | None, output: Path | None) -> bool:
    if output is None or not (is_csv(points) and is_csv(output)):
        return False
    try:
        # A job in a pipe could not be read twice.
        is_repeatable = job is None or job.is_file()
        return _cores() > 1 and is_repeatable and points.stat().st_size >= SHORTEST_BYTES
    except OSError:
        return False  # The reader will say what is wrong with the file.


@contextmanager
def started(words: Sequence[str]) -> Iterator[SecondHalf | None]:
    """The helper for this command line, stopped on leaving; None if the system will not run one.

    This changes the whole process's environment and cores, so the command must have it to itself.
    """
    # Each process's libraries would otherwise start a thread for every core.
    for setting in ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(setting, str(max(_cores() // 2, 1)))
    # -P keeps the data's folder out of the search for modules.
    module = [] if getattr(sys, "frozen", False) else ["-P", "-m", "surveyheights"]
    command, helper = [sys.executable, *module, words[0], FLAG, *words[1:]], None
    with ExitStack() as held:
        with suppress(OSError):
            rows = held.enter_context(tempfile.TemporaryFile())
            process = held.enter_context(
                subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=rows, stderr=subprocess.PIPE
                )
            )
            held.callback(process.kill)
            _divide_cores(process.pid)
            helper = SecondHalf(process, rows)
        yield helper


def _divide_cores(helper: int) -> None:
    """polars hands each call to another thread, and waking that on an idle core can be slow."""
    if sys.platform == "linux":
        cores = sorted(os.sched_getaffinity(0))
        with suppress(OSError):
            os.sched_setaffinity(helper, cores[len(cores) // 2 :])
            os.sched_setaffinity(0, cores[: len(cores) // 2])


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
