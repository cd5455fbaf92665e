"""The manual's commands and examples run as written, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from surveyheights import api

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PROGRAMS = ("surveyheights ", "python packaging/launch.py ")


def text_of(page):
    return page.read_text(encoding="utf-8")


def commands_in(page):
    """Those of the command line, but for the ones that need the network or run these tests."""
    lines = re.findall(r"^\$ (.*)$", text_of(page).replace("\\\n", " "), flags=re.MULTILINE)
    words = [
        shlex.split(line.removeprefix(program))
        for line in lines
        for program in PROGRAMS
        if line.startswith(program)
    ]
    return [each for each in words if "download" not in each and "--test" not in each]


@pytest.mark.parametrize("page", list(filter(commands_in, PAGES)), ids=lambda page: page.name)
def test_commands_run_as_written(page, run, tmp_path, monkeypatch):
    for folder in ("resources/samples", "tests/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    for words in commands_in(page):
        result = run(*words)
        assert result.status == 0, (words, result.err)


def test_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile("docs/python-api.md", module_relative=False, encoding="utf-8")
    assert result.attempted > 10
    assert result.failed == 0


def test_the_public_names_are_those_in_the_manual():
    listed = re.findall(r"^\| `(\w+)", text_of(ROOT / "docs/python-api.md"), flags=re.MULTILINE)
    assert sorted(listed) == sorted(api.__all__)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", text_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", text_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.is_file() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_every_page_is_in_the_contents():
    contents = text_of(ROOT / "docs/index.md")
    unlisted = [page.name for page in PAGES[1:] if f"({page.name})" not in contents]
    assert unlisted == ["index.md"]
