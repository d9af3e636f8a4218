"""Build the site's `runtime` folder: Pyodide, numpy, nearfar and its libraries, with licences."""

import io
import re
import tarfile
import zipfile
from collections.abc import Iterator, Mapping
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from nearfar.course.site.runtime import NUMPY, PYODIDE, PYODIDE_VERSION, fetch
from nearfar.town.artwork import draw_textures
from nearfar.utils.resources import ASSETS, SHADERS

PACKAGE = Path(__file__).parents[2]
# Some hosts do not know that .mjs is JavaScript, and a browser then refuses to run it.
PYODIDE_FILES = {
    "pyodide.mjs": "pyodide.js",
    "pyodide.asm.mjs": "pyodide.asm.js",
    "pyodide.asm.wasm": "pyodide.asm.wasm",
    "python_stdlib.zip": "python_stdlib.zip",
    "pyodide-lock.json": "pyodide-lock.json",
}
# All are pure Python, so the installed ones run in a browser.
LIBRARIES = (
    "latex2mathml", "markdown-it-py", "markupsafe", "mdit-py-plugins", "mdurl", "multipledispatch",
    "pyrr",
)  # fmt: skip
UNUSED = re.compile(r"(^|/)(tests|f2py|include|__pycache__|\.\.)/|\.(pyi|a|c|pyd)$")
LICENCE = re.compile(r"\.dist-info/(.*/)?(LICEN[SC]E|COPYING)", re.IGNORECASE)
PYODIDE_NOTICE = f"""Pyodide {PYODIDE_VERSION}, unchanged

Pyodide is under the Mozilla Public License 2.0: https://mozilla.org/MPL/2.0/
Its source is at https://github.com/pyodide/pyodide
It contains CPython, under the Python Software Foundation License:
https://docs.python.org/3.14/license.html
"""


def build_runtime() -> dict[str, bytes]:
    """Return its files, or raise DownloadError."""
    with tarfile.open(fileobj=io.BytesIO(fetch(PYODIDE))) as package:
        members = {new: package.extractfile(f"package/{old}") for old, new in PYODIDE_FILES.items()}
        files = {name: member.read() for name, member in members.items() if member}
    with zipfile.ZipFile(io.BytesIO(fetch(NUMPY))) as wheel:
        numpy = {name: wheel.read(name) for name in wheel.namelist() if not UNUSED.search(name)}
    libraries = dict(_list_libraries())
    notices = [
        f"{name}\n\n{data.decode(errors='replace')}"
        for name, data in (numpy | libraries).items()
        if LICENCE.search(name)
    ]
    files["LICENSES.txt"] = f"\n{'=' * 80}\n".join(
        [PYODIDE_NOTICE, _list_versions(), *notices]
    ).encode()
    files["numpy.zip"] = _pack(numpy)
    files["nearfar.zip"] = _pack(libraries | dict(_list_own_files()))
    return {f"runtime/{name}": data for name, data in files.items()}


def _list_versions() -> str:
    """Not every library has a licence file, but each names its licence and its authors."""
    fields = ("Name", "Version", "License-Expression", "License", "Author", "Author-email")
    records = (distribution(name).metadata for name in LIBRARIES)
    return "\n".join(", ".join(one[key] for key in fields if key in one) for one in records)


def _list_libraries() -> Iterator[tuple[str, bytes]]:
    for name in LIBRARIES:
        for file in distribution(name).files or ():
            path = file.as_posix()
            if ".dist-info/" in path:  # its other files may name this computer's folders
                is_needed = file.name == "METADATA" or bool(LICENCE.search(path))
            else:
                is_needed = file.suffix != ".so" and not UNUSED.search(path)
            if is_needed:
                yield path, file.read_binary()


def _list_own_files() -> Iterator[tuple[str, bytes]]:
    """They are laid out as in the installed package."""
    for folder, prefix, pattern in (
        (PACKAGE, "", "**/*.py"),
        (SHADERS, "shaders/", "**/*.*"),
        *((ASSETS, "assets/", f"{name}/*.*") for name in ("course", "exercises", "tours")),
    ):
        for path in sorted(folder.glob(pattern)):
            yield f"nearfar/{prefix}{path.relative_to(folder).as_posix()}", path.read_bytes()
    textures = {name: _encode_array(pixels) for name, pixels in draw_textures().items()}
    yield (
        "nearfar/assets/town-textures.npz",
        _pack({f"{k}.npy": one for k, one in textures.items()}),
    )


def _encode_array(array: np.ndarray) -> bytes:
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def _pack(files: Mapping[str, bytes]) -> bytes:
    """The archive has no dates, so the same files always give the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
