"""A site is written completely or not at all, and other files are never harmed."""

import errno
import itertools
import json
import shutil
from pathlib import Path

import pytest

from nearfar.course.site.folder import MANIFEST, write_site
from nearfar.errors import InputError
from tests.support.folders import read_tree

FIRST = {"index.html": b"first", "gone.html": b"gone", "pictures/a.webp": b"a"}
SECOND = {"index.html": b"second", "new.html": b"new", "pictures/b.webp": b"b"}


def test_a_second_export_replaces_the_first_and_keeps_other_files(tmp_path):
    own = {"CNAME": b"mine", "syllabus.html": b"mine", "pictures/me.webp": b"mine"}
    (tmp_path / ".DS_Store").touch()  # the folder looks empty to its owner
    write_site(tmp_path, FIRST)
    for name, data in own.items():
        (tmp_path / name).write_bytes(data)
    write_site(tmp_path, SECOND)
    tree = read_tree(tmp_path)
    assert json.loads(tree.pop(MANIFEST)) == {"version": 2, "files": sorted(SECOND)}
    assert tree == SECOND | own | {"pictures": None, ".DS_Store": b""}


def test_a_live_site_replaces_one_of_version_1_and_a_still_one_removes_its_runtime(tmp_path):
    (tmp_path / "lines-join.html").touch()
    (tmp_path / MANIFEST).write_text('{"version": 1, "files": ["lines-join.html"]}')
    write_site(tmp_path, {"runtime/pyodide.asm.wasm": b""})
    assert read_tree(tmp_path).keys() == {MANIFEST, "runtime", "runtime/pyodide.asm.wasm"}
    write_site(tmp_path, {"index.html": b""})
    assert read_tree(tmp_path).keys() == {MANIFEST, "index.html"}


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"notes.txt": ""}, "not an earlier export"),
        ({MANIFEST: '{"version": 1, "files": []}', "new.html": ""}, "new.html is not from"),
        ({MANIFEST: '{"version": 3}'}, "another version"),
        ({MANIFEST: '{"version": 1, "fil'}, "damaged"),
        ({MANIFEST: "[]"}, "damaged"),
        ({MANIFEST: '{"version": 1, "files": ["../outside.html"]}'}, "damaged"),
    ],
)
def test_a_folder_that_could_be_harmed_is_refused(tmp_path, files, cause):
    (folder := tmp_path / "site").mkdir()
    for name, text in {"../outside.html": "mine", **files}.items():
        (folder / name).write_text(text)
    before = read_tree(tmp_path)
    with pytest.raises(InputError, match=cause):
        write_site(folder, SECOND)
    assert read_tree(tmp_path) == before


@pytest.mark.parametrize("is_new", [True, False])
@pytest.mark.parametrize("method", ["write_bytes", "rename"])
@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space")])
def test_a_failure_at_any_file_changes_nothing(tmp_path, monkeypatch, is_new, method, error):
    if not is_new:
        write_site(tmp_path / "site", FIRST)
    before, real = read_tree(tmp_path), getattr(Path, method)
    for failing in range(4 if is_new or method == "write_bytes" else 8):
        calls = itertools.count(-failing)

        def fail_once(path, argument, calls=calls):
            if next(calls) == 0:
                raise error
            return real(path, argument)

        monkeypatch.setattr(Path, method, fail_once)
        with pytest.raises(InputError if isinstance(error, OSError) else KeyboardInterrupt):
            write_site(tmp_path / "site", SECOND)
        assert read_tree(tmp_path) == before


@pytest.mark.parametrize("is_new", [True, False])
def test_an_export_that_is_killed_at_any_file_can_be_run_again(tmp_path, monkeypatch, is_new):
    """A copy of the folder, made before each step, is what a kill at that step would leave."""
    site, copies = tmp_path / "site", []
    own = {} if is_new else {"CNAME": b"mine"}
    if not is_new:
        write_site(site, FIRST)
        (site / "CNAME").write_bytes(b"mine")

    def copy_first(step):
        def call(*arguments):
            copies.append(shutil.copytree(site, tmp_path / str(len(copies))))
            return step(*arguments)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", copy_first(Path.write_bytes))
        patch.setattr(Path, "rename", copy_first(Path.rename))
        write_site(site, SECOND)
    assert len(copies) > 2 * len(SECOND)
    third = {"index.html": b"third", "pictures/c.webp": b"c"}
    for copy in copies:
        write_site(copy, third)
        tree = read_tree(copy)
        assert json.loads(tree.pop(MANIFEST))["files"] == sorted(third)
        assert tree == third | own | {"pictures": None}


def test_a_folder_with_only_someones_pictures_is_refused(tmp_path):
    (tmp_path / "pictures").mkdir()
    (tmp_path / "pictures" / "me.webp").touch()
    with pytest.raises(InputError, match="not an earlier export"):
        write_site(tmp_path, FIRST)
