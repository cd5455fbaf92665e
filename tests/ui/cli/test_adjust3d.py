import pytest
from pypdf import PdfReader


@pytest.fixture
def sample(samples):
    files = [samples / f"synthetic_3d_{part}.csv" for part in ("stations", "measurements")]
    return ["adjust3d", *files, "--crs", "GDA2020"]


def test_the_sample_passes_on_its_true_geoid(run, sample):
    data = run(*sample, "--geoid", "egm2008", "--json").json
    first = data["stations"][0]
    assert (data["global_test"], data["geoid_error"], data["warnings"][1:]) == ("pass", None, [])
    assert data["dof"] == len(data["observations"]) - 45
    assert (first["name"], first["sd_up"]) == ("S01", 0)
    assert first["ellipsoidal_height"] == pytest.approx(578.6875, abs=1e-8)
    assert first["levelled_height"] == pytest.approx(578.6875 - first["separation"])
    assert first["x"] < 0 < first["y"]
    assert {one["unit"] for one in data["observations"]} == {"m", "arcsec"}
    assert not run(*sample, "--geoid", "egm2008", "--geoid-error", "--json").json["geoid_error"][
        "significant"
    ]


def test_the_tilted_geoid_is_found_out_and_reported(run, sample, samples, tmp_path):
    tilted = [*sample, "--geoid", samples / "synthetic_3d_tilted.geo"]
    assert "fails the global test" in run(*tilted).out
    error = run(*tilted, "--geoid-error", "--json", "--report", tmp_path / "a.pdf").json[
        "geoid_error"
    ]
    assert error["significant"]
    for term, planted in zip(error["terms"][1:], (0.006, -0.003), strict=True):
        assert abs(term["value"] - planted) < 2 * term["sd"]
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)
    assert all(words in text for words in ("Geoid verification", "significant error", "S16"))


def test_dynadjust_files_need_no_flags(run, outside):
    files = [outside / f"dynadjust/gnss-network.{ending}" for ending in ("stn", "msr")]
    data = run("adjust3d", *files, "--json").json
    assert (data["dof"], len(data["stations"])) == (288, 43)
    assert data["stations"][0]["levelled_height"] is None
    assert "ITRF2014" in data["warnings"][0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "a geoid is needed"),
        (["--geoid", "column"], ".geo file"),
        (["--geoid", "gone.geo"], "no such file"),
        (["--geoid", "egm2008", "--wavelength", "5"], "--error-surface wave"),
        (["--geoid", "egm2008", "--error-surface", "wave", "--wavelength", "nan"], "wavelength"),
        (["--geoid", "egm2008", "--refraction", "13"], "refraction"),
    ],
)
def test_a_refusal_writes_no_report(run, sample, tmp_path, flags, words):
    result = run(*sample, *flags, "--report", tmp_path / "a.pdf")
    assert (result.status, result.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in result.err


def test_the_report_never_replaces_an_input(run, sample, tmp_path):
    copy = tmp_path / "stations.pdf"
    copy.write_bytes(sample[1].read_bytes())
    result = run("adjust3d", copy, *sample[2:], "--geoid", "egm2008", "--report", copy)
    assert (result.status, copy.read_bytes()) == (2, sample[1].read_bytes())
