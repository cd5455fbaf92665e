"""surveyheights transform: give heights to new points."""

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

from surveyheights.errors import RefusedError
from surveyheights.files import refuse_overwriting, replacing
from surveyheights.heights.base_station import BaseStation, find_base_station
from surveyheights.heights.export.columns import (
    CAD_PRESET,
    MOST_DECIMALS,
    RESULT_KEYS,
    STANDARD,
    ExportOptions,
    export_columns,
)
from surveyheights.heights.export.writing import export_notes, write_csv, write_heights
from surveyheights.heights.geoid_reference import GeoidReference
from surveyheights.heights.height_datum import LOCAL_DATUM
from surveyheights.heights.model import NO_SURFACE
from surveyheights.heights.streaming import HeightStream, made_ahead, points_named
from surveyheights.heights.transform import Heights, transform
from surveyheights.jobs.job import Job
from surveyheights.jobs.job_file import load_job
from surveyheights.jobs.solution import Solution, control_datum, rank, solve
from surveyheights.phrases import counted
from surveyheights.points.input_table import InputTable
from surveyheights.points.marks import Control
from surveyheights.points.new_points import Points
from surveyheights.points.positions import JobPlace
from surveyheights.points.reading import stream_points
from surveyheights.progress import Progress

from .job_options import not_blank
from .options import add_reading_options, chosen_system, name_list, read_options
from .outcome import DONE, SOME_POINTS_BLANK, Outcome
from .progress_bar import terminal_progress
from .report_option import add_report_option

Block = tuple[Points, InputTable]

_BLOCKS_AHEAD = 8
_MOST_BYTES_HELD = 20_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("points", type=Path, metavar="POINTS", help="the file of new points")
    model = parser.add_mutually_exclusive_group(required=True)
    model.add_argument("--job", type=Path, help="a job saved by fit --save or by the window")
    model.add_argument("--geoid", type=not_blank, help="a geoid alone: a name, a file, or column")
    add("--reverse", action="store_true", help="from levelled heights to ellipsoidal heights")
    add("--interpolation", choices=("bicubic", "bilinear"), help="of the geoid grid")
    add("--convert-datum", action="store_true", help="convert between GDA94 and GDA2020")
    add("--base", type=not_blank, metavar="NAME", help="hold this station's levelled height")
    add("--base-height", type=_finite, metavar="METRES", help="that height, if it is not a mark's")
    add("--height-datum", type=not_blank, metavar="NAME", help="of the control or of the base")
    add_report_option(parser)
    add_reading_options(parser)
    group = parser.add_argument_group("output")
    add = group.add_argument
    add("-o", "--output", type=Path, metavar="OUT", help="a .csv, .xlsx or .dxf file")
    add("--decimals", type=int, choices=range(MOST_DECIMALS + 1), default=3, metavar="N")
    add("--no-headings", action="store_true", help="leave out the row of headings")
    add("--excel", action="store_true", help="mark the CSV as UTF-8, so that Excel shows accents")
    columns = group.add_mutually_exclusive_group()
    columns.add_argument("--preset", choices=("cad",), help="name, easting, northing, height, code")
    columns.add_argument(
        "--output-columns",
        type=name_list,
        metavar="KEYS",
        help="in order, from name, easting, northing, latitude, longitude, code, separation, "
        "height, uncertainty, flag, and column1, column2 and so on of the input",
    )


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.base is None and arguments.base_height is not None:
        raise RefusedError("--base-height needs the base station's name (--base).")
    job = load_job(arguments.job) if arguments.job else None
    listed = None
    # Every output is staged until all are whole, so that a refusal touches none of them.
    with ExitStack() as staged:
        with terminal_progress() as progress, _read_ahead(_blocks(arguments, job)) as blocks:
            solution, stream = _begin(arguments, job, blocks, progress)
            _refuse_overwriting(arguments, solution)
            report = arguments.report and staged.enter_context(replacing(arguments.report))
            options = _export_options(arguments)
            options = options.with_grid(stream.first.points, solution.model.system)
            if arguments.output:
                output = staged.enter_context(replacing(arguments.output))
                stream.write(lambda each: write_heights(each, output, options, solution.model))
            elif arguments.json:
                listed = stream.write(_listed)
            else:
                printed = staged.enter_context(_printed_when_whole())
                stream.write(lambda each: write_csv(each, printed, options))
        heights = stream.summary
        if report:
            _write_report(solution, heights, report)
    drawing = bool(arguments.output) and arguments.output.suffix.lower() == ".dxf"
    notes = export_notes(heights, options, drawing=drawing)
    if job:
        notes += _departures_from_job(arguments, job, heights)
    return _outcome(arguments, solution, heights, listed, notes)


def _departures_from_job(arguments: argparse.Namespace, job: Job, heights: Heights) -> list[str]:
    """Where these flags give other heights, or another name for them, than the saved job would."""
    sentences = []
    saved, named = control_datum(job), arguments.height_datum
    if named == heights.height_datum and saved not in (named, LOCAL_DATUM):
        sentences.append(
            f"The job's marks are on {saved}. --height-datum only renames the heights: it does "
            f"not convert them to {named}."
        )
    datum = heights.points.system.datum
    if arguments.crs is None and job.points and job.points.system.datum != datum:
        sentences.append(
            f"These points were taken to be in {datum}, like the control, but the points saved in "
            f"the job are in {job.points.system.datum}. If these are too, say so (--crs)."
        )
    if arguments.base_height is not None and arguments.base in job.control.names:
        own = job.control.marks[job.control.names.index(arguments.base)].levelled_height
        if round(own - arguments.base_height, 3):
            sentences.append(
                f"The job gives {arguments.base} a levelled height of {own:.3f} m, but it is "
                f"held at {arguments.base_height:.3f} m."
            )
    return sentences


