"""Run `check` on the geometry of a pass, with the program's own camera and depth format."""

import hashlib
from collections.abc import Iterator

from nearfar.checker import Checker
from nearfar.diagnostics.check import Filters
from nearfar.diagnostics.findings import Finding, Kind
from nearfar.errors import NearfarError
from nearfar.geometry.depth import DepthFormat
from nearfar.inspection.causes.faults import DepthPass, Fault, FaultKind, MeasuredDraw
from nearfar.inspection.records import DepthAttachment, Measurement
from nearfar.inspection.world import build_world
from nearfar.render.renderer import Renderer
from nearfar.scene.scene import Scene
from nearfar.utils.text import number

MIN_SHARE = 2e-4  # of the viewport. Fewer pixels are a note
# Of the smaller draw. Most of a decal overlaps, and little of two boxes that only meet.
MIN_COPLANAR_SHARE = 0.2
MIN_PIXELS, MAX_TRIANGLES = 8, 500_000
IGNORED = [Kind.NEAR_CLIP, Kind.FAR_CLIP, Kind.FAR_FROM_ORIGIN]


def _can_fight(data: Measurement) -> bool:
    state = data.state
    is_plain = state.is_filled and not (state.has_polygon_offset or data.changes_fragments)
    is_tested = state.tests_depth and state.writes_depth and not state.tests_stencil
    is_shown = data.rasterized and state.writes_color and data.has_triangles and data.is_scenery
    return bool(is_plain and is_tested and is_shown and data.inputs is not None)


def _list_distinct(depth_pass: DepthPass) -> list[MeasuredDraw]:
    """The same triangles, drawn again, get the very same depths. That is multi-pass rendering."""
    draws: dict[bytes, MeasuredDraw] = {}
    for one in (one for one in depth_pass.draws if _can_fight(one.data)):
        draws.setdefault(hashlib.sha256(one.data.clip.tobytes()).digest(), one)
    viewports = [one.data.state.viewport for one in draws.values()]
    return [one for one in draws.values() if one.data.state.viewport == viewports[0]]


def _choose_format(depth: DepthAttachment) -> DepthFormat:
    if depth.is_float:
        return DepthFormat.FLOAT_32
    return DepthFormat.FIXED_16 if depth.bits <= 16 else DepthFormat.FIXED_24


def find_z_fighting(depth_pass: DepthPass) -> Iterator[Fault]:
    if not (draws := _list_distinct(depth_pass)):
        return
    if sum(len(one.data.clip) for one in draws) > MAX_TRIANGLES:
        yield _skip(draws[0], f"its pass has more than {MAX_TRIANGLES:,} triangles")
        return
    state, world = draws[0].data.state, build_world(draws, cull=True)
    if not (world.camera and world.meshes and state.depth_buffer):
        return
    try:
        with Renderer(state.size, world.mapping, _choose_format(state.depth_buffer)) as renderer:
            checker = Checker(renderer, Filters(IGNORED, MIN_PIXELS, 0.0, False), False, {})
            findings = checker.check(Scene(world.meshes.values()), world.camera).findings
    except NearfarError as error:
        yield _skip(draws[0], f"nearfar could not draw it: {str(error).rstrip('.')}")
        return
    for finding in findings:
        yield _describe(finding, {one.index: one for one in draws})


def _skip(one: MeasuredDraw, reason: str) -> Fault:
    symptom = f"was not checked for z-fighting, since {reason}"
    return Fault(FaultKind.NOT_ANALYSED, one.index, symptom, is_problem=False)


def _describe(finding: Finding, draws: dict[int, MeasuredDraw]) -> Fault:
    involved = [draws[int(name.rpartition("#")[2])] for name in dict.fromkeys(finding.objects)]
    first, *others = involved
    other = "itself"
    if others:
        is_same_line = others[0].draw.place == first.draw.place
        other = "another draw from that line" if is_same_line else others[0].draw.place
    depth, (width, height) = number(finding.distance), first.data.state.size
    symptom = f"can z-fight with {other}, over {finding.pixels:,} pixels at depth {depth}"
    is_problem, fix = finding.pixels >= MIN_SHARE * width * height, finding.fix
    if finding.kind is Kind.COPLANAR:
        advice = "The surfaces lie in one plane. Move one, or draw it with a polygon offset."
        smallest = min(one.data.rasterized / one.data.state.samples_per_pixel for one in involved)
        # One draw's own faces usually look alike, and colours are not measured.
        is_problem &= bool(others) and finding.pixels >= MIN_COPLANAR_SHARE * smallest
    elif fix.near:
        near = number(finding.camera.near_far[0])
        gap = number(finding.gap or 0)
        advice = f"The surfaces are {gap} apart. Raise near from {near} to {number(fix.near)}."
    else:
        advice = (
            "No near plane cures it without clipping the scene. Use reversed-Z with a float buffer."
        )
    return Fault(FaultKind.Z_FIGHTING, first.index, symptom, advice, is_problem)
