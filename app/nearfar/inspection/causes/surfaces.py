"""Solids that are drawn inside out, or in the wrong order: winding, and a missing depth test."""

from collections.abc import Iterator, Sequence

import numpy as np

from nearfar.geometry.arrays import Floats, Ints
from nearfar.inspection.causes.faults import DepthPass, Fault, FaultKind, MeasuredDraw
from nearfar.inspection.records import DrawState, Measurement

MAX_TRIANGLES = 200_000  # of a draw whose edges are matched
SAMPLE_POINTS, MAX_SAMPLED = 64, 50_000  # points on screen, and the triangles tested against them
DEPTH_MARGIN = 0.02  # of the range of depths. Surfaces that are closer may be layered on purpose
# A solid may have gaps, T-junctions and doubled faces. These say how far from closed it may be.
MIN_SHARED_EDGES, MAX_IMBALANCE, MIN_VOLUME = 0.6, 0.25, 0.01
WELDING = 1e-5  # of the mesh's size


def _find_depths(data: Measurement) -> Floats:
    """Return a value for each vertex that is linear on screen, and grows with distance."""
    if data.is_perspective:
        return -1 / data.clip[..., 3]
    return data.clip[..., 2] * (-1 if data.state.comparison.keeps_greater else 1)


def _is_opaque_scenery(data: Measurement) -> bool:
    state = data.state
    is_visible = data.samples and state.writes_color and state.is_filled
    return bool(is_visible and data.has_triangles and data.is_scenery)


def _is_in_front(data: Measurement) -> bool:
    return bool(np.isfinite(data.clip).all() and (data.clip[..., 3] > 0).all())


def _list_edges(data: Measurement) -> Ints:
    """Return each triangle's edges, as pairs of welded vertices."""
    points = data.clip.reshape(-1, 4)
    cells = np.round(points / (WELDING * np.ptp(points, axis=0).max() or 1)).astype(np.int64)
    keys = cells @ np.array([1, 2**18 + 3, 2**36 + 7, 2**45 + 11])  # a hash, which may wrap
    faces = np.unique(keys, return_inverse=True)[1].reshape(-1, 3)
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2)


def _match_edges(data: Measurement) -> tuple[float, bool]:
    """Return the share of edges that triangles have in common, and if they all wind one way."""
    if not (4 <= len(data.clip) <= MAX_TRIANGLES and _is_in_front(data)):
        return 0, False
    if not len(edges := _list_edges(data)):
        return 0, False
    keys = np.sort(edges, axis=1) @ (1, edges.max() + 1)
    _, indices, uses = np.unique(keys, return_inverse=True, return_counts=True)
    balance = np.bincount(indices, np.sign(edges[:, 1] - edges[:, 0]))
    return float(np.mean(uses[indices] % 2 == 0)), not balance.any()


def _measure_volume(data: Measurement) -> float:
    """Return a solid's volume on screen. It is positive if the near side is anticlockwise.

    It is a share of the box round the surface, so that a sheet with two sides gives about 0. An
    open surface gives 0: it shows much more of one side than of the other.
    """
    depths = _find_depths(data)
    areas = data.windings / data.clip[..., 3].prod(axis=1)
    size = np.abs(areas).sum() * np.ptp(depths)
    if not size or abs(areas.sum()) > MAX_IMBALANCE * np.abs(areas).sum():
        return 0.0
    return float(-areas @ (depths.mean(axis=1) - depths.mean()) / size)


def find_winding(draws: Sequence[MeasuredDraw]) -> Iterator[Fault]:
    judged = set[object]()
    for one in draws:
        data, state = one.data, one.data.state
        if state.culls_clockwise == state.culls_anticlockwise or not _is_opaque_scenery(data):
            continue
        is_mirrored = np.linalg.det(data.product) < 0
        if (key := (one.draw.place, len(data.clip), state, is_mirrored)) in judged:
            continue
        shared, is_consistent = _match_edges(data)
        volume = _measure_volume(data) if shared >= MIN_SHARED_EDGES else 0
        if _is_in_front(data):
            judged.add(key)
        if shared == 1 and not is_consistent:
            symptom = "has holes: some of its triangles wind the other way, and are culled"
            advice = "List every triangle's vertices anticlockwise, as seen from outside."
            yield Fault(FaultKind.WINDING, one.index, symptom, advice)
        elif (volume if state.culls_clockwise else -volume) < -MIN_VOLUME:
            symptom = "is inside out: culling removes its near side, and keeps its far side"
            advice = (
                "Reverse the order of each triangle's vertices, or change the front face or the "
                "culled face. A matrix that mirrors also reverses the winding."
            )
            is_meant = _has_reason_to_be_inside_out(one, draws)
            yield Fault(FaultKind.WINDING, one.index, symptom, advice, not is_meant)


