"""The command that `nearfar explain` prints, which shows the camera in the window."""

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Size
from nearfar.geometry.depth import Mapping
from nearfar.matrices.reading import MatrixReading, read_matrix
from nearfar.matrices.result import Explanation, MatrixKind
from nearfar.matrices.splitting import split_view_projection
from nearfar.matrices.text import as_pasted
from nearfar.scene.axes import Axes
from nearfar.scene.camera import Camera
from nearfar.scene.scene import DEFAULT_SIZE, Scene
from nearfar.scene.view import View
from nearfar.utils.arguments import as_argument, quote
from nearfar.utils.text import number
from nearfar.utils.validation import MAX_MAGNITUDE


def choose_mapping(result: Explanation) -> Mapping:
    if result.clip != "0..1":
        return Mapping.STANDARD
    return Mapping.REVERSED if result.reversed else Mapping.ZERO_TO_ONE


def format_command(
    result: Explanation,
    reading: MatrixReading | None,
    name: str,
    scene: Scene,
    size: Size | None,
) -> str | None:
    """Return None if there is no camera to show. `name` is the scene's argument."""
    observing = ["nearfar fly", quote(as_argument(name)), "--observer"]
    if (product := result._product) is not None:
        reading = (
            read_matrix(as_pasted(product)) if (np.abs(product) < MAX_MAGNITUDE).all() else None
        )
        words = reading and _list_whole_camera(result, reading, scene)
        return " ".join(observing + words) if words else None
    if reading and reading.has_view and (words := _list_whole_camera(result, reading, scene)):
        return " ".join(observing + words)
    if result.kind in (MatrixKind.PROJECTION, MatrixKind.VIEW_PROJECTION):
        return _format_projection(result, reading)
    words = _list_pose(result) + _list_calibration(result, size)
    return " ".join((observing if result.poses else ["nearfar fly"]) + words) if words else None


def _join(values: ArrayLike) -> str:
    return ",".join(number(value + 0.0, 9) for value in np.ravel(values).tolist())


def _format_projection(result: Explanation, reading: MatrixReading | None) -> str:
    """A wrong matrix is drawn as it is. A right one is converted to nearfar's eye space first."""
    matrix, mapping = result.matrix, choose_mapping(result)
    if reading and not result.problems:
        matrix = reading.upright.clip_from_eye
        mapping = Mapping.REVERSED if result.reversed else mapping
    words = ["nearfar fly", f'--projection "{_join(matrix)}"', "--layout rows"]
    return " ".join(words + _list_settings(mapping, None if result.problems else result.aspect))


def _list_settings(mapping: Mapping, aspect: float | None) -> list[str]:
    words = []
    if mapping is not Mapping.STANDARD:
        words.append(f"--mapping {mapping}")
    if mapping is Mapping.REVERSED:
        words.append("--depth-format 32f")
    if aspect and 0.1 < aspect < 10:
        height = min(DEFAULT_SIZE[1], DEFAULT_SIZE[0] / aspect)
        words.append(f"--size {round(height * aspect)}x{round(height)}")
    return words


def _list_whole_camera(result: Explanation, reading: MatrixReading, scene: Scene) -> list[str]:
    try:
        camera = Camera(**split_view_projection(reading, result.y_flipped and reading.has_view))
        return list_camera_options(camera, choose_mapping(result), scene)
    except InputError:
        return []


def list_camera_options(camera: Camera, mapping: Mapping, scene: Scene) -> list[str]:
    """Give the pose apart from the projection matrix, so that the eye is drawn where it is."""
    from nearfar.render.diagrams.observer import fit_zoom

    axes, projection = Axes.OPENGL, np.array(camera.projection)
    words = [
        f"--{name} {_join(np.round(getattr(camera, name), 12))}" for name in ("eye", "target", "up")
    ]
    if camera.mirrored:
        axes = Axes.DIRECT3D
        words = [f'--pose "{_join(camera.pose_matrix(axes))}"', f"--axes {axes}"]
    words += [f'--projection "{_join((projection @ axes.flip).round(12))}"', "--layout rows"]
    if (zoom := fit_zoom(scene, View(camera, DEFAULT_SIZE, mapping=mapping))) < 1:
        words.append(f"--observer-at 60,24,{number(zoom, 2)}")
    return words + _list_settings(mapping, abs(projection[1, 1] / projection[0, 0]))


def _list_pose(result: Explanation) -> list[str]:
    """A pose needs one reading: the only one, or the first that fits."""
    poses = result.poses or []
    chosen = [one for one in poses if one.fits or len(poses) == 1]
    if not chosen:
        return []
    pose = max(chosen, key=lambda one: max(one.up[1:], key=abs))
    vectors = {"eye": pose.eye, "target": np.add(pose.eye, pose.forward), "up": pose.up}
    return [f"--{name} {_join(np.round(vector, 9))}" for name, vector in vectors.items()]


def _list_calibration(result: Explanation, size: Size | None) -> list[str]:
    if not (k := result.intrinsics) or min(k.values()) <= 0:
        return []
    width, height = size or (round(2 * k.cx + 1), round(2 * k.cy + 1))
    return [f"--intrinsics {_join([*k.values()])}", f"--size {width}x{height}"]
