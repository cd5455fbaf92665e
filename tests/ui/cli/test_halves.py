"""A long file shared between two processes must come out just as it does from one."""

import re
import subprocess
import sys

import numpy as np
import pytest
from pypdf import PdfReader

from surveyheights.files import SourceFile
from surveyheights.ui.cli import second_half

ROWS = 30_000
# The real command, on a shorter file and any number of cores. It notes what became of the helper.
SCRIPT = """
import pathlib, subprocess, sys
from surveyheights.ui.cli import main, second_half
second_half.SHORTEST_BYTES, second_half._cores = 1, lambda: 2
accept, started = second_half.SecondHalf.accept, second_half.started
def noted(helper, fingerprint):
    records = accept(helper, fingerprint)
    pathlib.Path("helper").write_text("unused" if records is None else f"{{len(records)}} blocks")
    return records
second_half.SecondHalf.accept = noted
{mishap}
sys.exit(main.main())
"""


def rows(name="P{}"):
    """About five blocks of points, some of them outside the control."""
    random = np.random.default_rng(1)
    places = random.uniform((455_000, 6_550_000, 200), (475_000, 6_575_000, 400), (ROWS, 3))
    start = f"{name}," if name else ""
    return [
        f"{start.format(row)}{east:.3f},{north:.3f},{height:.3f},{'peg' * 60}"
        for row, (east, north, height) in enumerate(places.tolist())
    ]


def with_mistakes(lines):
    lines[25_000] = lines[25_000].replace(",65", ",x65", 1)
    lines[27_000] = f"#{lines[27_000]}"
    lines[29_000] = lines[29_000].replace(",65", ",69", 1)
    return lines


@pytest.fixture
def both_ways(run, samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = ("--crs", "MGA94/50", "--geoid", "egm2008", "--surface", "order1")
    assert run("fit", samples / "wa_grid_control.csv", *model, "--save", "job.shjob").status == 0

    def compare(lines, *flags, heading="Pt,E,N,h,Code", encoding="utf-8", mishap=""):
        """What became of the helper, and the one-process result that the other has matched."""
        (tmp_path / "points.csv").write_text("\n".join([heading, *lines]), encoding=encoding)
        words = ["transform", "points.csv", "--job", "job.shjob", "-o", "out.csv", "--json", *flags]
        output, note = tmp_path / "out.csv", tmp_path / "helper"
        output.write_text("earlier")
        alone, expected = run(*words), output.read_bytes()
        output.write_text("earlier")
        command = [sys.executable, "-c", SCRIPT.format(mishap=mishap), *words]
        shared = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
        assert (shared.returncode, shared.stdout, shared.stderr) == (
            alone.status,
            alone.out,
            alone.err,
        )
        is_same = output.read_bytes() == expected
        assert is_same
        assert not list(tmp_path.glob(".*"))
        return note.read_text() if note.exists() else "not asked", alone

    return compare


def test_rows_counts_and_warnings_from_the_second_half_are_kept(both_ways):
    helper, result = both_ways(with_mistakes(rows()), "--decimals", "9")
    assert helper == "2 blocks"
    assert (result.status, result.json["count"], result.json["blank"]) == (3, ROWS - 1, 1)
    for words in ("first P25000 on line 25002", "not read: line 27002", "Point P29000 is"):
        assert words in result.err


def test_a_far_point_with_no_name_keeps_its_number(both_ways):
    lines = rows(name="")
    lines[29_000] = lines[29_000].replace(",65", ",69", 1)
    helper, result = both_ways(lines, heading="E,N,h,Code")
    assert helper == "2 blocks"
    assert "Point 29001 is" in result.err


@pytest.mark.parametrize(
    ("name", "encoding", "flags"),
    [
        ('"Café, {}"', "windows-1252", ["--excel"]),
        ("={}", "utf-8-sig", ["--preset", "cad", "--no-headings"]),
        ("点{}", "utf-16", ["--base", "点29500", "--base-height", "300"]),
    ],
)
def test_other_forms_and_flags(both_ways, name, encoding, flags):
    helper, result = both_ways(with_mistakes(rows(name)), *flags, encoding=encoding)
    assert helper.endswith("blocks")
    assert result.status == 3


def test_the_report_covers_both_halves_and_has_the_checksum(both_ways, tmp_path, qapp):
    assert both_ways(rows(), "--report", "r.pdf")[0] == "2 blocks"
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)
    assert re.search(rf"map shows only the first [\d,]+ of the {ROWS:,} points", text)
    assert SourceFile.of(tmp_path / "points.csv").sha256 in "".join(text.split())


