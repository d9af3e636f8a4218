"""Look at what a command has left in a folder, and make links in one."""

from contextlib import suppress

import pytest


def read_tree(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def link_symbolically(link, target):
    with suppress(OSError):
        link.symlink_to(target, target.is_dir())
    if not link.is_symlink():
        pytest.skip("this account may not make symbolic links")
    return link
