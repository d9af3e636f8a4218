"""The text that describes findings, shared by the terminal, the report and the window."""

import math
from collections.abc import Collection, Sequence

from nearfar.diagnostics.findings import Detection, Facing, Fix, Kind
from nearfar.geometry.arrays import Triple
from nearfar.utils.text import count, number

MAX_NAMES, MAX_NAME_LENGTH = 4, 64
VERIFIED = "Verified by rendering again"


def _quote(name: str | None) -> str:
    name = name or ""
    if len(name) > MAX_NAME_LENGTH:  # the end of a path says the most
        name = f"{name[: MAX_NAME_LENGTH // 4]}...{name[-3 * MAX_NAME_LENGTH // 4 :]}"
    return f"'{name}'"


def format_names(names: Sequence[str]) -> str:
    *others, last = map(_quote, names[:MAX_NAMES])
    if len(names) > MAX_NAMES:
        return f"{', '.join(others)}, {last} and {len(names) - MAX_NAMES:,} more"
    return f"{', '.join(others)} and {last}" if others else last


def _format_point(point: Triple) -> str:
    return ",".join(number(value, 15) for value in point)


def describe_cause(detection: Detection) -> str:
    """Return what this finding has in common with others."""
    near, far = map(number, detection.view.camera.near_far)
    if detection.kind is Kind.COPLANAR:
        how = "overlap in one plane" if detection.facing is Facing.SAME else "lie back to back"
        if detection.is_enclosed:
            how += ", where they cannot be seen from outside"
        return f"Surfaces {'' if detection.is_noticeable else 'of one colour '}{how}."
    if detection.kind is Kind.PRECISION and not detection.pairs:
        return f"With near at {near} and far at {far}, hidden faces show through nearer ones."
    return {
        Kind.PRECISION: f"Surfaces are too close for the depth buffer, with near at {near}.",
        Kind.NEAR_CLIP: f"The near plane, at {near}, clips the model.",
        Kind.FAR_CLIP: f"The far plane, at {far}, clips the model.",
        Kind.FAR_FROM_ORIGIN: "The model is too far from the origin for float32.",
    }[detection.kind]


def describe_subject(detection: Detection, fix: Fix, repeats: int = 0) -> str:
    names = format_names(detection.objects)
    if detection.pairs and len(detection.objects) == 1:
        names = f"Faces of {names}"
    elif fix.move:
        names = " on ".join(map(_quote, sorted(detection.objects, key=lambda n: n != fix.move)))
    return f"{names} (and {repeats:,} like it)" if repeats else names


def describe_evidence(detection: Detection, fix: Fix) -> str:
    """Return the measurements of one finding, and the part of its fix that is its own."""
    distance, gap = number(detection.distance), number(detection.gap or 0, 3)
    if detection.kind is Kind.FAR_FROM_ORIGIN:
        return (
            f"at a distance of {distance}, float32 values are {number(fix.spacing or 0, 3)} apart, "
            f"and the model has details of size {gap}. nearfar renders camera-relative and keeps "
            "them; a renderer that stores float32 positions distorts them."
        )
    # Round relative to the viewing distance, so that large coordinates keep enough digits.
    decimals = 3 - math.floor(math.log10(abs(detection.distance) or 1))
    x, y, z = (round(value, decimals) for value in detection.position)
    if detection.area is None:
        text = f"gap {gap}, " if detection.gap else ""
        text += count(detection.pixel_count, "pixel")
        text += f" at a distance of {distance}, seen from {detection.viewpoint.label}."
    else:
        text = f"area {number(detection.area, 3)}, contrast {detection.contrast:.2f}, "
        text += f"around {_format_point((x, y, z))}."
    if fix.gap and fix.faces and detection.is_noticeable and detection.is_in_sight:
        way = _format_point(fix.direction) if fix.direction else "their normals"
        extent = f"to a gap of {number(fix.gap)}" if detection.gap else f"by {number(fix.gap)}"
        text += (
            f" Move {count(len(fix.faces), 'triangle')} of {_quote(fix.move)} {extent} along {way}"
        )
        text += "." if fix.verified else " (not verified)."
    return text


