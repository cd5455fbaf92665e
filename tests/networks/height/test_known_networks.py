"""The published h, H, N networks and the textbook levelling networks, through the command."""

import csv
import re

import pytest

HEIGHTS = ("ellipsoidal_height", "levelled_height", "geoid_height")


def adjusted(run, published, name):
    files = (published / "networks" / f"{name}_{part}.csv" for part in ("stations", "observations"))
    return run("adjust", *files, "--json").json


@pytest.mark.parametrize("name", ["triangle", "sa_loose", "sa_weighted", "luzon"])
def test_published_heights_within_a_millimetre(run, published, name):
    stations = {each["name"]: each for each in adjusted(run, published, name)["stations"]}
    with (published / "networks" / f"{name}_expected.csv").open() as stream:
        expected = list(csv.DictReader(stream))
    assert len(expected) == len(stations) - 1
    for row in expected:
        found = [stations[row["name"]][key] for key in HEIGHTS]
        assert found == pytest.approx([float(row[key]) for key in HEIGHTS], abs=0.001)
    for station in stations.values():
        ellipsoidal, levelled, geoid = (station[key] for key in HEIGHTS)
        assert abs(ellipsoidal - levelled - geoid) < 1e-5


def test_published_standard_deviations(run, published):
    station = adjusted(run, published, "sa_loose")["stations"][1]
    found = [station[key] for key in ("ellipsoidal_sd", "levelled_sd", "geoid_sd")]
    assert station["name"] == "3"
    assert found == pytest.approx([0.37, 0.13, 0.37], abs=0.005)
    assert station["misclose_before"] == pytest.approx(71.29 - 58.186 - 12.871)


def test_luzon_fails_the_global_test_on_the_lines_from_its_wrong_datum(run, published):
    result = adjusted(run, published, "luzon")
    assert (result["global_test"], result["dof"]) == ("fail", 18 + 12 - 8)
    worst = max(result["observations"], key=lambda line: abs(line["normalised"]))
    assert worst["flagged"]
    assert "29" in (worst["from"], worst["to"])
    every = result["observations"] + result["other_observations"]
    assert sum(line["redundancy"] for line in every) == pytest.approx(result["dof"])
    squares = sum((line["residual"] / line["sd"]) ** 2 for line in every)
    assert result["variance_factor"] == pytest.approx(squares / result["dof"])


def rows_of(text):
    rows = (re.split("[%#]", line)[0].split() for line in text.splitlines())
    return [row for row in rows if row]


@pytest.mark.parametrize(
    "name",
    [
        "Baumann_Height_fix",
        "Ghilani12_6_Height_fix",
        "Niemeier_Height_fix1",
        "Niemeier_Height_free",
    ],
)
def test_textbook_levelling_within_a_tenth_of_a_millimetre(run, outside, tmp_path, name):
    text = (outside / "levelling" / f"{name}.dat").read_text(encoding="utf-8")
    pieces = re.split(r"^\[(\w+)\]", text, flags=re.MULTILINE)
    parts = {key: rows_of(body) for key, body in zip(pieces[1::2], pieces[2::2], strict=True)}
    kind, *datum = parts["Datum"][0]
    stations = [
        f"{station},{height},{'0' if kind == 'fix' and station in datum else ''}"
        for station, _, _, height in parts["Coordinates"]
    ]
    lines, per_root_km = [], None
    for start, end, value, length, *given in parts["LevelledHeightDifferences"]:
        per_root_km = float(given[0]) if given else per_root_km
        lines.append(f"level,{start},{end},{value},{per_root_km * (float(length) / 1000) ** 0.5}")
    (tmp_path / "s.csv").write_text("\n".join(["name,levelled_height,levelled_sd", *stations]))
    (tmp_path / "o.csv").write_text("\n".join(["kind,from,to,value,sd", *lines]))

    free = ["--free", ",".join(datum)] if kind == "free" else []
    result = run("adjust", tmp_path / "s.csv", tmp_path / "o.csv", "--scale-sd", "--json", *free)

    found = {each["name"]: each for each in result.json["stations"]}
    expected = rows_of((outside / "levelling" / f"{name}.adj").read_text(encoding="utf-8"))
    assert len(expected) == len(found) - (len(datum) if kind == "fix" else 0)
    for station, height, _, sd in expected:
        assert found[station]["levelled_height"] == pytest.approx(float(height), abs=1e-4)
        assert found[station]["levelled_sd"] == pytest.approx(float(sd) / 1000, abs=1e-5)
        assert found[station]["ellipsoidal_height"] is None
