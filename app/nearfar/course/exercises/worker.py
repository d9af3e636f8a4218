"""The child process that runs a student's file: `python worker.py FOLDER`.

It reads job.pickle there. To results.jsonl it writes one line for loading the file, and then one
for each call, so the parent knows how far a run got. If time runs out or the process crashes,
faulthandler writes the stack to stack.txt; that works on Windows too, and inside C code.
"""

import difflib
import faulthandler
import io
import json
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

import numpy as np

FILE_NAME = "<exercise>"  # marks the student's frames in a stack
MAX_PRINTED, MAX_NUMBERS, MAX_MEMORY = 2000, 1000, 2**31
MAX_SETTING_LENGTH = 20
Record = dict[str, Any]


class BoundedFile(io.FileIO):
    """Keeps one byte more than MAX_PRINTED, and discards the rest."""

    room = MAX_PRINTED + 1

    def write(self, data: Any) -> int:
        if self.room:
            self.room -= super().write(data[: self.room])
        return len(data)


def describe_exception(error: BaseException) -> Record:
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == FILE_NAME]
    line, name = lines[-1] if lines else None, type(error).__name__
    kind, message = "exception", f"{name}: {error}".removesuffix(": ")
    if isinstance(error, SyntaxError) and error.filename == FILE_NAME:
        kind, message, line = "syntax-error", f"{name}: {error.msg}", error.lineno
    elif isinstance(error, NotImplementedError) and not error.args:
        kind, message = "not-written", "Replace `raise NotImplementedError` with your code"
    elif isinstance(error, SystemExit):
        kind, message = "exit", "The code exits. Return the result instead"
    elif isinstance(error, EOFError):
        kind, message = "input", "The code waits for input, and nobody types during grading"
    return {"kind": kind, "message": message, "line": line}


def describe_missing(name: str, module: ModuleType) -> Record:
    codes = {key: getattr(value, "__code__", None) for key, value in vars(module).items()}
    own = {key: code for key, code in codes.items() if code and code.co_filename == FILE_NAME}
    message, line = f"The file defines no function named {name}", None
    cutoff = 0.6 if len(own) > 1 else 0  # a lone function is the one, whatever its name
    if similar := difflib.get_close_matches(name, own, n=1, cutoff=cutoff):
        message, line = f"{message}, though it has {similar[0]}", own[similar[0]].co_firstlineno
    return {"kind": "missing-function", "message": message, "line": line}


def encode_value(value: object) -> Record:
    if value is None:
        return {"value": None}
    if isinstance(value, tuple | list) and any(item is None for item in value):
        message = "The result holds None where there should be numbers"
        return {"kind": "wrong-shape", "message": message, "holds_none": True}
    with suppress(Exception):
        array = np.asarray(value)
        if array.size > MAX_NUMBERS:
            return {"kind": "wrong-shape", "message": f"It returns {array.size:,} numbers"}
        if array.dtype.kind in "iuf":
            return {"value": array.astype(float).tolist()}
        if array.dtype.kind == "O":  # such as fractions
            return {"value": np.reshape([float(x) for x in array.flat], array.shape).tolist()}
    message = f"The result, of type {type(value).__name__}, is not a number or an array of numbers"
    return {"kind": "wrong-shape", "message": message}


def encode_setting(value: object) -> float | str | None:
    if isinstance(value, str):
        return value.strip()[:MAX_SETTING_LENGTH]
    number = encode_value(value).get("value")
    return number if isinstance(number, float) and np.isfinite(number) else None


def call(function: Callable[..., object], arguments: tuple[Any, ...]) -> Record:
    code = getattr(function, "__code__", None)
    returned_from = code.co_firstlineno if code and code.co_filename == FILE_NAME else None

    def note_return(frame: FrameType, event: str, value: object) -> None:
        nonlocal returned_from
        if event == "return" and frame.f_code.co_filename == FILE_NAME:
            returned_from = frame.f_lineno

    copies = [np.array(one) if np.ndim(one) else float(one) for one in arguments]
    try:
        sys.setprofile(note_return)
        value = function(*copies)
    except BaseException as error:
        record = describe_exception(error)
        return record | {"line": record["line"] or returned_from}
    finally:
        sys.setprofile(None)
    return encode_value(value) | {"line": returned_from}


def run_python(job: Record, start_timer: Callable[[], None]) -> Iterator[Record]:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    module = sys.modules[FILE_NAME] = ModuleType(FILE_NAME)
    module.__file__, sys.argv = job["path"], [job["path"]]
    sys.path.append(str(Path(job["path"]).parent))  # last, so that it hides no library
    start_timer()
    try:
        exec(compile(job["source"], FILE_NAME, "exec"), vars(module))
    except BaseException as error:
        yield describe_exception(error)
        return
    for name in dict.fromkeys(name for name, _ in job["calls"]):
        if not callable(getattr(module, name, None)):
            yield describe_missing(name, module)
            return
    yield {"settings": {name: encode_setting(vars(module).get(name)) for name in job["settings"]}}
    for name, arguments in job["calls"]:
        yield call(getattr(module, name), arguments)


def run_shader(job: Record, start_timer: Callable[[], None]) -> Iterator[Record]:
    sys.path.append(str(Path(__file__).parents[3]))
    from nearfar.errors import OpenGLError
    from nearfar.gpu.context import HeadlessContext
    from nearfar.gpu.vertex_shader import ShaderError, UserVertexShader

    try:
        headless = HeadlessContext()
    except OpenGLError as error:
        yield {"kind": "no-opengl", "message": str(error)}
        return
    with headless.make_current() as context:
        np.save(
            job["folder"] / "right.npy", UserVertexShader.build_right(context).draw(*job["scene"])
        )
        start_timer()
        try:
            shader = UserVertexShader(context, job["source"])
        except ShaderError as error:
            yield {"kind": "shader-error", "message": str(error), "line": error.line}
            return
        np.save(job["folder"] / "yours.npy", shader.draw(*job["scene"]))
        yield {}
        for _, (position, *matrices) in job["calls"]:
            yield encode_value(shader.transform(position, matrices))


def main(folder: Path) -> None:
    job = pickle.loads((folder / "job.pickle").read_bytes()) | {"folder": folder}
    printed = BoundedFile(folder / "printed.txt", "w")
    sys.stdout = sys.stderr = io.TextIOWrapper(printed, "utf-8", "replace", write_through=True)
    with (folder / "stack.txt").open("w") as stack, (folder / "results.jsonl").open("w") as results:

        def stop() -> None:
            print("Timeout", file=stack, flush=True)
            faulthandler.dump_traceback(stack)
            os._exit(1)

        def start_timer() -> None:
            (folder / "started").touch()
            faulthandler.enable(stack)
            threading.Timer(job["seconds"], stop).start()
            # This needs no GIL, which C code may hold, but it can catch a stack in mid-change.
            faulthandler.dump_traceback_later(job["seconds"] + 1, file=stack, exit=True)

        for record in (run_shader if job["scene"] else run_python)(job, start_timer):
            print(json.dumps(record), file=results, flush=True)
    os._exit(0)  # without waiting for any thread that the student's code started


if __name__ == "__main__":
    main(Path(sys.argv[1]))
