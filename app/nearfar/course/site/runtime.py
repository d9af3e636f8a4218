"""Get Pyodide and numpy for the browser: once, through npm and pip, with their hashes checked."""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from nearfar.errors import InputError, NearfarError
from nearfar.formats.output import write_files

PYODIDE_VERSION, NUMPY_VERSION = "314.0.8", "2.6.0rc1"
PLATFORM = "pyemscripten_2026_0_wasm32"
TIME_LIMIT = 300  # seconds, for one download


class DownloadError(NearfarError):
    pass


@dataclass(frozen=True)
class Download:
    file: str
    sha256: str
    tool: str
    command: tuple[str, ...]  # it saves the file in the current folder


PYODIDE = Download(
    f"pyodide-{PYODIDE_VERSION}.tgz",
    "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb",
    "npm",
    ("npm", "pack", "--ignore-scripts", "--fetch-retries=0", f"pyodide@{PYODIDE_VERSION}"),
)
NUMPY = Download(
    f"numpy-{NUMPY_VERSION}-cp314-cp314-{PLATFORM}.whl",
    "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    "pip",
    (
        *(sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"),
        *("--retries=1", "--disable-pip-version-check", "--python-version=3.14"),
        *(f"--platform={PLATFORM}", f"numpy=={NUMPY_VERSION}"),
    ),
)


def locate_cache() -> Path:
    return user_cache_path("nearfar", appauthor=False)


def read_cached(download: Download) -> bytes | None:
    """Return None if it is missing or damaged."""
    with suppress(OSError, RuntimeError):  # the latter: there is no home folder
        data = (locate_cache() / download.file).read_bytes()
        if hashlib.sha256(data).hexdigest() == download.sha256:
            return data
    return None


def fetch(download: Download) -> bytes:
    if data := read_cached(download):
        return data
    data = _run_tool(download)
    if hashlib.sha256(data).hexdigest() != download.sha256:
        raise DownloadError(f"the {download.file} that {download.tool} got has the wrong SHA-256")
    with suppress(OSError, InputError, RuntimeError):  # without a cache, it is fetched each time
        locate_cache().mkdir(parents=True, exist_ok=True)
        write_files({locate_cache() / download.file: data})
    return data


def _run_tool(download: Download) -> bytes:
    program, *arguments = download.command
    if not (path := shutil.which(program)):
        raise DownloadError(f"{download.tool} is not installed")
    with tempfile.TemporaryDirectory(prefix="nearfar-") as folder:
        try:
            result = subprocess.run(
                [path, *arguments],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=TIME_LIMIT,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise DownloadError(f"{download.tool} could not get {download.file}: {error}") from None
        if result.returncode or not (saved := Path(folder, download.file)).is_file():
            lines = [line for line in result.stderr.splitlines() if line.strip()]
            errors = [line for line in lines if "error" in line.lower()] or lines or ["no file"]
            raise DownloadError(f"{download.tool} could not get {download.file}: {errors[0][:200]}")
        return saved.read_bytes()