def _has_reason_to_be_inside_out(one: MeasuredDraw, draws: Sequence[MeasuredDraw]) -> bool:
    """It may be a light's volume, an outline, the back of something transparent, or a room."""
    data, state = one.data, one.data.state
    if state.blends and not state.writes_depth:
        return True
    low, high = _measure_box(data)
    for other in (other.data for other in draws if other is not one and other.data.has_triangles):
        is_drawn_otherwise = (other.state.culls_clockwise, other.state.culls_anticlockwise) != (
            state.culls_clockwise,
            state.culls_anticlockwise,
        )
        if not (other.is_scenery and _is_in_front(other)):
            continue
        if is_drawn_otherwise and other.clip.shape == data.clip.shape:
            return True
        inner = _measure_box(other)
        if (low < inner[0]).all() and (inner[1] < high).all():
            return True
    return False


def _measure_box(data: Measurement) -> tuple[Floats, Floats]:
    points = np.dstack([data.clip[..., :2] / data.clip[..., 3:], _find_depths(data)]).reshape(-1, 3)
    return points.min(axis=0), points.max(axis=0)


def find_missing_depth_test(
    depth_pass: DepthPass, frame: Sequence[MeasuredDraw]
) -> Iterator[Fault]:
    scenery = [one for one in depth_pass.draws if _is_opaque_scenery(one.data)]
    has_depth = any(one.data.state.tests_depth and one.data.state.writes_depth for one in scenery)
    untested = [
        one
        for one in scenery
        if not (one.data.state.tests_depth and (has_depth or depth_pass.has_other_depth))
    ]
    culprit = _find_painted_over(untested) or next(filter(_shows_both_sides, untested[:50]), None)
    if culprit:
        state = culprit.data.state
        cause, advice = _describe_missing_test(state)
        # A gizmo or an outline is drawn over a scene, and what is transparent may need no test.
        is_transparent = state.blends and not (state.is_depth_test_on and not state.depth_buffer)
        is_meant = has_depth or is_transparent or state.tests_stencil
        # A mask or a picking pass repeats what another pass draws with the test.
        is_meant |= any(
            one.data.state.tests_depth
            and one.data.state.writes_color
            and one.data.state.framebuffer != state.framebuffer
            and np.array_equal(one.data.clip, culprit.data.clip)
            for one in frame
        )
        symptom = f"draws a solid with {cause}, so far triangles can cover near ones"
        yield Fault(FaultKind.NO_DEPTH_TEST, culprit.index, symptom, advice, not is_meant)


def _describe_missing_test(state: DrawState) -> tuple[str, str]:
    if not state.depth_buffer:
        remedy = "Attach one" if state.framebuffer else "Ask for depth bits when opening the window"
        return "no depth buffer", f"{remedy}, and enable the depth test."
    if not state.is_depth_test_on:
        return "the depth test off", "Call glEnable(GL_DEPTH_TEST), or ctx.enable(DEPTH_TEST)."
    if not state.tests_depth:
        return "a depth test of GL_ALWAYS", "Test with GL_LESS."
    return "depth writes off", "Call glDepthMask(GL_TRUE), or set the framebuffer's depth_mask."


def _shows_both_sides(one: MeasuredDraw) -> bool:
    data = one.data
    return bool(data.kept.all() and _match_edges(data)[0] == 1 and np.ptp(data.windings) > 0)


def _find_painted_over(draws: Sequence[MeasuredDraw]) -> MeasuredDraw | None:
    """Return a draw that covers a nearer triangle, at the middle of one of the largest."""
    corners, owners = [np.empty((0, 3, 3))], list[MeasuredDraw]()
    for one in draws:
        data = one.data
        if data.state.viewport != draws[0].data.state.viewport or len(owners) > MAX_SAMPLED:
            continue
        if data.is_perspective != draws[0].data.is_perspective:  # their depths do not compare
            continue
        is_used = data.kept & (data.clip[..., 3] > 0).all(axis=1) & (np.abs(data.windings) > 1e-12)
        with np.errstate(all="ignore"):
            screen = np.dstack([data.clip[..., :2] / data.clip[..., 3:], _find_depths(data)])
        corners.append(screen[is_used][:MAX_SAMPLED])
        owners += [one] * len(corners[-1])
    if not owners:
        return None
    triangles = np.concatenate(corners)
    flat, depths = np.dstack([triangles[..., :2], np.ones((len(triangles), 3))]), triangles[..., 2]
    areas = np.abs(np.linalg.det(flat))
    inverses = np.linalg.inv(np.where((areas > 1e-14)[:, None, None], flat, np.eye(3)))
    middles = flat[np.argsort(-areas)].mean(axis=1)
    for point in middles[np.abs(middles).max(axis=1) <= 1][:SAMPLE_POINTS]:
        weights = point @ inverses
        covering = np.flatnonzero((weights > 1e-4).all(axis=1) & (areas > 1e-14))
        if len(covering) > 1:
            found = (weights[covering] * depths[covering]).sum(axis=1)
            nearest, spread = found.min(), np.ptp(depths)
            if draws[0].data.is_perspective:
                spread = min(spread, -nearest)  # a vertex beside the eye makes the range huge
            if found[-1] - nearest > DEPTH_MARGIN * spread + 1e-5 * abs(nearest):
                return owners[int(covering[-1])]
    return None
