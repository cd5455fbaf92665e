import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
from environments import CONSTRAINTS, ROOT, copy_wheel_source

from surveyheights import __version__

INSTALLED_AS = {
    "surveyheights": "surveyheights",
    "ui": "surveyheights/ui",
    "resources": "surveyheights/resources",
    "docs": "surveyheights/manual",
}


@pytest.fixture(scope="module")
def wheel_names(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    copy_wheel_source(source)
    # By the backend itself, so that the test needs no network.
    code = "from setuptools.build_meta import build_wheel; build_wheel('made')"
    result = subprocess.run([sys.executable, "-c", code], cwd=source, capture_output=True)
    assert result.returncode == 0, result.stderr.decode(errors="replace")
    with zipfile.ZipFile(next(source.glob("made/*.whl"))) as wheel:
        return set(wheel.namelist())


def test_the_wheel_holds_every_module_resource_and_page_and_nothing_else(wheel_names):
    expected = {
        f"{installed}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, installed in INSTALLED_AS.items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    record = f"surveyheights-{__version__}.dist-info/"
    assert {name for name in wheel_names if not name.startswith(record)} == expected


def test_every_dependency_is_pinned_in_plain_lines():
    lines = CONSTRAINTS.read_text("utf-8").splitlines()
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+", line) for line in lines)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["test"], *extras["package"]]
    names = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in wanted}
    assert names <= {line.split("==")[0] for line in lines}
