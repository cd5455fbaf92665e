"""Writing a solved job's files: all of them, or none."""

from contextlib import ExitStack
from pathlib import Path

from surveyheights.files import refuse_overwriting, replacing
from surveyheights.jobs.job_file import job_text
from surveyheights.jobs.solution import Solution


def write_outputs(solution: Solution, *, job: Path | None, report: Path | None) -> list[str]:
    """Write the job and the report where asked, and say so."""
    said = []
    with ExitStack() as staged:
        if job:
            refuse_overwriting(job, [*solution.job.input_paths, report])
            temporary = staged.enter_context(replacing(job))
            temporary.write_text(job_text(solution.job), encoding="utf-8", newline="\n")
            said.append(f"Saved the job as {job}.")
        if report:
            from surveyheights.reports.job_report import job_report

            from ..printing.pdf import save_pdf

            refuse_overwriting(report, solution.job.input_paths)
            points = solution.job.points
            contents = job_report(solution, solution.heights(points) if points else None)
            save_pdf(contents, staged.enter_context(replacing(report)))
            said.append(f"Wrote the report to {report}.")
    return said
