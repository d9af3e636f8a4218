"""Run a user's program in `child.py`, and collect the frame that it drew."""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from nearfar.errors import InputError
from nearfar.inspection.records import RecordedFrame

JOB, RESULT, FAILURE = "job.pickle", "frame.pickle", "failure.txt"
MAX_LINES, MAX_LINE_BYTES = 30, 500  # of the program's output that are kept
WATCHING_THREAD = re.compile(r"^Thread .*\n.*child\.py.* in _watch\n(  .*\n)*\n", re.MULTILINE)
OWN_LINE = re.compile(r'inspection.child\.py", line|<frozen runpy>|^Extension modules: ')


@dataclass(frozen=True)
class InspectionJob:
    program: str
    arguments: Sequence[str]
    frame: int | None  # counting from 1
    seconds: float  # for the program's own work
    wants_picture: bool


class ProgramError(InputError):
    def __init__(self, message: str, output: list[str]) -> None:
        super().__init__(message)
        self.output = output  # its last lines, with any traceback


def record_program(job: InspectionJob) -> RecordedFrame:
    try:
        with TemporaryDirectory(prefix="nearfar-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            (folder / JOB).write_bytes(pickle.dumps(job))
            status, output = _run_child(folder)
            if (folder / RESULT).exists() and not status:
                frame: RecordedFrame = pickle.loads((folder / RESULT).read_bytes())
                return frame
            if (folder / FAILURE).exists():
                cause = (folder / FAILURE).read_text("utf-8")
            elif any(line.startswith("Timeout (") for line in output):
                cause = f"hung in native code, past the time limit of {job.seconds:g} s."
            else:
                cause = (
                    f"crashed or ended abruptly, with status {status}, before its frame was done."
                )
    except OSError as error:
        raise InputError(f"{job.program} could not be run: {error}.") from None
    raise ProgramError(f"{job.program} {cause}", _drop_own_frames(output))


def _drop_own_frames(lines: list[str]) -> list[str]:
    """faulthandler's stacks include the child's own thread, and its way into the program."""
    text = WATCHING_THREAD.sub("", "\n".join(lines))
    return [line for line in text.splitlines() if not OWN_LINE.search(line)]


def _run_child(folder: Path) -> tuple[int, list[str]]:
    """The child keeps its own time limit."""
    lines = deque[bytes](maxlen=MAX_LINES)
    child = subprocess.Popen(
        [sys.executable, "-P", "-u", Path(__file__).with_name("child.py"), folder],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PYTHONBREAKPOINT": "0", "PYTHONIOENCODING": "utf-8"},
        start_new_session=True,
    )

    def read_output() -> None:
        assert child.stdout
        with child.stdout as stream:
            while line := stream.readline(MAX_LINE_BYTES):
                lines.append(line)

    (reader := threading.Thread(target=read_output, daemon=True)).start()
    try:
        child.wait()
    finally:
        with suppress(OSError):
            if sys.platform == "win32":
                child.kill()
            else:
                os.killpg(child.pid, signal.SIGKILL)  # with any process that the program started
        child.wait()
    reader.join(1)
    return child.returncode, [line.decode(errors="replace").rstrip() for line in list(lines)]
