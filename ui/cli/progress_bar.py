"""A progress bar on a terminal. Redirected output gets none."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from surveyheights.progress import Progress, no_progress

_BAR_WIDTH = 30
_LINE_WIDTH = 70
_SECONDS_BETWEEN_DRAWINGS = 0.2


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """Drawn on standard error if the work lasts, and wiped when it ends."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    started = last_drawn = time.monotonic()

    def draw(fraction: float, activity: str) -> None:
        nonlocal last_drawn
        if (now := time.monotonic()) - last_drawn >= _SECONDS_BETWEEN_DRAWINGS:
            last_drawn = now
            bar = "#" * round(fraction * _BAR_WIDTH)
            _overwrite(f"[{bar:-<{_BAR_WIDTH}}] {fraction:4.0%}  {activity}")

    try:
        yield draw
    finally:
        if last_drawn != started:
            _overwrite("")


def _overwrite(line: str) -> None:
    print(f"{line[:_LINE_WIDTH]:<{_LINE_WIDTH}}", end="\r", file=sys.stderr, flush=True)
