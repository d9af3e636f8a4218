"""Show the progress of slow tasks on standard error: a bar in a terminal, otherwise log lines."""

import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from nearfar.cli.terminal import print_error
from nearfar.content import catalog
from nearfar.scene.scene import Scene
from nearfar.utils.text import printable

BAR_DELAY, LOG_INTERVAL = 0.5, 3.0  # seconds


def load_with_progress(name: str, settings: Mapping[str, object] | None = None) -> Scene:
    if catalog.is_built_in(name):
        return catalog.load(name, settings=settings)
    with show_progress(f"reading {name}") as progress:
        return catalog.load(name, settings=settings, progress=progress)


@contextmanager
def show_progress(task: str) -> Iterator[Callable[[float], None]]:
    """Yield a callback that takes the fraction completed. A fast task shows nothing."""
    done, fractions = threading.Event(), [0.0]
    show = _draw_bar if sys.stderr.isatty() else _log_progress
    reporter = threading.Thread(target=show, args=(task, fractions, done), daemon=True)
    reporter.start()
    try:
        yield fractions.append
    finally:
        done.set()
        reporter.join()


def _log_progress(task: str, fractions: list[float], done: threading.Event) -> None:
    while not done.wait(LOG_INTERVAL):
        print_error(f"{task}: {fractions[-1]:.0%}")


def _draw_bar(task: str, fractions: list[float], done: threading.Event) -> None:
    if done.wait(BAR_DELAY):
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        row = bar.add_task(printable(task), total=None)
        while not done.wait(0.1):
            # A binary file is read in one call and reports no fraction, so its bar only pulses.
            bar.update(row, total=1 if fractions[-1] else None, completed=min(fractions[-1], 0.99))
