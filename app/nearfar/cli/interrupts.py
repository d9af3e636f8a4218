"""Make Ctrl+C end a command with KeyboardInterrupt, whatever the command was doing."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def track_interrupts() -> Iterator[None]:
    """Raise KeyboardInterrupt in place of any error that follows Ctrl+C.

    An interrupted import of a C extension, such as numpy, reports ImportError instead.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # the signal is someone else's to handle, or is ignored, as in a background job
        return
    is_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        if sys.platform != "win32":  # `run` blocks the signal while Python starts
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        yield
    except Exception:
        if is_interrupted:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
