"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and what is being done. Raises CancelledError to stop the work."""


def no_progress(fraction: float, activity: str) -> None:
    """The default for callers that neither watch nor cancel."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for one stage, which fills the span from start to end of the whole."""
    return lambda fraction, activity: progress(start + fraction * (end - start), activity)
