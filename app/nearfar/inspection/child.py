"""The child process that runs a user's program: `python child.py FOLDER`.

It reads job.pickle there. It writes frame.pickle, or else failure.txt with what went wrong. If C
code hangs or crashes, faulthandler prints the stack with the program's own output.
"""

import faulthandler
import math
import os
import pickle
import runpy
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[2]))

from nearfar.inspection.capture.libraries import Interceptor
from nearfar.inspection.capture.recorder import Recorder, list_own_frames, uses_toolkit
from nearfar.inspection.process import FAILURE, JOB, RESULT, InspectionJob
from nearfar.inspection.records import RecordedFrame

DEFAULT_FRAME = 2  # the first may have set-up passes, and cannot show that depth is never cleared
PATIENCE = 2.0  # seconds to wait for it, since some programs draw only when they must
LARGE_DRAWS, LARGE_VERTICES = 500, 500_000  # a first frame with more is too slow to measure again
SECOND_LOOK = 0.7  # seconds after an empty frame, since an animation may start from nothing
EMPTY_FRAMES, EMPTY_SECONDS = 300, 4.0  # after both, a program is taken never to draw
STARTING_MODULES = {"__main__", "os", "site", *sys.builtin_module_names}  # no file replaces them
SUPPORTED = "nearfar sees only draws through moderngl, PyOpenGL and pyglet."


def _put_first_on_path(folder: Path) -> None:
    """A file such as numbers.py there must win over a module that only nearfar has imported."""
    sys.path.insert(0, str(folder))
    for path in folder.glob("*.py"):
        if path.stem not in STARTING_MODULES:
            sys.modules.pop(path.stem, None)


def _is_large(frame: RecordedFrame) -> bool:
    vertices = sum(one.measured.counts.total for one in frame.draws if one.measured)
    return bool(frame.limit) or len(frame.draws) > LARGE_DRAWS or vertices > LARGE_VERTICES


class Supervisor:
    def __init__(self, folder: Path) -> None:
        self._folder, self._ending = folder, threading.Lock()
        self._job: InspectionJob = pickle.loads((folder / JOB).read_bytes())
        self._path = Path(self._job.program).absolute()  # as Python gives it in __file__
        self._recorder = Recorder(self._take_frame, self._job.frame or 1, self._job.wants_picture)
        self._earlier: RecordedFrame | None = None
        self._empty: RecordedFrame | None = None  # the result, unless a later frame has samples
        self._second_look = math.inf

    def run(self) -> NoReturn:
        program = str(self._path)
        sys.argv = [program, *self._job.arguments]
        _put_first_on_path(self._path.resolve().parent)
        faulthandler.enable(all_threads=False)
        threading.Thread(target=self._watch, daemon=True).start()
        Interceptor(self._recorder).patcher.install({})
        try:
            _kept = runpy.run_path(program, run_name="__main__")  # or its context might be freed
        except SystemExit as stop:
            if stop.code not in (None, 0):
                detail = f"status {stop.code}" if isinstance(stop.code, int) else repr(stop.code)
                self._fail(f"exited with {detail}.")
            self._end()
        except BaseException as error:
            trace = error.__traceback__
            while trace and trace.tb_frame.f_code.co_filename != program:
                trace = trace.tb_next
            traceback.print_exception(type(error), error, trace)
            self._fail(f"raised {type(error).__name__}.")
        self._end()

    def _take_frame(self, frame: RecordedFrame) -> None:
        recorder = self._recorder
        is_empty = all(one.measured and not one.measured.rasterized for one in frame.draws)
        if self._empty:
            if frame.number >= recorder.first_wanted:
                self._succeed(self._empty if is_empty else frame)
            if time.monotonic() > self._second_look:
                recorder.first_wanted = frame.number + 1
            return
        self._earlier = frame
        if self._job.frame:
            if frame.number == self._job.frame:
                self._succeed(frame)
        elif _is_large(frame) or (frame.number == DEFAULT_FRAME and not is_empty):
            self._succeed(frame)
        elif frame.number == DEFAULT_FRAME:
            self._empty, self._second_look = frame, time.monotonic() + SECOND_LOOK
            recorder.first_wanted = math.inf

    def _end(self) -> NoReturn:
        recorder = self._recorder
        recorder.is_paused = False
        if recorder.frame.draws and not (self._earlier and self._earlier.was_presented):
            recorder.observe(lambda _: recorder.read())
            self._take_frame(recorder.frame)
        if not self._earlier:
            self._fail(f"ended without a draw call. {recorder.frame.failure or SUPPORTED}")
        if self._job.frame:
            self._fail(f"ended after frame {self._earlier.number}; give a lower --frame.")
        self._succeed(self._earlier)

    def _watch(self) -> None:
        recorder, start = self._recorder, time.monotonic()
        while True:
            now = time.monotonic()
            seconds = now - start - recorder.seconds_spent
            # This needs no GIL, which C code may hold. Each round puts it off.
            faulthandler.dump_traceback_later(max(self._job.seconds - seconds, 0) + 5, exit=True)
            is_idle = now - recorder.last_active > PATIENCE and not recorder.is_paused
            if self._earlier and is_idle and not self._job.frame:
                self._succeed(self._earlier)
            if recorder.frame.draws and is_idle and uses_toolkit() and not self._job.frame:
                self._succeed(recorder.frame)
            has_drawn = self._earlier or recorder.frame.draws
            if not has_drawn and recorder.presented > EMPTY_FRAMES and seconds > EMPTY_SECONDS:
                reason = recorder.frame.failure or SUPPORTED
                self._fail(f"presented {recorder.presented:,} frames with no draw call. {reason}")
            if seconds > self._job.seconds:
                self._fail(self._describe_timeout(bool(has_drawn)))
            time.sleep(0.2)

    def _describe_timeout(self, has_drawn: bool) -> str:
        stack = list_own_frames(sys._current_frames().get(threading.main_thread().ident or 0))
        place = f" at {Path(stack[0].f_code.co_filename).name}:{stack[0].f_lineno}" if stack else ""
        missing = f"finished frame {self._job.frame or 1}" if has_drawn else "made a draw call"
        return (
            f"had not {missing} at the time limit of {self._job.seconds:g} s, and was still "
            f"running{place}. If it needs longer, raise --timeout."
        )

    def _succeed(self, frame: RecordedFrame) -> NoReturn:
        program = str(self._path)
        for draw in (one for one in frame.draws if one.file == program):
            draw.file = self._job.program
        self._exit(RESULT, pickle.dumps(frame))

    def _fail(self, message: str) -> NoReturn:
        if self._empty:
            self._succeed(self._empty)
        self._exit(FAILURE, message.encode(errors="replace"))

    def _exit(self, name: str, data: bytes) -> NoReturn:
        with self._ending:
            faulthandler.cancel_dump_traceback_later()
            (self._folder / name).write_bytes(data)
            with suppress(Exception):
                sys.stdout.flush()
                sys.stderr.flush()
            os._exit(0)  # the program must not go on, and may have threads of its own


if __name__ == "__main__":
    Supervisor(Path(sys.argv[1])).run()
