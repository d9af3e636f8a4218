"""The cost of automatic planes, and the window's frame rate. Run it with `./run bench`.

Fitting and drawing are timed alternately at every pose, so that both feel the same load.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import median

import trimesh

import nearfar
from nearfar.scene.planes import fit_planes
from nearfar.scene.view import View
from nearfar.window.display import NoDisplayError, create_window
from nearfar.window.state import opening_state

SIZE = (1280, 720)
TOUR_SECONDS = 98
REPEATS = 3  # the quickest counts, which leaves out the upload and other programs' load


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def auto_planes(scene: nearfar.Scene, cameras: Iterable[nearfar.Camera]) -> None:
    shares = []
    with nearfar.Renderer(SIZE) as renderer:
        for camera in cameras:
            automatic = replace(camera, near="auto", far="auto")
            fitting = drawing = math.inf
            for _ in range(REPEATS):
                fitting = min(fitting, seconds(fit_planes, scene, automatic, SIZE[0] / SIZE[1]))
                drawing = min(drawing, seconds(renderer.render, scene, camera))
            shares.append(fitting / drawing)
    print(
        f"auto planes / frame, {scene.name}: median {median(shares):.2f}, worst {max(shares):.2f}"
    )


def window(town: nearfar.Scene) -> None:
    try:
        native = create_window(SIZE)
    except NoDisplayError:
        print("There is no display, so the window is not measured; try xvfb-run.")
        return
    from nearfar.window.app import App

    app = App(native, opening_state(town, View(town.default_camera(), SIZE)))
    app.frame(0)
    times = [seconds(app.frame, 0.25) for _ in range(4 * TOUR_SECONDS)]
    print(f"window, over the tour: median {1 / median(times):.0f} frames a second")


def main() -> None:
    town = nearfar.load("town")
    auto_planes(town, (town.default_camera(SIZE, moment) for moment in range(TOUR_SECONDS)))
    for subdivisions in (6, 8):
        ball = trimesh.creation.icosphere(subdivisions)
        name = f"sphere of {len(ball.faces):,} triangles"
        orbit = (
            nearfar.Camera((2 * math.sin(a), 1, 2 * math.cos(a)), (0, 0, 0)) for a in range(20)
        )
        auto_planes(nearfar.Scene([nearfar.Mesh(ball.vertices, ball.faces)], name=name), orbit)
    window(town)


if __name__ == "__main__":
    main()