def test_points_that_must_be_numbered_are_not_shared(both_ways):
    assert both_ways(rows(name=""), "--preset", "cad", heading="E,N,h,Code")[0] == "not asked"


@pytest.mark.parametrize(("row", "fate"), [(9_000, "not asked"), (28_000, "unused")])
def test_a_refusal_in_either_half_is_the_same_and_touches_nothing(both_ways, tmp_path, row, fate):
    lines = rows()
    lines[row] = "Name,Northing,Easting,Ellipsoidal height,Code"
    helper, result = both_ways(lines)
    assert (helper, result.status) == (fate, 2)
    assert f"line {row + 2}" in result.err
    assert (tmp_path / "out.csv").read_text() == "earlier"


MISHAPS = {
    "cannot start": ("sys.executable = 'absent'", "not asked"),
    "is killed": (
        "import os, signal; second_half._divide_cores = lambda pid: os.kill(pid, signal.SIGTERM)",
        "unused",
    ),
    "gets other heights": (
        "second_half.started = lambda words: started([*words, '--interpolation', 'bilinear'])",
        "unused",
    ),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_nothing_is_lost_if_the_helper(both_ways, mishap):
    code, fate = MISHAPS[mishap]
    helper, result = both_ways(rows(), mishap=code)
    assert (helper, result.json["count"]) == (fate, ROWS)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_helper_whose_last_figures_do_not_fit_is_not_believed(
    both_ways, tmp_path, user_home, monkeypatch
):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    measure = """
append_to = second_half.SecondHalf.append_to
def measured(helper, output):
    pathlib.Path("size").write_text(str(helper._rows.seek(0, 2)))
    append_to(helper, output)
second_half.SecondHalf.append_to = measured"""
    assert both_ways(rows(), mishap=measure)[0] == "2 blocks"
    room = int((tmp_path / "size").read_text()) - 5
    limit = f"resource.prlimit(pid, resource.RLIMIT_FSIZE, ({room}, {room}))"
    mishap = f"import resource; second_half._divide_cores = lambda pid: {limit}"
    assert both_ways(rows(), mishap=mishap)[0] == "unused"
    assert not (user_home / "errors.log").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of files")
def test_printed_heights_that_do_not_fit_are_refused(samples, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    mishap = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
    words = ["transform", samples / "wa_grid_points.csv", "--crs", "MGA94/50", "--geoid", "egm96"]
    with (tmp_path / "printed.csv").open("wb") as printed:
        command = [sys.executable, "-c", SCRIPT.format(mishap=mishap), *words]
        result = subprocess.run(command, stdout=printed, stderr=subprocess.PIPE, encoding="utf-8")
    assert result.returncode == 2
    assert result.stderr == "surveyheights: the heights could not be written: File too large.\n"


@pytest.mark.skipif(sys.platform == "win32", reason="makes a link")
def test_rows_are_never_appended_to_a_drawing_behind_a_link(both_ways, tmp_path):
    (tmp_path / "out.csv").symlink_to("drawing.dxf")
    assert both_ways(rows()[:100])[0] == "not asked"
    assert (tmp_path / "drawing.dxf").read_text().split()[-1] == "EOF"


def test_an_abandoned_helper_writes_no_more(both_ways, tmp_path):
    both_ways(rows())
    words = ["transform", second_half.FLAG, "points.csv", "--job", "job.shjob"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "surveyheights", *words], **pipes) as helper:
        helper.stderr.close()
        assert helper.stdout.read() == b""


def test_only_a_long_text_file_that_is_saved_as_text_is_shared(tmp_path, monkeypatch):
    monkeypatch.setattr(second_half, "_cores", lambda: 2)
    monkeypatch.setattr(second_half, "SHORTEST_BYTES", 5)
    long, short, output = tmp_path / "long.txt", tmp_path / "short.txt", tmp_path / "out.csv"
    long.write_text("12345")
    short.write_text("1234")
    assert second_half.is_worth_sharing(long, short, output)
    for files in (
        (short, None, output),
        (tmp_path / "absent", None, output),
        (long, tmp_path, output),
        (long, None, None),
        (long, None, output.with_suffix(".XLSX")),
        (long, None, output.with_suffix(".dxf")),
    ):
        assert not second_half.is_worth_sharing(*files)
