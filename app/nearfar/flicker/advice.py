"""A finding in words, and the command that flies to it."""

import math
import os
import shlex
import subprocess

from nearfar.flicker.findings import Fix, Kind, Sighting
from nearfar.geometry.arrays import Triple
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.scene.camera import planes_of
from nearfar.scene.view import View
from nearfar.text import number

MOST_NAMES = 4


def _listed(names: tuple[str, ...]) -> str:
    *others, last = [f"'{name}'" for name in names[:MOST_NAMES]]
    if len(names) > MOST_NAMES:
        return f"{', '.join(others)}, {last} and {len(names) - MOST_NAMES:,} more"
    return f"{', '.join(others)} and {last}" if others else last


def _point(point: Triple, digits: int) -> str:
    return ",".join(number(value, digits) for value in point)


def headline(fault: Sighting) -> str:
    who, (near, far) = _listed(fault.objects), planes_of(fault.view.camera)
    both = who if len(fault.objects) == 2 else f"Faces of {who}"
    return {
        Kind.PRECISION: f"{both} fight: they are too close for the depth buffer at near {number(near)}.",
        Kind.COPLANAR: f"{both} overlap in one plane.",
        Kind.NEAR_CLIP: f"The near plane, at {number(near)}, cuts {who}.",
        Kind.FAR_CLIP: f"The far plane, at {number(far)}, cuts {who}.",
        Kind.FAR_FROM_ORIGIN: f"The model stands {number(fault.distance)} from the origin, where float32 cannot hold it.",
    }[fault.kind]


def evidence(fault: Sighting, fix: Fix) -> str:
    if fault.kind is Kind.FAR_FROM_ORIGIN:
        return (
            f"Its numbers are {number(fix.spacing or 0, 3)} apart there, and it has details of "
            f"{number(fault.gap or 0, 3)}. nearfar draws it cleanly; most renderers tear and shake it."
        )
    # Far from the origin, a place needs more digits to tell it from its neighbours.
    reach = max(map(abs, fault.place)) / (abs(fault.distance) or 1)
    place = _point(fault.place, 4 + max(0, math.ceil(math.log10(reach or 1))))
    gap = f"The gap is {number(fault.gap, 3)}. " if fault.gap else ""
    count = f"{len(fault.pixels):,} pixel{'s' * (len(fault.pixels) > 1)}"
    return f"{gap}{count} at a distance of {number(fault.distance)}, around {place}, from {fault.shot.label}."


def cure(fault: Sighting, fix: Fix) -> str:
    proved = "Drawn again from several places, it was clean."
    if fix.offset:
        return f"Subtract {_point(fix.offset, 15)} from every position, and keep that offset in float64."
    if fault.kind is Kind.COPLANAR:
        faces = ", ".join(map(str, (fix.faces or ())[:6])) + ", ..." * (len(fix.faces or ()) > 6)
        culling = "Culling back faces cures it. Otherwise, m" if fix.cull else "M"
        return (
            f"No near plane helps. {culling}ove the faces of '{fix.move}' that lie there ({faces}) "
            f"off by {number(fix.gap or 0)} or more, or remove them."
        )
    if fix.near is not None:
        clean = (
            f"{proved[:-1]}, and nothing was clipped."
            if fault.kind is Kind.PRECISION
            else "That clips nothing."
        )
        return f"Set near to {number(fix.near)}. {clean}"
    if fix.far is not None:
        return f"Set far to {number(fix.far)}. {proved if fault.kind is Kind.PRECISION else 'That clips nothing.'}"
    failed = "No near plane cures it without clipping."
    if fix.mapping:
        return f"{failed} Use the {fix.mapping} mapping with a 32-bit float buffer. {proved}"
    if fix.gap:
        return f"{failed} Nor does a finer buffer. Move '{fix.move}' to a gap of {number(fix.gap)}. {proved}"
    return f"{failed} No other cure could be proved; remove one of the surfaces."


def flying_to(path: str, view: View) -> str:
    """Return the command that opens this view, quoted for this system's shell."""
    camera = view.camera
    options: dict[str, object] = {
        name: ",".join(f"{value:.15g}" for value in getattr(camera, name))
        for name in ("eye", "target", "up")
    }
    if lens := camera.intrinsics:
        options["intrinsics"] = f"{lens.fx},{lens.fy},{lens.cx},{lens.cy}"
    else:
        options |= (
            {"ortho": f"{camera.ortho:.9g}"} if camera.ortho else {"fov": f"{camera.fov:.9g}"}
        )
    options |= {"near": camera.near, "far": camera.far, "size": "{}x{}".format(*view.size)}
    options |= {"mapping": view.mapping} if view.mapping is not Mapping.STANDARD else {}
    options |= (
        {"depth-format": view.depth_format} if view.depth_format is not DepthFormat.FIXED_24 else {}
    )
    words = ["nearfar", "fly", os.curdir + os.sep + path if path.startswith("-") else path]
    words += [word for name, value in options.items() for word in (f"--{name}", str(value))]
    words += ["--depth-clamp"] * view.depth_clamp + {
        True: ["--cull"],
        False: ["--no-cull"],
        None: [],
    }[view.cull]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def outcome(findings: int, views: int) -> str:
    counted = f"{findings:,} finding{'s' * (findings > 1)}" if findings else "no findings"
    return f"{counted} in {'this view' if views == 1 else f'{views} views'}"


def about_near(safe_near: float | None) -> str:
    if safe_near is None:
        return ""
    if safe_near == 0:
        return "With these settings, any near plane is safe from these distances."
    return f"The smallest near plane that is safe from these distances is {number(safe_near)}."
