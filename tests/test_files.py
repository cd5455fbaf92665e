import errno
import os
from pathlib import Path

import pytest

from surveyheights.errors import RefusedError
from surveyheights.files import refuse_overwriting, replacing, write_text


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "heights.csv"
    path.write_text("old")
    return path


def failing(number):
    def fail(*arguments, **options):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize(
    ("owner", "call", "number", "cause"),
    [
        (os, "fsync", errno.ENOSPC, "the disk is full"),
        (Path, "touch", errno.EROFS, "read-only"),
        # Windows refuses the rename while another program has the file open.
        (Path, "replace", errno.EACCES, "such as Excel has it open"),
    ],
)
def test_a_failed_write_says_why_and_leaves_the_old_file(
    old, monkeypatch, owner, call, number, cause
):
    monkeypatch.setattr(owner, call, failing(number))
    with pytest.raises(RefusedError, match=f"heights.csv.*{cause}"):
        write_text(old, "new")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_an_error_while_writing_leaves_nothing_behind(old):
    def write_then_refuse():
        with replacing(old) as temporary:
            temporary.write_text("half")
            raise RefusedError("stop")

    with pytest.raises(RefusedError, match="stop"):
        write_then_refuse()
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]


def test_a_missing_folder_and_a_folder_are_named(tmp_path):
    with pytest.raises(RefusedError, match="folder does not exist"):
        write_text(tmp_path / "nowhere" / "a.csv", "")
    with pytest.raises(RefusedError, match="not a file"):
        write_text(tmp_path, "")


def test_an_input_is_protected_under_another_name(old):
    link = old.with_name("link.csv")
    link.hardlink_to(old)
    with pytest.raises(RefusedError, match="never overwritten"):
        refuse_overwriting(link, [None, old])
