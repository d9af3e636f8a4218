"""Run a student's file in `worker.py`, and collect what it returned, printed and drew."""

import json
import os
import pickle
import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from nearfar.course.exercises import worker
from nearfar.course.exercises.exercise import Exercise, Settings
from nearfar.course.exercises.worker import FILE_NAME, MAX_PRINTED, Record
from nearfar.errors import InputError, OpenGLError
from nearfar.geometry.arrays import Pixels

TIME_LIMIT = 4.0  # seconds, for the student's code alone
STARTUP_LIMIT = 20.0  # more, for Python and OpenGL to start. The worker normally stops itself.
MAX_PRINTED_LINES = 20
# Threads would count against the memory limit, and a plot or a debugger would wait for a user.
ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg", "PYTHONBREAKPOINT": "0"}


@dataclass(frozen=True)
class WorkerReport:
    loading: Record  # empty unless the file failed to load
    calls: list[Record]  # if the run was cut short, the last one says why
    printed: str
    pictures: dict[str, Pixels]
    settings: Settings = field(default_factory=dict)  # empty if the file failed to load


def build_job(exercise: Exercise, path: Path, source: str) -> bytes:
    calls = [(case.function, case.arguments) for case in (*exercise.cases, *exercise.shown)]
    job: Record = {"path": str(path.absolute()), "source": source, "calls": calls}
    job |= {"seconds": TIME_LIMIT, "scene": exercise.build_shader_scene()}
    job["settings"] = exercise.setting_names
    return pickle.dumps(job)


def run_worker(exercise: Exercise, path: Path, source: str) -> WorkerReport:
    try:
        with TemporaryDirectory(prefix="nearfar-", ignore_cleanup_errors=True) as name:
            folder, timed_out = Path(name), False
            (folder / "job.pickle").write_bytes(build_job(exercise, path, source))
            try:
                subprocess.run(
                    [sys.executable, "-P", "-B", worker.__file__, folder],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | ENVIRONMENT,
                    timeout=TIME_LIMIT + STARTUP_LIMIT,
                )
            except subprocess.TimeoutExpired:
                timed_out = True
            return read_report(folder, exercise, timed_out)
    except OSError as error:
        raise InputError(f"the grader could not be run: {error}.") from None


def read_report(folder: Path, exercise: Exercise, timed_out: bool) -> WorkerReport:
    def read(name: str) -> bytes:
        return (folder / name).read_bytes() if (folder / name).exists() else b""

    *lines, _ = read("results.jsonl").split(b"\n")  # the last is empty, or was cut short
    records = []
    with suppress(ValueError):  # the student's code may have damaged the file
        for line in lines:
            records.append(json.loads(line))
    if records and records[0].get("kind") == "no-opengl":
        raise OpenGLError(records[0]["message"])
    if not (folder / "started").exists():
        raise InputError("the grader stopped before it ran the file; try 'nearfar doctor'.")
    if len(records) <= len(exercise.cases) + len(exercise.shown):
        records.append(_describe_stop(read("stack.txt").decode(errors="replace"), timed_out))
    pictures = {}
    for file in folder.glob("*.npy"):
        with suppress(ValueError, EOFError):  # cut short
            pictures[file.stem] = np.load(file)
    printed = read("printed.txt")
    settings = records[0].pop("settings", {})
    return WorkerReport(records[0], records[1:], _shorten(printed), pictures, settings)


def _shorten(printed: bytes) -> str:
    lines = printed[:MAX_PRINTED].decode(errors="replace").splitlines()
    if len(printed) > MAX_PRINTED or len(lines) > MAX_PRINTED_LINES:
        lines[MAX_PRINTED_LINES:] = ["[the rest is left out]"]
    return "\n".join(lines)


def _describe_stop(stack: str, timed_out: bool) -> Record:
    found = re.search(rf'File "{FILE_NAME}", line (\d+)', stack)
    line = int(found[1]) if found else None
    if timed_out or stack.startswith("Timeout"):
        message = f"It was still running after {TIME_LIMIT:g} seconds. Look for an endless loop"
        return {"kind": "timeout", "message": message, "line": line}
    return {
        "kind": "crash",
        "message": "The process that ran it crashed or was ended",
        "line": line,
    }
