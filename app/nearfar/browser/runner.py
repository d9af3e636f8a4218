"""Run a student's code, in a worker that the page ends if it takes too long.

It writes the files that `course/exercises/worker.py` does, and sends each one as it changes.
"""

import io
import json
import pickle
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from nearfar.course.exercises.worker import MAX_PRINTED, run_python, run_shader

RECURSION_LIMIT = 150  # a worker's stack is small, and overflowing it would end Python

Send = Callable[[str, bytes], None]  # takes a file's name, and all that it holds so far


class PrintedText(io.StringIO):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def write(self, text: str) -> int:
        if (room := MAX_PRINTED + 1 - self.tell()) > 0:
            super().write(text[:room])
            self._send("printed.txt", self.getvalue().encode(errors="replace"))
        return len(text)


def run_job(pickled: Any, send: Send) -> None:
    sys.setrecursionlimit(RECURSION_LIMIT)
    printed, results = PrintedText(send), ""
    with TemporaryDirectory() as folder, redirect_stdout(printed), redirect_stderr(printed):
        job = pickle.loads(pickled.to_bytes()) | {"folder": Path(folder)}
        run = run_shader if job["scene"] else run_python
        for record in run(job, lambda: send("started", b"")):
            results += json.dumps(record) + "\n"
            send("results.jsonl", results.encode())
        for picture in Path(folder).glob("*.npy"):
            send(picture.name, picture.read_bytes())
