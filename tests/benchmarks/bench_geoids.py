"""Geoid interpolation beside PROJ's, and a grid the size of the national AUSGeoid2020 .gsb.

Run as: python tests/benchmarks/bench_geoids.py
Each case on the national grid runs in a process of its own, so that its peak memory shows.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from surveyheights.bundled import resource_path
from surveyheights.geoids.formats.raster import opened
from surveyheights.geoids.grid import GeoidGrid
from surveyheights.geoids.opening import open_grid_geoid
from surveyheights.geoids.writing import write_grid

CHUNK = 32_768
# South, north, west and east, and the number of points.
CASES = {
    "a shire": (-36.0, -35.5, 146.0, 146.6, 1_000_000),
    "100 over the continent": (-44.0, -10.0, 113.0, 154.0, 100),
    "a million over the continent": (-44.0, -10.0, 113.0, 154.0, 1_000_000),
}


def wave(latitude, longitude):
    return 30 * np.sin(latitude / 7) * np.cos(longitude / 5)


def chunks(south, north, west, east, count):
    random = np.random.default_rng(0)
    for start in range(0, count, CHUNK):
        size = min(CHUNK, count - start)
        yield random.uniform(south, north, size), random.uniform(west, east, size)


def timed(function, arguments):
    start = time.perf_counter()
    for each in arguments:
        function(*each)
    return time.perf_counter() - start


def against_proj():
    from pyproj import Transformer

    geoid = open_grid_geoid("egm2008")
    shift = Transformer.from_pipeline(f'+proj=vgridshift +grids="{geoid.info.source.path}"')
    points = list(chunks(*CASES["a shire"]))
    ours = min(timed(geoid.separation, points) for _ in range(3))
    peer = min(timed(lambda lat, lon: shift.transform(lon, lat, lat), points) for _ in range(3))
    print(
        f"A million points on EGM2008: bicubic {ours:.3f} s, PROJ's bilinear {peer:.3f} s, "
        f"ratio {ours / peer:.2f}"
    )


def write_national(path):
    latitude, longitude = -61 + np.arange(3181)[:, None] / 60, 93 + np.arange(4861) / 60
    write_grid(GeoidGrid(-61, 93, 1 / 60, 1 / 60, wave(latitude, longitude)), Path(path))


def peak_megabytes():
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def national_case(path, case):
    # Loads the libraries, which are not the grid's doing.
    open_grid_geoid("egm96").separation(np.zeros(1), np.zeros(1))
    with opened(resource_path("geoids", "egm96_15.tif"), "GTiff") as dataset:
        dataset.read(1, window=((0, 1), (0, 1)))
    before = peak_megabytes()
    opening = timed(open_grid_geoid, [(path,)])
    geoid = open_grid_geoid(path)
    seconds = timed(geoid.separation, chunks(*CASES[case]))
    error = max(np.abs(geoid.separation(*c) - wave(*c)).max() for c in chunks(*CASES[case]))
    print(
        f"  {case}: opened in {opening:.2f} s, interpolated in {seconds:.2f} s, "
        f"{peak_megabytes() - before:.0f} MB more memory, largest error {error * 1000:.3f} mm"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "national.gsb"
        subprocess.run([sys.executable, __file__, path], check=True)
        print(f"A synthetic NTv2 grid of {path.stat().st_size / 1e6:.0f} MB:", flush=True)
        for case in CASES:
            subprocess.run([sys.executable, __file__, path, case], check=True)
    against_proj()


if __name__ == "__main__":
    (main, write_national, national_case)[len(sys.argv) - 1](*sys.argv[1:])
