"""Compare the town, the course and start-up with the latest release, taken from git."""

import compileall
import os
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from bench.pages import TIMES, list_animated
from bench.timing import ratio
from bench.workloads import TOUR_SECONDS

RELEASE, ROOT = "0bd19f7", Path(__file__).parents[1]
# Reads a time of the tour from each line, and prints how long that frame took.
DRAW_FRAMES = """
import sys, time, nearfar
town, renderer = nearfar.load("town"), nearfar.Renderer((1280, 720))
observer = nearfar.Observer() if sys.argv[1] == "observer" else None
for line in sys.stdin:
    camera, start = town.default_camera(time=float(line)), time.perf_counter()
    renderer.render(town, camera, observer=observer)
    print(time.perf_counter() - start, flush=True)
"""
# The same for a page of the course, whose lesson and topic come before the time.
# As in the window, the driver finishes the picture, and it is not read back.
DRAW_PAGES = """
import sys, time, nearfar
renderer, pages = nearfar.Renderer((1280, 720)), {}
for line in sys.stdin:
    name, topic, seconds = line.split()
    if (name, topic) not in pages:
        pages[name, topic] = nearfar.load(name, settings={"topic": topic})
    start = time.perf_counter()
    renderer.render(pages[name, topic].advance(float(seconds)), outputs=[])
    with renderer.make_current() as compositor:
        compositor.device.context.finish()
    print(time.perf_counter() - start, flush=True)
"""


def start_python(root: Path, *arguments: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        env={**os.environ, "PYTHONPATH": str(root / "app")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def time_frame(process: subprocess.Popen[str], *request: object) -> float:
    assert process.stdin
    assert process.stdout
    print(*request, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def compare_frames(release: Path, what: str) -> float:
    with ExitStack() as stack:
        new, old = (
            stack.enter_context(start_python(root, "-c", DRAW_FRAMES, what))
            for root in (ROOT, release)
        )
        return median(time_frame(new, t) / time_frame(old, t) for t in range(TOUR_SECONDS))


def compare_pages(release: Path) -> None:
    """Print the ratio of the sums of each page's median frame, and the spread over the pages."""
    medians = {}
    with start_python(release, "-m", "nearfar", "lessons") as listing:
        released = listing.communicate()[0]
    with ExitStack() as stack:
        processes = [
            stack.enter_context(start_python(one, "-c", DRAW_PAGES)) for one in (ROOT, release)
        ]
        for page in (
            one for one in list_animated() if "{} --set topic={}\n".format(*one) in released
        ):
            times = [[time_frame(process, *page, time) for process in processes] for time in TIMES]
            medians["/".join(page)] = np.median(times[1:], axis=0)
    new, old = np.sum([*medians.values()], axis=0)
    ratios = {name: one[0] / one[1] for name, one in medians.items()}
    worst = max(ratios, key=ratios.__getitem__)
    print(f"  All {len(ratios)} animated pages, while a parameter moves: {new / old:.2f}")
    print(
        f"  The median page: {median(ratios.values()):.2f}. The worst, {worst}: {ratios[worst]:.2f}"
    )


def render_town(root: Path, output: Path) -> None:
    with start_python(root, "-m", "nearfar", "render", "-o", str(output)) as process:
        process.communicate()
    if process.returncode:
        raise SystemExit("nearfar render failed; see its output above.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        release, archive, image = Path(folder), Path(folder, "a.zip"), Path(folder, "a.png")
        subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT, check=True)
        with zipfile.ZipFile(archive) as files:
            files.extractall(release)
        for root in (ROOT, release):
            compileall.compile_dir(root / "app", quiet=1)
        for what in ("town", "observer"):
            print(f"  A frame of the {what}: {compare_frames(release, what):.2f}", flush=True)
        compare_pages(release)
        new, old = (partial(render_town, root, image) for root in (ROOT, release))
        print(f"  nearfar render, from process start: {ratio(new, old, 15):.2f}")
