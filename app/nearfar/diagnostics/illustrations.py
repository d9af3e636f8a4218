"""Render pictures of a finding: in its surroundings, highlighted, and before and after its fix."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageFilter

from nearfar.diagnostics.check import CheckResult
from nearfar.diagnostics.coplanar.closeups import CLOSE_UP_LABEL
from nearfar.diagnostics.edits import apply_offsets
from nearfar.diagnostics.findings import Detection, Fix, Kind
from nearfar.diagnostics.fixes import apply_fix
from nearfar.diagnostics.overview import draw_surroundings
from nearfar.geometry.arrays import Bools, Pixels, Size
from nearfar.geometry.color import rgb
from nearfar.gpu.render_target import Output
from nearfar.scene.instancing import round_to_float32
from nearfar.scene.scene import Scene
from nearfar.scene.view import View
from nearfar.utils import theme

CLOSE_UP = (480, 270)
MAX_MAGNIFICATION = 4
TINT_ALPHA, OUTLINE_PIXELS = 90, 2


@dataclass(frozen=True)
class Illustration:
    surroundings: Image.Image
    is_cutaway: bool
    highlighted: Image.Image
    before: Image.Image
    after: Image.Image | None


def make_mask(detections: Iterable[Detection], size: Size) -> Bools:
    mask = np.zeros(size[0] * size[1], dtype=bool)
    for detection in detections:
        mask[detection.pixels] = True
    return mask.reshape(size[::-1])[::-1]


def make_highlight(mask: Bools) -> Pixels:
    """Return an RGBA overlay: a transparent tint, and an outline so that small areas stand out."""
    dilated = Image.fromarray(mask).convert("L").filter(ImageFilter.BoxBlur(OUTLINE_PIXELS))
    pixels = np.empty((*mask.shape, 4), dtype=np.uint8)
    pixels[..., :3] = np.rint(255 * np.array(rgb(theme.Z_FIGHTING)))
    pixels[..., 3] = np.where(mask, TINT_ALPHA, np.where(np.asarray(dilated), 255, 0))
    return pixels


def illustrate(
    result: CheckResult, detections: Iterable[Detection], repaired: Scene | None = None
) -> dict[Detection, Illustration]:
    """The picture after the fix shows `repaired`, or else the scene with the proposed fix."""
    sampler, scene = result.sampler, result.sampler.scene
    fixes = {detection: result.fixes[detection] for detection in detections}
    offsets = {detection: fix for detection, fix in fixes.items() if fix.gap}
    offset_scene = repaired or (apply_offsets(sampler, offsets) if offsets else scene)

    def render(subject: Scene, view: View) -> Image.Image:
        renderer = sampler.peeler.renderer
        target = renderer.get_target(view)
        renderer.render(subject, view, target, (), samples=1)
        return Image.fromarray(target.read(Output.COLOR))

    illustrations = {}
    for detection, fix in fixes.items():
        view = detection.full_view
        mask = Image.fromarray(make_mask([detection], detection.view.size)).resize(view.size)
        before = after = render(scene, view)
        if detection.kind is Kind.FAR_FROM_ORIGIN:  # imitate a renderer with float32 positions
            before = render(Scene(map(round_to_float32, scene.objects)), view)
        elif detection in offsets:
            after = render(offset_scene, view)
        else:
            after = render(scene, apply_fix(fix, view))
        is_framed = detection.viewpoint.label == CLOSE_UP_LABEL
        box = _choose_crop(np.ones_like(mask) if is_framed else np.asarray(mask))
        old, new, marks = (
            image.resize(CLOSE_UP, Image.Resampling.BOX, box)
            for image in (before, after, mask.convert("L"))
        )
        tint = Image.fromarray(make_highlight(np.asarray(marks) > 0))
        marked = Image.alpha_composite(old.convert("RGBA"), tint).convert("RGB")
        illustrations[detection] = Illustration(
            *draw_surroundings(sampler, detection), marked, old, None if fix == Fix() else new
        )
    return illustrations


def _choose_crop(mask: Bools) -> tuple[float, float, float, float]:
    """Return a box around the mask, with the close-up's aspect ratio and inside the image."""
    size, points = np.array(mask.shape[::-1]), np.argwhere(mask)[:, ::-1]
    low, high = points.min(axis=0), points.max(axis=0) + 1
    scale = min(
        max(1.5 * np.max((high - low) / CLOSE_UP), 1 / MAX_MAGNIFICATION), np.min(size / CLOSE_UP)
    )
    extent = np.minimum(scale * np.array(CLOSE_UP), size)
    left, top = corner = np.clip((low + high - extent) / 2, 0, size - extent)
    right, bottom = np.minimum(corner + extent, size)
    return left, top, right, bottom
