"""A full disk, a closed pipe or Ctrl+C ends the process with the right status, and no traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

NEARFAR = [sys.executable, "-m", "nearfar"]
FULL = Path("/dev/full")
needs_full_device = pytest.mark.skipif(not FULL.exists(), reason="this system has no /dev/full")
# Printed by click, by rich, by a flushing `print`, and by one that leaves its text in the buffer.
LINES = ["--help", "precision --near 1 --far 10", "exercise", "exercise --json"]


def run(command, is_buffered=True, **streams):
    environment = os.environ | {"PYTHONUNBUFFERED": "" if is_buffered else "1"}
    streams = {"stderr": subprocess.PIPE} | streams
    finished = subprocess.run(command, env=environment, text=True, timeout=60, **streams)
    return finished.returncode, finished.stderr


@needs_full_device
@pytest.mark.parametrize("is_buffered", [True, False])
@pytest.mark.parametrize("line", LINES)
def test_a_full_disk_on_standard_output_is_an_error(line, is_buffered):
    with FULL.open("w") as full:
        status, errors = run([*NEARFAR, *line.split()], is_buffered, stdout=full)
    assert (status, len(errors.splitlines())) == (2, 1)
    assert "cannot write to standard output: No space left" in errors


@needs_full_device
def test_a_full_disk_on_both_streams_keeps_the_status():
    with FULL.open("w") as full:
        assert run([*NEARFAR, "--version"], stdout=full, stderr=full)[0] == 2


@pytest.mark.parametrize("line", LINES)
def test_a_closed_pipe_ends_the_command_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        assert run([*NEARFAR, *line.split()], stdout=pipe) == (141, "")


INTERRUPTED_IMPORT = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {error} from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
sys.argv[1:] = ["scenes"]
runpy.run_module("nearfar")
"""


@pytest.mark.parametrize(
    ("module", "error"),
    [("click", "KeyboardInterrupt"), ("numpy", "KeyboardInterrupt"), ("numpy", "ImportError")],
)
def test_ctrl_c_during_an_import_is_quiet(module, error):
    code = INTERRUPTED_IMPORT.format(module=module, error=error)
    assert run([sys.executable, "-c", code]) == (130, "")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no signal mask")
def test_ctrl_c_that_was_held_back_while_python_started_still_arrives():
    code = (
        "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); "
        "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]); "
        "os.kill(os.getpid(), signal.SIGINT); os.execv(sys.executable, sys.argv[1:])"
    )
    assert run([sys.executable, "-c", code, *NEARFAR, "--version"]) == (130, "")
