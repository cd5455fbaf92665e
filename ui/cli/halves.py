"""What each of the two processes writes of a long file. `second_half` starts the other one."""

import sys
from collections.abc import Iterator

from surveyheights.heights.export.columns import ExportOptions
from surveyheights.heights.export.writing import write_csv
from surveyheights.heights.streaming import BlockRecord, HeightStream
from surveyheights.heights.transform import Heights

from .second_half import HALF, SecondHalf, hand_over


def own_blocks(
    stream: HeightStream, helper: SecondHalf | None, options: ExportOptions
) -> Iterator[Heights]:
    """The blocks up to the one at which the helper takes over; all of them if it does not."""
    # The helper cannot know how many points come before its own.
    if helper and not options.numbers_points(stream.first.points):
        for heights in stream:
            yield heights
            if stream.fraction >= HALF:
                break
        if (records := helper.accept(stream.fingerprint)) is not None:
            for record in records:
                stream.count(BlockRecord.from_json(record))
            return
    yield from stream


def print_second_half(stream: HeightStream, options: ExportOptions) -> None:
    """The helper's work: every block after the one that both transform."""
    for _ in stream:
        if stream.fraction >= HALF:
            break
    fingerprint, records = stream.fingerprint, []

    def recorded() -> Iterator[Heights]:
        for heights in stream:
            records.append(stream.record.as_json())
            yield heights

    write_csv(recorded(), sys.stdout.buffer, options, continues=True)
    hand_over(fingerprint, records)
