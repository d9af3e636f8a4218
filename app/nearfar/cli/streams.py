"""Handle a full disk or a closed pipe on standard output and standard error."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast


class StandardOutputError(Exception):
    """Printing failed. It is no OSError, which click and rich would turn into status 1."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(f"cannot write to standard output: {cause.strerror}; send it elsewhere.")
        closed_pipe = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
        self.is_closed_pipe = cause.errno in closed_pipe


class _GuardedStream:
    """A text stream that discards everything after an error, and raises that only if `is_vital`."""

    def __init__(self, stream: TextIO | None, is_vital: bool) -> None:
        self._stream = stream or io.StringIO()  # it is None if the shell has closed it
        self._is_vital = is_vital
        self._error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._catching_errors():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._catching_errors():
            self._stream.flush()

    @contextmanager
    def _catching_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._error = error
            # Python flushes the stream again at exit, and would fail there with status 120.
            with suppress(OSError), io.FileIO(os.devnull, "w") as null:
                os.dup2(null.fileno(), self._stream.fileno())
        if self._error and self._is_vital:  # at every call, as click ignores the first error
            raise StandardOutputError(self._error)


@contextmanager
def guard_standard_output() -> Iterator[None]:
    """Raise StandardOutputError if anything that the block prints cannot be written."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # the encoding may lack a character
    with redirect_stdout(cast(TextIO, _GuardedStream(sys.stdout, is_vital=True))):
        try:
            yield
        finally:
            sys.stdout.flush()


@contextmanager
def guard_standard_error() -> Iterator[None]:
    """Drop messages that cannot be written, so that the exit status stays right."""
    with redirect_stderr(cast(TextIO, _GuardedStream(sys.stderr, is_vital=False))):
        yield