def describe_planes(fix: Fix) -> str:
    changes = (f"{name} to {number(value)}" for name, value in changed_planes(fix).items())
    return "Set " + " and ".join(changes)


def changed_planes(fix: Fix) -> dict[str, float]:
    return {name: to for name, to in (("near", fix.near), ("far", fix.far)) if to is not None}


def describe_fix(detection: Detection, fixes: Sequence[Fix]) -> str:
    """Return the advice for all the findings that have this one's cause."""
    fix = fixes[0]
    if fix.offset:
        advice = (
            f"Subtract {_format_point(fix.offset)} from every position before it is stored as "
            "float32, and keep that offset in float64."
        )
        return f"{advice} {VERIFIED}." if fix.verified else advice
    if detection.kind is Kind.COPLANAR:
        return _describe_coplanar_fix(detection, fixes)
    if changed_planes(fix):
        if fix.verified:
            return f"{describe_planes(fix)}. {VERIFIED}: no z-fighting, no new clipping."
        return f"{describe_planes(fix)}. That may cause z-fighting, so check again."
    failed = "No near plane fixes it without clipping"
    if fix.mapping:
        return f"{failed}. Use the {fix.mapping} mapping with a 32-bit float buffer. {VERIFIED}."
    if fix.gap:
        return f"{failed}, nor any depth buffer. Widen the gap. {VERIFIED}."
    return f"{failed}, and no other fix passed verification."


def _describe_coplanar_fix(detection: Detection, fixes: Sequence[Fix]) -> str:
    def where(flags: Sequence[object]) -> str:
        return "" if all(flags) else f" for {sum(map(bool, flags)):,} of them"

    options = ["move the smaller surface out of the plane"] if detection.is_noticeable else []
    if offsets := [fix.polygon_offset for fix in fixes if fix.polygon_offset]:
        factor, units = min(offsets)
        share = where([fix.polygon_offset for fix in fixes])
        options.append(f"draw the decal with glPolygonOffset({factor:g}, {units:g}){share}")
    if any(fix.remove for fix in fixes):
        options.append(f"remove the smaller surface{where([fix.remove for fix in fixes])}")
    if fixes[0].cull:
        options.append("enable back-face culling")
    opening = "No near plane helps."
    if not detection.is_noticeable:
        opening = "They show only if their colours come to differ; --min-contrast 0.02 skips them."
    if detection.is_enclosed:
        opening = "They matter only to a camera inside the model; --skip-enclosed skips them."
    if not options or not detection.is_in_sight:
        return opening
    is_verified = not detection.is_noticeable or all(fix.verified for fix in fixes)
    advice = f"{opening} You can {', or '.join(options)}."
    return f"{advice} {VERIFIED}." if is_verified else advice


def describe_totals(findings: Collection[Detection], views: int) -> str:
    text = count(len(findings), "finding") if findings else "no findings"
    text += f" in {'this view' if views == 1 else f'{views} views'}."
    enclosed = sum(detection.is_enclosed for detection in findings)
    plain = sum(not (detection.is_noticeable or detection.is_enclosed) for detection in findings)
    kinds = {"between surfaces of one colour": plain, "enclosed": enclosed}
    for kind, total in kinds.items():
        if total == len(findings) > 0:
            return f"{text} {'All are' if total > 1 else 'It is'} {kind}."
    if not plain + enclosed:
        return text
    rest = " and ".join(
        f"{n:,} {'are' if n > 1 else 'is'} {kind}" for kind, n in kinds.items() if n
    )
    return f"{text} {len(findings) - plain - enclosed:,} can be seen; {rest}."


def list_limits(safe_near: float | None, safe_distance: float | None, hidden: int) -> list[str]:
    """Return what is known of the model besides its findings."""
    lines = []
    if hidden:
        lines.append(f"Not listed: {count(hidden, 'overlap')} that no camera can see.")
    if safe_near == 0:
        lines.append("With these settings, any near plane is safe at these distances.")
    elif safe_near:
        lines.append(f"At these distances, keep near at {number(safe_near)} or more.")
    if safe_distance is not None:
        distance = number(safe_distance)
        lines.append(
            f"With these planes, the narrowest gap is safe up to a distance of {distance}."
        )
    return lines
