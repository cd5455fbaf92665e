"""`surveyheights synthesise`: a geopotential model at points, and on a grid around them."""

import argparse
from pathlib import Path

from surveyheights.files import refuse_overwriting
from surveyheights.gravity.icgem import read_model
from surveyheights.gravity.model_points import evaluate_at_points, write_model_grid
from surveyheights.gravity.synthesis import HarmonicSeries
from surveyheights.reports.document import Column, Table

from .options import add_reading_options, chosen_system, read_options
from .outcome import DONE, SOME_POINTS_BLANK, Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("points", type=Path, metavar="POINTS", help="a table of positions; heights are not needed")
    add_model_options(parser)
    add("-o", "--output", type=Path, metavar="GRID", help="also write N on a grid around them")
    add("--spacing", type=float, default=60.0, metavar="SECONDS", help="of the grid (60)")
    add("--margin", type=float, default=20_000.0, metavar="METRES", help="of the grid (20000)")
    add_reading_options(parser)


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", type=Path, metavar="FILE", help="an ICGEM file (EGM2008 to degree 360)")
    add("--degree", type=int, metavar="N", help="the highest degree to use (the model's own)")
    add("--zero-degree", action="store_true", help="add the zero-degree term, for the IHRS's W0")


def chosen_series(arguments: argparse.Namespace) -> HarmonicSeries:
    model = read_model(arguments.model)
    return HarmonicSeries(model, arguments.degree, zero_degree=arguments.zero_degree)


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.output:
        refuse_overwriting(arguments.output, [arguments.points, arguments.model])
    series = chosen_series(arguments)
    points = evaluate_at_points(
        series, arguments.points, chosen_system(arguments), read_options(arguments)
    )
    field = points.field
    table = Table(
        [
            Column("Name", points.names),
            Column("N (m)", field.separation, 4),
            Column("Anomaly (mGal)", field.anomaly, 3),
            Column("ξ (″)", field.xi, 2),
            Column("η (″)", field.eta, 2),
            *([Column("Flag", points.flags)] if any(points.flags) else []),
        ]
    )
    summary: list[str | Table] = [f"{series.model.name}: {series.method}.", table]
    if arguments.output:
        write_model_grid(series, points, arguments.output, arguments.spacing, arguments.margin)
        summary.append(f"Wrote {arguments.output}.")
    keys = ("name", "geoid_height", "anomaly_mgal", "xi_arcsec", "eta_arcsec", "flag")
    flags = [flag or None for flag in points.flags]
    rows = zip(
        points.names, field.separation, field.anomaly, field.xi, field.eta, flags, strict=True
    )
    data = {
        "model": series.model.name,
        "degree": series.degree,
        "zero_degree": series.zero_degree,
        "points": [dict(zip(keys, row, strict=True)) for row in rows],
    }
    return Outcome(summary, data, points.warnings, SOME_POINTS_BLANK if any(flags) else DONE)
