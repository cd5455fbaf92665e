"""The --report flag."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from surveyheights.files import refuse_overwriting

if TYPE_CHECKING:
    from surveyheights.reports.document import Report


def add_report_option(parser: argparse.ArgumentParser, what: str = "the report") -> None:
    parser.add_argument("--report", type=_pdf_path, metavar="FILE.pdf", help=f"also write {what}")


def write_report(report: "Report", path: Path, inputs: Iterable[str | Path | None]) -> None:
    """Qt is loaded only here, so that a run without a report does not wait for it."""
    from ..printing.pdf import save_pdf

    refuse_overwriting(path, inputs)
    save_pdf(report, path)


def _pdf_path(text: str) -> Path:
    """One slip in a script, such as --report points.csv, would otherwise destroy survey data."""
    if Path(text).suffix.lower() != ".pdf":
        raise argparse.ArgumentTypeError(f"a report's name must end in .pdf, unlike {text}")
    return Path(text)
