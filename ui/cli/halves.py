"""What each of the two processes writes of a long file. `second_half` starts the other one."""

import sys
from collections.abc import Iterator
from pathlib import Path

from surveyheights.errors import RefusedError
from surveyheights.heights.export import is_csv
from surveyheights.heights.export.columns import ExportOptions
from surveyheights.heights.export.writing import write_csv, write_heights
from surveyheights.heights.model import HeightModel
from surveyheights.heights.streaming import BlockRecord, HeightStream
from surveyheights.heights.transform import Heights
from surveyheights.progress import Progress

from .second_half import HALF, SecondHalf, hand_over, stop_if_abandoned


def write_both_halves(
    stream: HeightStream,
    helper: SecondHalf | None,
    path: Path,
    options: ExportOptions,
    model: HeightModel,
) -> None:
    """The whole file, with the helper's rows if there is a helper and they can be used."""
    # It cannot know how many points come before its own, and so cannot number them.
    if helper and is_csv(path) and not options.numbers_points(stream.first.points):
        write_heights(_own_blocks(stream, helper), path, options, model)
        helper.append_to(path)
        return
    if helper:
        helper.dismiss()
    write_heights(stream, path, options, model)


def print_second_half(stream: HeightStream, options: ExportOptions) -> None:
    """The helper's work: every block after the one that both transform."""
    for _ in _first_half(stream):
        pass
    fingerprint, records = stream.fingerprint, []

    def recorded() -> Iterator[Heights]:
        for heights in stream:
            stop_if_abandoned()
            records.append(stream.record.as_json())
            yield heights

    try:
        write_csv(recorded(), sys.stdout.buffer, options, continues=True)
        hand_over(fingerprint, records)
    except OSError as error:
        raise RefusedError(f"the second half could not be kept: {error.strerror}.") from error


def shared_progress(progress: Progress, helper: SecondHalf | None) -> Progress:
    """The helper keeps about the same pace, but its count is not known until it ends."""

    def report(fraction: float, activity: str) -> None:
        if helper and not helper.is_dismissed:
            fraction, activity = min(fraction / HALF, 1.0), "both halves of the file"
        progress(fraction, activity)

    return report


def _own_blocks(stream: HeightStream, helper: SecondHalf) -> Iterator[Heights]:
    yield from _first_half(stream)
    records = helper.accept(stream.fingerprint)
    if records is None:
        yield from stream  # It goes on from where the first half ended.
        return
    for record in records:
        stream.count(BlockRecord.from_json(record))


def _first_half(stream: HeightStream) -> Iterator[Heights]:
    for heights in stream:
        yield heights
        if stream.fraction >= HALF:
            return
