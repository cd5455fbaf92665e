"""Damaged jobs on which tests/fuzz/fuzz_parsers.py once met a traceback."""

import json
from pathlib import Path

import pytest

from surveyheights.errors import RefusedError
from surveyheights.jobs.job_file import load_job
from surveyheights.jobs.solution import solve

JOB = Path(__file__).parents[1] / "data" / "jobs" / "format-1.shjob"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda job: job["geoid"].update(name=""), "missing or has changed"),
        (lambda job: job["control"]["marks"][0].update(sd=1e308), "sd is impossibly large"),
    ],
)
def test_a_damaged_job_is_refused(tmp_path, damage, cause):
    job = json.loads(JOB.read_bytes())
    damage(job)
    (tmp_path / "job.shjob").write_text(json.dumps(job))
    with pytest.raises(RefusedError, match=cause):
        solve(load_job(tmp_path / "job.shjob"))
