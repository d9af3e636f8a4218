"""`nearfar info`."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import click

from nearfar.cli.camera_list import list_cameras
from nearfar.cli.options import json_option, scene_argument
from nearfar.cli.paths import expand_one_path
from nearfar.cli.progress import load_with_progress
from nearfar.cli.terminal import print_json, print_table
from nearfar.cli.values import option
from nearfar.content.catalog import is_built_in
from nearfar.formats.cameras import is_camera_file, load_cameras
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.scene import Scene
from nearfar.scene.stats import count_faces, surface_area
from nearfar.utils.text import number

MAX_NAMES = 20  # in the table; the JSON lists them all
VERTICES_PER_FACE = {"triangles": 3, "lines": 2, "points": 1}


@click.command()
@scene_argument
@option("--cameras", expand_one_path, "PATH", "List this file of cameras, in place of a model.")
@json_option
def info(scene: str, cameras: str | None, as_json: bool) -> None:
    """List a model's geometry, objects and cameras. Needs no OpenGL.

    SCENE may also be a NeRF transforms.json, a COLMAP model or a three.js camera.
    """
    if cameras or (not is_built_in(scene) and is_camera_file(Path(scene))):
        list_cameras(load_cameras(cameras or scene), as_json)
        return
    model = load_with_progress(scene)
    if not as_json:
        print_table(_table_rows(model))
        return
    print_json(
        {
            "name": model.name,
            **_count_faces(model),
            "area": surface_area(model),
            "bounds": model.bounds.tolist(),
            "objects": [mesh.name for mesh in model.objects],
            "cameras": [_camera_record(name, camera) for name, camera in model.cameras.items()],
            "warnings": model.warnings,
        }
    )


def _count_faces(model: Scene) -> dict[str, int]:
    return {kind: count_faces(model, size) for kind, size in VERTICES_PER_FACE.items()}


def _camera_record(name: str, camera: Camera) -> dict[str, object]:
    return {
        "name": name,
        "type": "perspective" if camera.is_perspective else "orthographic",
        "eye": camera.eye,
        "target": camera.target,
        "up": camera.up,
        "fov": camera.fov if camera.is_perspective else None,
        "ortho": camera.ortho,
        "near": None if camera.near == AUTO else camera.near,
        "far": None if camera.far == AUTO else camera.far,
    }


def _format_point(values: Iterable[float]) -> str:
    return ",".join(number(value, 8) for value in values)


def _table_rows(model: Scene) -> list[tuple[str, str]]:
    low, high = model.bounds
    rows, counts = [("Model", model.name)], _count_faces(model)
    rows += [(kind.title(), f"{n:,}") for kind, n in counts.items() if n or kind == "triangles"]
    rows.append(("Area", number(surface_area(model), 6)))
    rows.append(("Size", " × ".join(number(side, 6) for side in high - low)))
    rows.append(("Bounds", f"{_format_point(low)} to {_format_point(high)}"))

    names = Counter(mesh.name for mesh in model.objects)
    shown = [
        f"{name} ×{times}" if times > 1 else name for name, times in list(names.items())[:MAX_NAMES]
    ]
    more = f", and {len(names) - MAX_NAMES:,} more names" if len(names) > MAX_NAMES else ""
    rows.append(("Objects", f"{len(model.objects):,}: {', '.join(shown)}{more}"))
    for index, (name, camera) in enumerate(model.cameras.items()):
        near, far = (z if z == AUTO else number(z) for z in (camera.near, camera.far))
        lens = f"ortho {number(camera.ortho)}" if camera.ortho else f"fov {number(camera.fov)}"
        summary = f"{name}: eye {_format_point(camera.eye)}, {lens}, near {near}, far {far}"
        rows.append((f"Camera {index}", summary))
    return rows + [("Warning", warning) for warning in model.warnings]
