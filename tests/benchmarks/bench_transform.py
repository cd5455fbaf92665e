"""MGA points, file to file, through EGM2008 and a plane, against PROJ's cct in the same run.

Needs cct and its egm96_15.gtx (Debian's proj-bin and proj-data), and a Unix for peak memory.
With --ten-million it also shows how time and memory grow.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

MILLION = 1_000_000
BLOCK = 100_000
RUNS = 4
PROGRAM = [sys.executable, "-m", "surveyheights"]
UTM = ["+proj=utm", "+zone=55", "+south", "+ellps=GRS80"]
PIPELINE = [
    *("+proj=pipeline", "+step", "+inv", *UTM),
    *("+step", "+proj=vgridshift", "+grids=egm96_15.gtx", "+step", *UTM),
]
# The same libraries with no job, fit, check or flag, and the whole file in memory.
BARE_SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np, polars as pl, pyproj
from surveyheights.geoids.opening import open_grid_geoid
geoid = open_grid_geoid("egm2008")
to_degrees = pyproj.Transformer.from_crs(7855, 7844).transform
table = pl.read_csv("points.csv", infer_schema=False)
east, north, height = (column.cast(pl.Float64).to_numpy() for column in table[:, 1:])
def separation(start):
    rows = slice(start, start + 32_768)
    return geoid.separation(*to_degrees(east[rows], north[rows])) + 1e-6 * east[rows]
found = np.concatenate(list(ThreadPoolExecutor(2).map(separation, range(0, len(east), 32_768))))
results = {"separation": found, "height": height - found, "uncertainty": 0 * found + 0.1}
table.hstack(pl.DataFrame(results).cast(pl.Decimal(scale=3))).write_csv("bare.csv")
"""
WEST, SOUTH, SIDE = 300_000.0, 5_800_000.0, 50_000.0


def write_points(folder, count):
    """The same points as a CSV file and, for cct, as bare numbers."""
    generator = np.random.default_rng(1)
    with (folder / "points.csv").open("wb") as table, (folder / "points.txt").open("wb") as bare:
        for start in range(0, count, BLOCK):
            points = pl.DataFrame(
                {
                    "name": "P" + pl.Series(np.arange(start, start + BLOCK)).cast(pl.String),
                    "easting": WEST + SIDE * generator.random(BLOCK),
                    "northing": SOUTH + SIDE * generator.random(BLOCK),
                    "ellipsoidal_height": 500 * generator.random(BLOCK),
                }
            )
            points.write_csv(table, include_header=start == 0, float_precision=3)
            if count == MILLION:
                points[:, 1:].write_csv(
                    bare, include_header=False, separator=" ", float_precision=3
                )


def write_job(folder):
    generator = np.random.default_rng(2)
    rows = ["name,easting,northing,ellipsoidal_height,levelled_height"]
    for number, (across, up) in enumerate(np.ndindex(5, 5)):
        height = 105 + 0.3 * up + 0.02 * generator.standard_normal()
        rows.append(
            f"M{number},{WEST + across * SIDE / 4},{SOUTH + up * SIDE / 4},{height:.3f},100"
        )
    (folder / "control.csv").write_text("\n".join(rows))
    model = ["--crs", "EPSG:7855", "--geoid", "egm2008", "--surface", "order1"]
    measure([*PROGRAM, "fit", "control.csv", *model, "--save", "job.shjob"], folder)


def measure(command, folder):
    """Wall seconds and peak megabytes."""
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # An installed program has its bytecode ready, whatever this shell says about writing it.
    cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    with subprocess.Popen(command, cwd=folder, env=os.environ | cached, **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {' '.join(command)}")
    return time.perf_counter() - started, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def transform(folder, count):
    result = measure(
        [*PROGRAM, "transform", "points.csv", "--job", "job.shjob", "-o", "out.csv"], folder
    )
    written = pl.scan_csv(folder / "out.csv").select(pl.col("AHD height").count())
    assert written.collect(engine="streaming").item() == count
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ten-million", action="store_true")
    arguments = parser.parse_args()
    if shutil.which("cct") is None:
        sys.exit("cct is not installed.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_job(folder)
        write_points(folder, MILLION)
        ours, theirs, bare = [], [], []
        for _ in range(RUNS):
            ours.append(transform(folder, MILLION))
            bare.append(measure([sys.executable, "-c", BARE_SCRIPT], folder)[0])
            theirs.append(
                measure(["cct", "-t", "0", "-o", "cct.txt", *PIPELINE, "points.txt"], folder)
            )
        with (folder / "cct.txt").open() as lines:
            assert sum(not line.startswith("#") for line in lines) == MILLION
        (seconds, megabytes), (peer, _) = min(ours), min(theirs)
        print(f"1,000,000 points, best of {RUNS}: {seconds:.2f} s and {megabytes:.0f} MB")
        print(f"cct: {peer:.2f} s; ratio {seconds / peer:.2f} (at most 0.50 is wanted)")
        print(f"a bare script: {min(bare):.2f} s; ratio {min(bare) / peer:.2f}")
        if arguments.ten_million:
            write_points(folder, 10 * MILLION)
            longer, megabytes = transform(folder, 10 * MILLION)
            print(f"10,000,000 points: {longer:.1f} s, {longer / seconds:.1f} times as long (11)")
            print(f"peak memory: {megabytes:.0f} MB (under 600)")


if __name__ == "__main__":
    main()
