"""`nearfar.check` and `nearfar.fix`: validate the arguments, create a renderer, and run."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from nearfar.checker import Checker
from nearfar.content import catalog
from nearfar.diagnostics.check import Filters
from nearfar.diagnostics.findings import Findings, Kind, check_contrast
from nearfar.errors import InputError
from nearfar.formats.inputs import protect_inputs
from nearfar.formats.output import write_files
from nearfar.geometry.arrays import Size, Triple
from nearfar.render.renderer import Renderer
from nearfar.repair.options import DEFAULT_MAX_LOSS, RepairOptions, check_max_loss
from nearfar.repair.repair import Repair, repair_model
from nearfar.scene.camera import Camera, ClipDistance
from nearfar.scene.scene import DEFAULT_SIZE, Scene
from nearfar.utils import validation


def check(
    scene: Scene | str | os.PathLike[str],
    camera: Camera | None = None,
    *,
    near: ClipDistance | None = None,
    far: ClipDistance | None = None,
    up: Triple | None = None,
    size: Size = DEFAULT_SIZE,
    mapping: str = "standard",
    depth_format: str | int | None = None,
    depth_clamp: bool = False,
    cull: bool | None = None,
    ignore: Iterable[str] = (),
    min_pixels: int = 1,
    min_contrast: float = 0.0,
    skip_enclosed: bool = False,
) -> Findings:
    """Find z-fighting and clipping in a scene or a file, and return each cause with a fix.

    With a `camera`, check its view. Otherwise search the whole model for coplanar overlaps, and
    check its own cameras and a ring of views. Raises InputError if no view shows anything.
    """
    if not isinstance(camera, Camera | None):
        raise InputError(f"check needs a Camera, not {type(camera).__name__}.")
    ignore = ignore if isinstance(ignore, Iterable) and not isinstance(ignore, str) else [ignore]
    kinds = [validation.choice(Kind, kind, "a kind") for kind in ignore]
    min_pixels = max(int(validation.finite(min_pixels, "min_pixels")), 1)
    filters = Filters(kinds, min_pixels, check_contrast(min_contrast), bool(skip_enclosed))
    scene = scene if isinstance(scene, Scene) else catalog.load(scene)
    given: dict[str, Any] = {"near": near, "far": far, "up": up}
    lens = {key: value for key, value in given.items() if value is not None}
    with Renderer(size, mapping, depth_format, depth_clamp=depth_clamp) as renderer:
        checker = Checker(renderer, filters, None if cull is None else bool(cull), lens)
        result = checker.check(scene, camera and replace(camera, **lens))
    if result.error:
        raise InputError(result.error)
    return result.findings


def fix(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    keep: Iterable[str] = (),
    only: Iterable[str] = (),
    exclude: Iterable[str] = (),
    max_loss: float = DEFAULT_MAX_LOSS,
    dry_run: bool = False,
) -> Repair:
    """Write a copy of a glTF or OBJ, with each same-facing overlap cut out of the larger surface.

    The keywords are the options of `nearfar fix`, and the result has the keys of its JSON.
    """
    given = [path] if dry_run and output is None else [path, output]
    if not all(isinstance(one, str | os.PathLike) for one in given):
        raise InputError("fix edits a file, so give the paths of the model and of its copy.")
    options = RepairOptions(
        _list_patterns(keep),
        _list_patterns(only),
        _list_patterns(exclude),
        check_max_loss(max_loss),
    )
    destination = None if dry_run or output is None else Path(output)
    with protect_inputs(), Renderer((1, 1)) as renderer, renderer.make_current() as compositor:
        repaired = repair_model(compositor.peeler, Path(path), destination, options)
        write_files(repaired.files)
    return repaired.repair


def _list_patterns(given: object) -> list[str]:
    patterns = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not all(isinstance(pattern, str) for pattern in patterns):
        raise InputError(f"keep, only and exclude take names, paths or patterns, not {given!r}.")
    return list(map(str, patterns))
