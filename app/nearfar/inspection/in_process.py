"""`nearfar.capture`."""

import sys
import warnings
from types import TracebackType
from typing import Any

from nearfar.errors import InputError
from nearfar.inspection.capture.libraries import Interceptor
from nearfar.inspection.capture.patching import Patcher
from nearfar.inspection.capture.recorder import Recorder
from nearfar.inspection.report import Inspection, inspect_frame


class Capture:
    """The keys of `nearfar inspect --json` are its attributes, once its block has ended."""

    _result: Inspection | None = None

    def __enter__(self) -> "Capture":
        if any(isinstance(finder, Patcher) for finder in sys.meta_path):
            raise InputError("a capture is already running; end it before starting another.")
        self._result, self._recorder = None, Recorder()
        self._patcher = Interceptor(self._recorder).patcher
        self._patcher.install(sys._getframe(1).f_globals)
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._patcher.remove()
        self._recorder.release()
        if error is None:
            self._result = result = inspect_frame(self._recorder.frame)
            if (result.skipped or result.limit) and not result.problems:
                reasons = [one.message for one in result.skipped] or [
                    f"The limit is {result.limit}."
                ]
                warnings.warn(" ".join([result.summary, *reasons]), RuntimeWarning, 2)

    def __getattr__(self, name: str) -> Any:
        if name not in Inspection.__dataclass_fields__:
            raise AttributeError(name)
        if not self._result:
            raise InputError(f"a capture has its {name} only after its `with` block has finished.")
        return getattr(self._result, name)


def capture() -> Capture:
    """Record the OpenGL draws of a `with` block, and say what is wrong with them.

    Afterwards the result has `problems`, `notes`, `draws`, `skipped`, `limit` and `summary`.
    """
    return Capture()
