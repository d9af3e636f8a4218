"""A viewport that does not fit its framebuffer, and a projection that does not fit the viewport."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from nearfar.geometry.decomposition import decompose
from nearfar.inspection.causes.faults import Fault, FaultKind, MeasuredDraw
from nearfar.inspection.causes.matrices import check_angle, is_bare_lens, is_camera, split_factors
from nearfar.inspection.records import Measurement
from nearfar.matrices.intent import ProblemKind
from nearfar.utils.text import number

TOLERANCE = 0.05  # a picture that is stretched or cropped by less goes unnoticed
USUAL_ASPECTS = (1, 4 / 3, 3 / 2, 16 / 10, 16 / 9)


def find_viewport_faults(draws: Sequence[MeasuredDraw]) -> Iterator[Fault]:
    """Only the last target is judged, since a texture may be an atlas, or be stretched later."""
    shown = [one for one in draws if one.data.rasterized and one.data.state.writes_color]
    if not shown or not (size := shown[-1].data.target_size):
        return
    last = [one for one in shown if one.data.state.framebuffer == shown[-1].data.state.framebuffer]
    if len({one.data.state.viewport for one in last}) == 1:
        yield from _check_fit(last[0], size)
    judged = set[object]()
    for one in shown:
        data = one.data
        if data.target_size == size and (one.draw.place, data.state.viewport) not in judged:
            judged.add((one.draw.place, data.state.viewport))
            yield from _check_aspect(one)
            yield from _check_unit(one)


def _check_unit(one: MeasuredDraw) -> Iterator[Fault]:
    """45 taken as radians happens to give 58°, so the picture is fair, and this is a note."""
    if one.data.factors and np.isfinite(matrix := split_factors(one.data)[0].matrix).all():
        for kind, advice in check_angle(matrix):
            yield Fault(kind, one.index, "has another field of view than was meant", advice, False)


def _check_fit(one: MeasuredDraw, size: tuple[int, int]) -> Iterator[Fault]:
    left, bottom, width, height = viewport = one.data.state.viewport
    margins = np.array([left, bottom, size[0] - left - width, size[1] - bottom - height]) / (
        size * 2
    )
    is_letterboxed = margins.min() >= 0 and np.allclose(margins[:2], margins[2:], atol=TOLERANCE)
    if np.abs(margins).max() > TOLERANCE and not is_letterboxed:
        effect = "is cropped" if margins.min() < -TOLERANCE else "fills only a part"
        symptom = (
            f"{effect}: the viewport is {viewport}, and the framebuffer is {size[0]}x{size[1]}"
        )
        advice = (
            "Set the viewport after each resize and each change of framebuffer. On a high-DPI "
            "screen, use the framebuffer's size, and not the window's."
        )
        yield Fault(FaultKind.VIEWPORT, one.index, symptom, advice, not one.data.state.scissor)


def _measure_aspect(data: Measurement) -> tuple[float, bool] | None:
    """Also return False if a model's own scale could have given that aspect ratio."""
    if not data.factors:
        return None
    matrix = split_factors(data)[0].matrix
    if not (np.isfinite(matrix).all() and is_camera(matrix) and (parts := decompose(matrix))):
        return None
    lens = parts.clip_from_eye
    is_centred = max(abs(lens[0, 1]), abs(lens[0, 2]), abs(lens[1, 2])) < 1e-3
    if not parts.is_perspective or not (is_centred or is_bare_lens(matrix)):
        return None
    is_turned = np.abs(parts.axes[:2]).max() < 1 - 1e-3
    return float(lens[1, 1] / lens[0, 0]), bool(is_bare_lens(matrix) or is_turned)


def _check_aspect(one: MeasuredDraw) -> Iterator[Fault]:
    width, height = one.data.state.size
    if not (measured := _measure_aspect(one.data)):
        return
    (found, is_certain), wanted = measured, width / height
    if abs(found / wanted - 1) <= TOLERANCE:
        return
    symptom = (
        f"is stretched: its projection has an aspect ratio of {number(found)}, and the viewport "
        f"{number(wanted)}"
    )
    if math.isclose(found * wanted, 1, rel_tol=2e-3):
        advice = "That is height / width. Write aspect = width / height."
        yield Fault(ProblemKind.ASPECT_INVERTED, one.index, symptom, advice)
        return
    is_usual = any(math.isclose(found, usual, rel_tol=2e-3) for usual in USUAL_ASPECTS)
    advice = f"Build it with aspect = {width} / {height}, and again after each resize."
    # A shader that has no view matrix places its own camera, and may apply the aspect ratio too.
    factors = one.data.factors
    is_by_hand = len(factors) == 1 and is_bare_lens(factors[0].matrix) and math.isclose(found, 1)
    is_problem = (is_certain or is_usual) and not is_by_hand
    yield Fault(FaultKind.VIEWPORT, one.index, symptom, advice, is_problem)