def _blocks(arguments: argparse.Namespace, job: Job | None) -> Generator[Block]:
    place = JobPlace.of(job.control) if job else None
    system, options = chosen_system(arguments), read_options(arguments)
    return stream_points(arguments.points, system, options, place, levelled=arguments.reverse)


@contextmanager
def _read_ahead(blocks: Generator[Block]) -> Iterator[Iterator[Block]]:
    """Reading goes on while the model is fitted. The first block is read here, for its imports."""
    with closing(blocks):
        first = next(blocks)
        with made_ahead(blocks, _BLOCKS_AHEAD) as rest:
            yield chain([first], rest)


def _begin(
    arguments: argparse.Namespace,
    job: Job | None,
    blocks: Iterator[Block],
    progress: Progress,
) -> tuple[Solution, HeightStream]:
    """Without a job, the model cannot be made until the first rows have shown their system."""
    first = next(blocks)
    chosen = job or Job(
        Control(system=first[0].system),
        NO_SURFACE,
        GeoidReference.to(arguments.geoid),
        convert_datum=arguments.convert_datum,
    )
    chosen = replace(
        chosen,
        interpolation=arguments.interpolation or chosen.interpolation,
        height_datum=arguments.height_datum or chosen.height_datum,
        base_station=arguments.base or chosen.base_station,
    )
    solution = solve(chosen, rank(chosen) if arguments.report else None)
    heights_of = partial(
        transform,
        solution.model,
        base=_base_station(arguments, job, solution),
        convert_datum=arguments.convert_datum,
    )
    return solution, HeightStream(chain([first], blocks), heights_of, progress)


def _base_station(
    arguments: argparse.Namespace, job: Job | None, solution: Solution
) -> BaseStation | None:
    name = solution.job.base_station
    if name is None:
        return None
    with closing(_blocks(arguments, job)) as blocks:
        rows = points_named(name, blocks)
    return find_base_station(
        name,
        solution.model,
        solution.job.control,
        rows,
        levelled_height=arguments.base_height,
        height_datum=solution.control_datum if job else arguments.height_datum,
    )


def _refuse_overwriting(arguments: argparse.Namespace, solution: Solution) -> None:
    inputs = [arguments.points, arguments.job, *solution.input_paths]
    for output in filter(None, [arguments.output, arguments.report]):
        refuse_overwriting(output, inputs)
        inputs.append(output)


def _export_options(arguments: argparse.Namespace) -> ExportOptions:
    options = CAD_PRESET if arguments.preset else STANDARD
    return replace(
        options,
        columns=tuple(arguments.output_columns or ()) or options.columns,
        decimals=arguments.decimals,
        headings=not arguments.no_headings,
        for_excel=arguments.excel,
    )


@contextmanager
def _printed_when_whole() -> Iterator[IO[bytes]]:
    """A refusal late in a long file must not leave half a table on standard output."""
    try:
        with tempfile.SpooledTemporaryFile(_MOST_BYTES_HELD) as held:
            yield held
            held.seek(0)
            sys.stdout.flush()
            shutil.copyfileobj(held, sys.stdout.buffer)
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RefusedError(f"the heights could not be written: {error.strerror}.") from error


def _listed(blocks: Iterable[Heights]) -> list[dict[str, Any]]:
    listed: list[dict[str, Any]] = []
    for heights in blocks:
        names = export_columns(heights, ExportOptions(("name",)), len(listed))[0].values
        results = (heights.separation, heights.height, heights.uncertainty, heights.flags)
        rows = zip(names, *(values.tolist() for values in results), strict=True)
        listed += [dict(zip(("name", *RESULT_KEYS), row, strict=True)) for row in rows]
    return listed


def _write_report(solution: Solution, heights: Heights, path: Path) -> None:
    from surveyheights.reports.job_report import job_report

    from ..printing.pdf import save_pdf

    save_pdf(job_report(solution, heights), path)


def _outcome(
    arguments: argparse.Namespace,
    solution: Solution,
    heights: Heights,
    listed: list[dict[str, Any]] | None,
    notes: list[str],
) -> Outcome:
    model, tally = solution.model, heights.tally
    if arguments.height_datum not in (None, heights.height_datum):
        notes.append(
            f"Nothing ties these heights to {arguments.height_datum}, so they are called "
            f"{heights.height_datum} heights. Fit the geoid to benchmarks, or hold one (--base)."
        )
    data = {
        "surface": model.surface_key,
        "geoid": model.geoid.info.key if model.geoid else None,
        "height_datum": heights.height_datum,
        "reverse": arguments.reverse,
        "count": tally.points,
        "blank": tally.blank,
        "extrapolated": tally.extrapolated,
        "output": arguments.output and str(arguments.output),
        "points": listed,
    }
    summary = [
        f"Model: {model.label}",
        heights.direction,
        f"{counted(tally.points, 'point')}: {tally.points - tally.blank:,} with a height, "
        f"{tally.extrapolated:,} of them extrapolated",
        *(f"Wrote {path}" for path in (arguments.output, arguments.report) if path),
    ]
    warnings = [*solution.warnings_with(heights), *notes]
    status = SOME_POINTS_BLANK if tally.blank else DONE
    return Outcome(summary if arguments.output else [], data, warnings, status)


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise argparse.ArgumentTypeError("give a height in metres")
    return value
