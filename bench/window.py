"""Compare the time of a window frame, panel included, with a headless frame of the same view."""

import subprocess
import sys
import time
from functools import partial
from statistics import median

import psutil

import nearfar
from bench import workloads
from bench.engines.ours import build_scene
from bench.timing import seconds
from nearfar.geometry.arrays import Size, as_triple
from nearfar.scene.view import Observer, Quality, View
from nearfar.viewer.display import NoDisplayError, create_window, require_display
from nearfar.viewer.state import initial_state

FRAMES = 200


def make_camera_path(scene: nearfar.Scene) -> list[nearfar.Camera]:
    if scene.name == "town":
        step = workloads.TOUR_SECONDS / FRAMES
        return [scene.default_camera(time=k * step) for k in range(FRAMES)]
    eyes = (as_triple(workloads.orbit(frame)[0]) for frame in range(FRAMES))
    return [nearfar.Camera(eye, (0, 0, 0), near=workloads.NEAR, far=workloads.FAR) for eye in eyes]


def measure(
    scene: nearfar.Scene, size: Size, samples: int = 1, observer: Observer | None = None
) -> str:
    window = create_window(size, exact=True)
    from nearfar.viewer.app import App

    path = make_camera_path(scene)
    view = View(path[0], size, observer=observer, samples=samples, quality=Quality.HIGH)
    app = App(window, initial_state(scene, view, posed=True))
    windowed, headless = [], []
    with nearfar.Renderer(size, samples=samples) as renderer:
        for camera in path:
            headless.append(seconds(partial(renderer.render, observer=observer), scene, camera))
            app.inputs.state = app.inputs.state.with_camera(camera)
            windowed.append(seconds(app.frame, 0.03))
    app.close()
    ratios = [ours / theirs for ours, theirs in zip(windowed, headless, strict=True)]
    return f"{median(ratios):.2f} of a headless frame; {1 / median(windowed):.0f} frames per second"


def measure_refinement(scene: nearfar.Scene, size: Size) -> str:
    """Return the time of a frame in high quality, which a software driver draws once at rest."""
    with nearfar.Renderer(size) as standard, nearfar.Renderer(size, quality="high") as high:
        times = [
            (seconds(high.render, scene, camera), seconds(standard.render, scene, camera))
            for camera in make_camera_path(scene)[::10]
        ]
    slower, milliseconds = median(a / b for a, b in times), 1000 * median(a for a, _ in times)
    return f"{slower:.1f} of a standard frame; {milliseconds:.0f} ms"


def measure_idle(*arguments: str) -> str:
    """Return the share of a core that a still window takes, with all of its threads."""
    with subprocess.Popen([sys.executable, "-m", "nearfar", *arguments]) as child:
        process = psutil.Process(child.pid)
        time.sleep(8)
        percent = process.cpu_percent(interval=10)
        child.kill()
    return f"{percent:.1f}% of a core"


def main() -> None:
    try:
        require_display()
    except NoDisplayError:
        print("There is no display, so the window is not measured; try xvfb-run.")
        return
    print(f"  a still lesson: {measure_idle('frustum')}")
    print(f"  the town, not touring: {measure_idle('--eye', '0,30,90', '--target', '0,0,0')}")
    scenes = {"town": nearfar.load("town"), "sphere": build_scene(workloads.sphere())}
    for name, scene in scenes.items():
        for size in ((640, 480), (1280, 720)):
            print(f"  {name} at {size[0]}x{size[1]}: {measure(scene, size)}", flush=True)
    town, size = scenes["town"], (1280, 720)
    print(f"  town at 1280x720, in high quality: {measure_refinement(town, size)}", flush=True)
    print(f"  town at 1280x720, with 4x MSAA: {measure(town, size, samples=4)}", flush=True)
    print(f"  town at 1280x720, with the observer: {measure(town, size, observer=Observer())}")
