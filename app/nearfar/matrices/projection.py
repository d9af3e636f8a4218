"""Explain a projection or view-projection matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from nearfar.geometry.arrays import Size, as_triple
from nearfar.matrices.api_matrix import FLIP_Y, Handedness
from nearfar.matrices.apis import Api
from nearfar.matrices.description import list_notes, summarize
from nearfar.matrices.intent import Intent
from nearfar.matrices.layout import Layout, arrange_matrix, list_layouts
from nearfar.matrices.problems import find_problems
from nearfar.matrices.reading import NDC_RANGES, MatrixReading, read_matrix
from nearfar.matrices.result import Explanation, MatrixKind, Record, record_problems
from nearfar.matrices.text import PastedMatrix
from nearfar.scene.axes import Axes


def explain_projection(
    pasted: PastedMatrix, layout: Layout | None, intent: Intent, size: Size | None
) -> Explanation:
    if layout is not None:
        return _explain_as(pasted, layout, intent, size)
    results = [_explain_as(pasted, one, intent, size) for one in list_layouts(pasted.values)]
    best, *others = sorted(results, key=lambda result: len(result.problems))
    notes = [
        f"These numbers also make a camera if they are listed by {other.layout}; state the layout "
        f"to choose. {other.summary.replace('This is', 'That is', 1)}"
        for other in others
        if len(other.problems) == len(best.problems)
    ]
    return replace(best, notes=notes + best.notes)


def _explain_as(
    given: PastedMatrix, order: Layout, intent: Intent, size: Size | None
) -> Explanation:
    arranged, _ = arrange_matrix(given, order)
    pasted, intent = _apply_axes(arranged, intent)
    reading = read_matrix(pasted, intent.list_flips)
    is_perspective = reading.parts.is_perspective if reading else pasted.values[3, :3].any()
    clip = intent.choose_clip(reading.parts if reading else None)
    result = Explanation(
        kind=MatrixKind.VIEW_PROJECTION if reading and reading.has_view else MatrixKind.PROJECTION,
        summary=summarize(reading, clip),
        layout=order,
        matrix=arranged.values,
        type="perspective" if is_perspective else "orthographic",
        clip=clip,
        problems=record_problems(find_problems(pasted, intent)),
    )
    if not reading:
        return result
    notes = list_notes(reading, clip, intent, size)
    result = replace(
        result, notes=notes, **_measure_depth(reading, clip), **_measure_view(reading, size)
    )
    if pasted is not arranged and reading.is_left_handed:  # OpenCV's axes are right-handed
        summary = result.summary.replace("left-handed ", "")
        return replace(result, summary=summary, handedness=Handedness.RIGHT)
    return result


def _apply_axes(pasted: PastedMatrix, intent: Intent) -> tuple[PastedMatrix, Intent]:
    """Read OpenCV's axes as Direct3D's, with y negated. NDC y may then point either way."""
    if intent.axes is not Axes.OPENCV or not (reading := read_matrix(pasted)):
        return pasted, intent
    if reading.is_mirrored and not (intent.api or intent.mapping):  # as in Gaussian splatting
        intent = replace(intent, api=Api.VULKAN)
    if reading.has_view:
        return pasted, replace(intent, left_handed=False)
    return PastedMatrix(pasted.values @ FLIP_Y + 0.0, pasted.errors), replace(
        intent, left_handed=True
    )


def _measure_depth(reading: MatrixReading, clip: str) -> dict[str, Any]:
    parts, ndc_range = reading.parts, NDC_RANGES[clip]
    readings = {
        name: Record(zip(("near", "far"), reading.find_planes(limits), strict=True))
        for name, limits in NDC_RANGES.items()
    }
    *normal, offset = parts.find_near_plane(ndc_range)
    in_input_space = normal @ parts.axes
    plane = (*as_triple(in_input_space + 0.0), float(offset - in_input_space @ parts.eye))
    return {
        **readings[clip],
        "readings": readings,
        "reversed": parts.is_reversed,
        "far_interval": reading.find_intervals(ndc_range)[1],
        "oblique": plane if reading.is_oblique else None,
    }


def _measure_view(reading: MatrixReading, size: Size | None) -> dict[str, Any]:
    parts = reading.upright
    left, right, bottom, top = edges = parts.edges.tolist()
    x_scale, y_scale = parts.clip_from_eye.diagonal()[:2].tolist()
    values = {
        "y_flipped": reading.is_y_flipped,
        "handedness": Handedness.LEFT if reading.is_left_handed else Handedness.RIGHT,
        "aspect": y_scale / x_scale,
        "forward": as_triple(parts.forward),
    }
    if not parts.is_perspective:
        return values | {"ortho": top - bottom, "eye": None if reading.has_view else (0.0,) * 3}
    angles = np.degrees(np.arctan(edges))
    if size:
        values["intrinsics"] = Record(reading.find_intrinsics(size))
    return values | {
        "fov_x": float(angles[1] - angles[0]),
        "fov_y": float(angles[3] - angles[2]),
        "tangents": Record(left=left, right=right, bottom=bottom, top=top),
        "eye": as_triple(parts.eye),
    }
