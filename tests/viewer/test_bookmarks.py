"""The course offers to resume, and no state of its file stops the program."""

import json

import pytest

from nearfar.course.contents import BOOK, COURSE
from nearfar.course.own_course import open_course
from nearfar.viewer import bookmarks


@pytest.fixture
def file(tmp_path, monkeypatch):
    path = tmp_path / "state" / "progress.json"
    monkeypatch.setattr(bookmarks, "locate_file", lambda: path)
    return path


def test_each_course_keeps_its_page_even_after_another_is_inserted(file, tmp_path):
    path, figure = tmp_path / "a.md", "```{{figure}} lines/{}\n```\n".format
    path.write_text(figure("join") + figure("duality"))
    own = open_course(path)
    assert bookmarks.find_bookmark(own) is None
    bookmarks.save_bookmark(BOOK, COURSE[7])
    bookmarks.save_bookmark(own, own.pages[1])
    path.write_text(figure("join") + figure("parallel") + figure("duality"))
    assert bookmarks.find_bookmark(open_course(path)).number == 3
    assert bookmarks.find_bookmark(BOOK) is COURSE[7]
    assert json.loads(file.read_text())["version"] == 1


@pytest.mark.parametrize(
    "damage",
    [b"", b"\xff\0", b"[]", b"[" * 100_000, b'{"version": "1"}', b'{"version": 1, "courses": 3}'],
    ids=lambda damage: repr(damage[:20]),
)
def test_a_damaged_file_is_replaced(file, damage):
    file.parent.mkdir()
    file.write_bytes(damage)
    assert bookmarks.find_bookmark(BOOK) is None
    bookmarks.save_bookmark(BOOK, COURSE[3])
    assert bookmarks.find_bookmark(BOOK) is COURSE[3]


def test_a_later_versions_file_is_kept(file):
    file.parent.mkdir()
    file.write_text(later := '{"version": 2, "books": []}')
    bookmarks.save_bookmark(BOOK, COURSE[3])
    assert (bookmarks.find_bookmark(BOOK), file.read_text()) == (None, later)


def test_a_folder_that_cannot_be_written_is_no_error(file):
    file.parent.touch()
    bookmarks.save_bookmark(BOOK, COURSE[3])
    assert bookmarks.find_bookmark(BOOK) is None
