"""Remake every picture in docs/pictures with the product: `.venv/bin/python docs/make_pictures.py`.

The picture of the window needs a display; `xvfb-run` gives one.
"""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

import nearfar
from nearfar.cli.main import main as command
from nearfar.cli.welcome import three_near_planes
from nearfar.geometry.arrays import Pixels
from nearfar.scene.view import View
from nearfar.window.display import create_window
from nearfar.window.state import opening_state

FOLDER = Path(__file__).parent / "pictures"
SIZE = (1280, 720)


def save(name: str, pixels: Pixels, shrink: int = 1) -> None:
    Image.fromarray(pixels).reduce(shrink).save(FOLDER / f"{name}.png", optimize=True)


def window_picture(town: nearfar.Scene, camera: nearfar.Camera) -> Pixels:
    window = create_window(SIZE)
    from nearfar.window.app import App

    app = App(window, opening_state(town, View(camera, SIZE), posed=True))
    seconds = 0.0
    for _ in range(40):  # until the frame rate has forgotten the first, slow frame
        start = time.perf_counter()
        app.frame(seconds)
        seconds = time.perf_counter() - start
    rows = np.frombuffer(window.ctx.screen.read(), dtype=np.uint8).reshape(*SIZE[::-1], 3)
    return rows[::-1]


def main() -> None:
    town = nearfar.load("town")
    camera = town.default_camera()
    careless = replace(camera, near=0.001)
    with nearfar.Renderer((3 * SIZE[0], 3 * SIZE[1])) as renderer:
        save("town", renderer.render(town, camera).color, shrink=3)
    with nearfar.Renderer(SIZE) as renderer:
        cure = nearfar.Split(mapping="reversed", depth_format="32f", divider=0.53)
        save("split", renderer.render(town, careless, split=cure).color)
        for view in ("precision", "fights"):
            save(
                view,
                renderer.render(town, careless, view=view, split=nearfar.Split(near="auto")).color,
            )
    save("near-planes", three_near_planes())
    command(["precision", "--at", "611", "--gap", "0.05", "--plot", str(FOLDER / "plot.png")])
    save("window", window_picture(town, camera))


if __name__ == "__main__":
    main()
