"""Load a scene, and show on standard error how far along it is if that takes a while."""

import sys
import threading
from collections.abc import Mapping

from nearfar import catalog
from nearfar.cli.terminal import complain
from nearfar.scene.scene import Scene
from nearfar.text import printable

QUIET_IN_A_TERMINAL, BETWEEN_LOG_LINES = 0.5, 3.0  # seconds


def load_with_progress(name: str, settings: Mapping[str, object] | None = None) -> Scene:
    if name in catalog.BUILT_IN:
        return catalog.load(name, settings=settings)
    done, shares = threading.Event(), [0.0]
    show = _bar if sys.stderr.isatty() else _log_lines
    watcher = threading.Thread(target=show, args=(name, shares, done), daemon=True)
    watcher.start()
    try:
        return catalog.load(name, settings=settings, progress=shares.append)
    finally:
        done.set()
        watcher.join()


def _log_lines(name: str, shares: list[float], done: threading.Event) -> None:
    while not done.wait(BETWEEN_LOG_LINES):
        complain(f"reading {name}: {shares[-1]:.0%}")


def _bar(name: str, shares: list[float], done: threading.Event) -> None:
    if done.wait(QUIET_IN_A_TERMINAL):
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
        task = bar.add_task(f"Reading {printable(name)}", total=None)
        while not done.wait(0.1):
            # A binary file is read in one go, so its bar only pulses.
            bar.update(task, total=1 if shares[-1] else None, completed=min(shares[-1], 0.99))
