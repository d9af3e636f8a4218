"""Draws that give no samples, before the depth test: at which stage, and why."""

from collections.abc import Iterator, Sequence

import numpy as np

from nearfar.inspection.causes.faults import Fault, FaultKind, MeasuredDraw
from nearfar.inspection.causes.matrices import check_matrices, explain_loss
from nearfar.inspection.records import Measurement
from nearfar.matrices.intent import ProblemKind
from nearfar.utils.text import count, number

MAX_EXPLAINED = 8  # lines of the program whose loss is traced to a mistake
SPECK_PIXELS = 4  # a whole scene that covers no more is as good as not drawn
NOTHING = "drew nothing: "


def find_broken_inputs(draws: Sequence[MeasuredDraw]) -> Iterator[Fault]:
    """These are problems whatever else the frame shows."""
    for one in draws:
        data, loss = one.data, describe_loss(one.data)
        if data.unset:
            names = " and ".join(data.unset)
            symptom = f"{NOTHING}the uniform {names} is 0"
            advice = (
                "It was probably never set. Set it while this program is in use, or bind the "
                "buffer of its uniform block."
            )
            yield Fault(FaultKind.UNIFORM_NOT_SET, one.index, symptom, advice)
        elif problems := check_matrices(data):
            symptom = NOTHING + loss[1] if loss else "draws with a wrong matrix"
            yield from (Fault(kind, one.index, symptom, advice) for kind, advice in problems)
            if loss:
                yield Fault(loss[0], one.index, symptom)
        elif data.counts.not_finite == data.counts.total > 0:
            yield from _trace_loss([one])


def describe_loss(data: Measurement) -> tuple[ProblemKind | FaultKind, str] | None:
    if data.rasterized:
        return None
    state, (left, bottom, width, height) = data.state, data.state.viewport
    if not len(data.clip):
        return FaultKind.NO_PRIMITIVES, "it has too few vertices or instances for one primitive"
    target = data.target_size or (left + width, bottom + height)
    if min(width, height, left + width, bottom + height, target[0] - left, target[1] - bottom) <= 0:
        where = "is empty" if not width * height else "is outside the {}x{} framebuffer"
        return FaultKind.VIEWPORT, f"the viewport {state.viewport} {where.format(*target)}"
    if loss := data.counts.describe_loss():
        return loss
    if not data.kept.any():
        return (
            FaultKind.CULLED,
            f"back-face culling removed its {count(len(data.clip), 'triangle')}",
        )
    if state.scissor and not _overlap(state.scissor, state.viewport):
        return FaultKind.VIEWPORT, f"the scissor box {state.scissor} is outside the viewport"
    if data.changes_fragments or state.tests_stencil:
        return FaultKind.DISCARDED, "the fragment shader or the stencil test may have discarded it"
    if not data.kept.all():
        return FaultKind.CULLED, "back-face culling removed every triangle that is in view"
    if left + width > target[0] or bottom + height > target[1]:
        return FaultKind.VIEWPORT, f"the viewport {state.viewport} puts it outside the framebuffer"
    return ProblemKind.TOO_SMALL, "it covers no sample, being thin, edge-on or scissored away"


def _overlap(first: Sequence[int], second: Sequence[int]) -> bool:
    return all(
        min(first[k] + first[k + 2], second[k] + second[k + 2]) > max(first[k], second[k])
        for k in (0, 1)
    )


def find_losses(draws: Sequence[MeasuredDraw], is_problem: bool) -> Iterator[Fault]:
    """`draws` all gave no samples."""
    explained = set[str]()
    for position, one in enumerate(draws):
        if is_problem and one.draw.place not in explained and len(explained) < MAX_EXPLAINED:
            explained.add(one.draw.place)
            yield from _trace_loss([one, *draws[:position], *draws[position + 1 :]])
        elif loss := describe_loss(one.data):
            yield Fault(loss[0], one.index, NOTHING + loss[1], "", is_problem)


def _trace_loss(draws: Sequence[MeasuredDraw]) -> Iterator[Fault]:
    one = draws[0]
    if not (loss := describe_loss(one.data)):
        return
    kind, symptom = loss[0], NOTHING + loss[1]
    causes = explain_loss([other.data for other in draws]) if isinstance(kind, ProblemKind) else []
    advice = _advise(kind, one.data)
    for cause, message in causes:
        if not message.startswith("Nothing is drawn"):
            yield Fault(cause, one.index, symptom, message)
        elif not advice:
            advice = message.partition(". ")[2]
    yield Fault(kind, one.index, symptom, advice)


def find_speck(shown: Sequence[MeasuredDraw]) -> Iterator[Fault]:
    """`shown` holds every draw that left a colour."""
    pixels = sum(one.data.samples / one.data.state.samples_per_pixel for one in shown)
    if not shown or pixels > SPECK_PIXELS:
        return
    first = shown[0]
    if first.data.has_triangles and min(first.data.state.size) > 16 * SPECK_PIXELS:
        symptom = f"covers only {count(max(round(pixels), 1), 'pixel')}"
        advice = "Check the projection, and the size and distance of the model."
        yield Fault(ProblemKind.TOO_SMALL, first.index, symptom, advice)


def find_cuts(draws: Sequence[MeasuredDraw]) -> Iterator[Fault]:
    """Note each draw with a vertex on screen that only the near or the far plane clips."""
    for one in draws:
        data = one.data
        if not data.samples or data.state.depth_clamp or not data.is_scenery:
            continue
        x, y, z, w = data.clip.reshape(-1, 4).T
        is_on_screen = (np.abs(x) < w) & (np.abs(y) < w)
        ends = [is_on_screen & (z < data.state.ndc_range[0] * w), is_on_screen & (z > w)]
        near, far = ends[::-1] if data.state.comparison.keeps_greater else ends
        if near.any():
            advice = "Lower near, or move the camera back."
            yield Fault(ProblemKind.NEAR_CLIP, one.index, "is cut by the near plane", advice, False)
        if far.any():
            advice = "Raise far."
            yield Fault(ProblemKind.FAR_CLIP, one.index, "is cut by the far plane", advice, False)


def _advise(kind: ProblemKind | FaultKind, data: Measurement) -> str:
    match kind:
        case FaultKind.CULLED if data.state.culls_clockwise and data.state.culls_anticlockwise:
            return "Both sides are culled. Cull only GL_BACK."
        case FaultKind.CULLED:
            order = "clockwise" if data.state.culls_clockwise else "anticlockwise"
            return (
                f"On screen they run {order}. Reverse the order of their vertices, or change the "
                "front face. If the eye is inside the object, move it out, or turn culling off."
            )
        case FaultKind.VIEWPORT:
            return "Set it to 0, 0 and the framebuffer's width and height."
        case FaultKind.NO_PRIMITIVES:
            return "Check the counts in the call, and the size of the vertex buffer."
        case ProblemKind.BEHIND_EYE if (
            len(data.factors) == 2 and data.factors[0].matrix[3, 2] == -1
        ):
            z = number(-float(data.clip[..., 3].mean()))
            return (
                f"{data.factors[1].name} puts it at z = {z} in eye space, and the projection looks "
                "down -z. Give it a negative z."
            )
        case ProblemKind.NOT_FINITE:
            return "Look for NaN in the vertex data or a uniform, or a division by 0 in the shader."
        case ProblemKind.TOO_SMALL if not data.counts.pixels:
            return "All its vertices coincide. Check that the position attribute is bound."
    return ""
