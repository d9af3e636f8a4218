"""Regenerate every picture in the manual, and its gallery of the course: `./run pictures`."""

import shutil
import tempfile
import time
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

import nearfar
from nearfar.cli.main import main as command
from nearfar.cli.welcome import render_three_near_planes
from nearfar.course.contents import BOOK
from nearfar.geometry.arrays import Pixels
from nearfar.scene.view import Quality, View
from nearfar.viewer.display import create_window
from nearfar.viewer.state import Motion, initial_state

FOLDER = Path(__file__).resolve().parent / "pictures"
KIOSK = FOLDER.parents[1] / "assets" / "models" / "kiosk.gltf"
EXAMPLES = FOLDER.parents[1] / "examples"
SIZE = (1280, 720)
# Each command is followed by its picture's path.
COMMANDS = {
    "sweep.gif": "render --sweep --quality high --size 880x495 -o",
    "morph.png": "render --morph 0.4 --quality high -o",
    "perspective-space.png": "render --morph 1 --near 10 --quality high -o",
    "precision.png": "render --near 0.001 --split near=auto --view precision -o",
    "fights.png": "render --near 0.001 --split near=auto --view fights -o",
    "split.png": "render --near 0.001 --split mapping=reversed,depth-format=32f --divider 0.53 "
    "--quality high -o",
    "left-handed.png": "render --projection 0.974,0,0,0,0,1.732,0,0,0,0,1.05,-20.5,0,0,1,0 "
    "--observer --quality high -o",
    "plot.png": "precision --at 611 --gap 0.05 --plot",
    "depth.png": "depth buffer.npy --near 1 --far 100 --picture",
    "exercise.png": "exercise interpolation interpolation.py --size 960x540 -o",
    "inspect.png": "inspect examples/black_screen.py -o",
    "diff.png": "compare before.png after.png --diff",
}


def capture_window() -> Pixels:
    window, town = create_window(SIZE, exact=True), nearfar.load("town")
    from nearfar.viewer.app import REFINE_DELAY, App
    from nearfar.viewer.inputs import SETTLING_FRAMES

    view = View(town.default_camera(), SIZE, quality=Quality.HIGH)
    app = App(window, replace(initial_state(town, view), motion=Motion.PAUSED))
    for _ in range(SETTLING_FRAMES):
        app.frame(0)
    time.sleep(REFINE_DELAY)
    for _ in range(SETTLING_FRAMES):
        app.frame(0)
    rows = np.frombuffer(window.ctx.screen.read(), dtype=np.uint8).reshape(*SIZE[::-1], 3)
    return rows[::-1]


DRAWN = {"near-planes.png": render_three_near_planes, "window.png": capture_window}


def format_gallery() -> str:
    """Return a table of each chapter's pages. Their pictures are the tests' baselines."""
    lines = ["# Gallery", "", "`./run pictures` writes this page from the course."]
    for chapter in (one for one in BOOK.chapters if one.pages):
        lines += ["", f"## {chapter.heading}", "", "| Page | Picture |", "|---|---|"]
        for page in chapter.pages:
            picture = f"../tests/baselines/pages/{page.lesson}-{page.topic}.png"
            lines.append(f"| {page.words.title}: `{page.name}` | ![]({picture}) |")
    return "\n".join([*lines, ""])


def run(line: str, path: Path | str) -> None:
    try:
        command([*line.split(), str(path)])
    except SystemExit as stop:
        if stop.code != 1:  # `compare`, `exercise` and `inspect` exit 1 for the intended fault
            raise


def main() -> None:
    (FOLDER.parent / "gallery.md").write_text(format_gallery(), "utf-8")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        run("render --size 640x360 -o", "before.png")
        run("render --size 640x360 --near 0.01 -o", "after.png")
        run("render --size 640x360 --depth-buffer buffer.npy", KIOSK)
        run("exercise", "interpolation")
        shutil.copytree(EXAMPLES, "examples")
        for name, line in COMMANDS.items():
            run(line, FOLDER / name)
    for name, draw in DRAWN.items():
        Image.fromarray(draw()).save(FOLDER / name, optimize=True)


if __name__ == "__main__":
    main()
