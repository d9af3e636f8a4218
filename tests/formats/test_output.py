"""Files are written completely or not at all, and never over an input."""

import errno
import itertools
import os
import stat
from pathlib import Path
from unicodedata import normalize

import pytest

from nearfar.errors import InputError
from nearfar.formats.files import read_bytes
from nearfar.formats.inputs import protect_inputs
from nearfar.formats.output import check_destination, write_files
from tests.support.folders import link_symbolically, read_tree

FULL_DISK = OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.png").write_bytes(b"old")
    return tmp_path / "old.png"


def spell_with_dots(path):
    (path.parent / "sub").mkdir()
    return path.parent / "sub" / ".." / path.name


def link_file(path):
    return link_symbolically(path.with_name("link.png"), path)


def link_folder(path):
    return link_symbolically(path.with_name("folder"), path.parent) / path.name


def link_hard(path):
    path.with_name("hard.png").hardlink_to(path)
    return path.with_name("hard.png")


def spell_in_capitals(path):
    """Where case matters, a hard link stands in for what Windows and macOS do."""
    if not (other := path.with_name(path.name.upper())).exists():
        other.hardlink_to(path)
    return other


ALIASES = [spell_with_dots, link_file, link_folder, link_hard, spell_in_capitals]


@pytest.mark.parametrize("alias", [Path, *ALIASES])
def test_an_input_is_refused_under_any_name(old, alias):
    output, new = alias(old), old.with_name("new.png")
    with protect_inputs():
        read_bytes(old)
        with pytest.raises(InputError, match="never replaced"):
            check_destination(output, [".png"])
        with pytest.raises(InputError, match="never replaced"):
            write_files({new: b"new", output: b"new"})
    assert old.read_bytes() == output.read_bytes() == b"old"
    assert not new.exists()


def test_protection_lasts_from_the_outermost_block_to_its_end(old):
    read_bytes(old)
    with protect_inputs():
        write_files({old: b"first"})
        with protect_inputs():
            read_bytes(old)
        with pytest.raises(InputError, match="never replaced"):
            write_files({old: b"second"})
    write_files({old: b"third"})
    assert old.read_bytes() == b"third"


@pytest.mark.parametrize("alias", ALIASES[:-1])
def test_two_outputs_that_are_one_file_are_refused(old, alias):
    with pytest.raises(InputError, match="same file"):
        write_files({old: b"first", alias(old): b"second"})
    assert old.read_bytes() == b"old"


def test_two_new_names_that_the_file_system_takes_for_one_are_refused(tmp_path, monkeypatch):
    """macOS takes an accented letter, and a letter followed by its accent, for the same."""

    def normalize_names(method):
        def call(*paths, **options):
            return method(*(Path(normalize("NFC", str(path))) for path in paths), **options)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", normalize_names(Path.stat))
        patch.setattr(Path, "rename", normalize_names(Path.rename))
        with pytest.raises(InputError, match="same file"):
            write_files({tmp_path / "\u00e9.npy": b"first", tmp_path / "e\u0301.npy": b"second"})
    assert read_tree(tmp_path) == {}


@pytest.mark.parametrize(("step", "calls"), [("write_bytes", 3), ("rename", 5)])
@pytest.mark.parametrize("error", [FULL_DISK, KeyboardInterrupt()])
def test_a_failure_at_any_step_changes_nothing(old, monkeypatch, step, calls, error):
    folder, real = old.parent, getattr(Path, step)
    (folder / "last.npy").write_bytes(b"last")
    before = read_tree(folder)
    files = {"old.png": b"1", "new.npy": b"2", "last.npy": b"3"}
    contents = {folder / name: data for name, data in files.items()}
    for failing in range(calls):
        counter = itertools.count(-failing)

        def fail_once(*arguments, counter=counter):
            if next(counter) == 0:
                raise error
            return real(*arguments)

        monkeypatch.setattr(Path, step, fail_once)
        with pytest.raises(InputError if error is FULL_DISK else KeyboardInterrupt):
            write_files(contents)
        assert read_tree(folder) == before
    write_files(contents)
    assert read_tree(folder) == files


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
@pytest.mark.parametrize("others", [[], ["other.npy"]])
@pytest.mark.parametrize("mode", [0o600, 0o666, 0o750])
def test_a_replaced_file_keeps_its_mode(old, mode, others):
    old.chmod(mode)
    write_files({old.with_name(name): b"new" for name in (old.name, *others)})
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", mode)


def test_a_link_is_kept_and_its_target_replaced(old):
    write_files({(link := link_file(old)): b"new"})
    assert link.is_symlink()
    assert old.read_bytes() == b"new"


def test_a_link_to_itself_or_to_a_folder_is_refused(tmp_path):
    for name, target in {"loop.png": "loop.png", "folder.png": "."}.items():
        link = link_symbolically(tmp_path / name, tmp_path / target)
        with pytest.raises(InputError, match=f"cannot write .*{name}"):
            write_files({link: b"new"})
        assert link.is_symlink()
