"""Run `worker.py` in a subprocess, and convert each kind of failure to an InputError."""

import pickle
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nearfar.errors import InputError
from nearfar.formats.limits import invalid_error, missing_extra_error

WORKER = Path(__file__).with_name("worker.py")
# These limits are many times what a valid file needs.
BASE_SECONDS, SECONDS_PER_BYTE = 20, 2e-6
BASE_MEMORY, MEMORY_PER_BYTE = 2**31, 400
EXPORT_ADVICE = "export it again, or convert it to glTF in Blender"
OUT_OF_MEMORY = re.compile(r"MemoryError|bad[_ ]alloc")


def check_installed(format_name: str) -> None:
    if not find_spec("assimp_py"):
        raise missing_extra_error(f"a reader for {format_name}", "formats")


def run_assimp(data: bytes, suffix: str) -> dict[str, Any]:
    """Return the meshes, materials and nodes that Assimp reads from these bytes.

    Assimp gets a copy with an ASCII name in an empty folder. assimp-py cannot open other names on
    Windows, and side files must be found by nearfar's own rules.
    """
    seconds = round(BASE_SECONDS + SECONDS_PER_BYTE * len(data))
    limits = (2 * seconds + 1, BASE_MEMORY + MEMORY_PER_BYTE * len(data))
    model, result = f"model{suffix}", "result.pickle"
    try:
        with TemporaryDirectory(prefix="nearfar-", ignore_cleanup_errors=True) as folder:
            Path(folder, model).write_bytes(data)
            finished = subprocess.run(
                [sys.executable, "-P", WORKER, model, result, *map(str, limits)],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds,
            )
            if finished.returncode or not Path(folder, result).exists():
                raise _crash_error(finished.stderr.decode(errors="replace"))
            with Path(folder, result).open("rb") as file:
                imported: dict[str, Any] = pickle.load(file)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"Assimp had not read it after {seconds} s, so it is probably damaged; {EXPORT_ADVICE}"
        ) from None
    except OSError as error:
        raise InputError(f"Assimp could not be run on a temporary copy: {error}") from None
    if "error" in imported:
        raise _import_error(imported["error"])
    return imported


def _crash_error(errors: str) -> InputError:
    if problem := re.search(r"(?m)^(?:Import|ModuleNotFound)Error: (.*\S)", errors):
        return InputError(f"assimp-py does not load ({problem[1]}); install it again")
    if OUT_OF_MEMORY.search(errors):
        return _memory_error()
    return InputError(f"Assimp crashed on it, so it is probably damaged; {EXPORT_ADVICE}")


def _memory_error() -> InputError:
    return InputError(
        f"Assimp ran out of memory, so it is damaged or has too many instances; {EXPORT_ADVICE}"
    )


def _import_error(message: str) -> InputError:
    detail = " ".join(re.sub(r"^Assimp error loading '.*?':", "", message).split())
    if "assumes triangulated" in detail:
        return InputError(f"it has lines or points, which assimp-py cannot read; {EXPORT_ADVICE}")
    if OUT_OF_MEMORY.search(detail):
        return _memory_error()
    if not detail:
        return invalid_error("the model is empty: it has no faces, or only damaged ones")
    detail = detail[:200].encode(errors="replace").decode().rstrip(".")
    return InputError(f"Assimp cannot read it ({detail}); {EXPORT_ADVICE}")
