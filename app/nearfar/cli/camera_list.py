"""Print a file of cameras, for `nearfar info`."""

from collections.abc import Iterator

from nearfar.cli.terminal import print_json, print_table
from nearfar.matrices.result import format_vector
from nearfar.scene.camera_set import CameraSet, FileLens
from nearfar.utils.text import number

MAX_ROWS = 20  # in the table; the JSON lists them all


def list_cameras(cameras: CameraSet, as_json: bool) -> None:
    if as_json:
        records = list(_list_records(cameras))
        print_json({"name": cameras.path, "cameras": records, "warnings": cameras.warnings})
        return
    rows = [("File", cameras.path), ("Cameras", f"{len(cameras):,}")]
    for index, name in enumerate(cameras.names[:MAX_ROWS]):
        _, _, back, eye = cameras.poses[index].T
        place = f"eye {format_vector(eye)}, looking along {format_vector(-back, 3)}"
        rows.append((f"Camera {index}", f"{name}: {place}, {_describe(cameras.get_lens(index))}"))
    if len(cameras) > MAX_ROWS:
        rows.append(("", f"and {len(cameras) - MAX_ROWS:,} more, which --json lists"))
    print_table(rows + [("Warning", warning) for warning in cameras.warnings])


def _describe(lens: FileLens) -> str:
    view = f"fov {number(lens.intrinsics.fov)}" if lens.intrinsics else f"ortho {lens.ortho:g}"
    return f"{lens.size[0]}x{lens.size[1]}, {view}"


def _list_records(cameras: CameraSet) -> Iterator[dict[str, object]]:
    """They have the keys of a model's cameras, and the calibration."""
    lenses = [_make_lens_record(lens) for lens in cameras.lenses]
    _, ups, backs, eyes = cameras.poses.transpose(2, 0, 1) + 0.0
    columns = (
        cameras.names,
        cameras.lens_indices,
        eyes.tolist(),
        (eyes - backs).tolist(),
        ups.tolist(),
    )
    for name, index, eye, target, up in zip(*columns, strict=True):
        yield {"name": name, "eye": eye, "target": target, "up": up, **lenses[index]}


def _make_lens_record(lens: FileLens) -> dict[str, object]:
    k = lens.intrinsics
    return {
        "type": "perspective" if k else "orthographic",
        "fov": k and k.fov,
        "ortho": lens.ortho,
        "near": lens.near,
        "far": lens.far,
        "size": lens.size,
        "intrinsics": k and {"fx": k.fx, "fy": k.fy, "cx": k.cx, "cy": k.cy},
    }
