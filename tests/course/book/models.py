"""What each symbol of a chapter stands for, computed by `nearfar.geometry` and not by the book.

A model's parameters are the symbols that the text may set, as in "let $n = 2$". Their defaults are
arbitrary, so that only a true identity holds for them. It returns every other symbol.
"""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.geometry.depth import DepthCurve, DepthFormat

TOP, RIGHT, ASPECT, STEP, UP = (
    rf"\mathrm{{{name}}}" for name in ("top", "right", "aspect", "step", "up")
)
X_NDC, Y_NDC, Z_NDC = (rf"{axis}_{{\mathrm{{ndc}}}}" for axis in "xyz")
X_WIN, Y_WIN = (rf"{axis}_{{\mathrm{{win}}}}" for axis in "xy")


def camera(x=0.7, y=-0.4, d=3.3, n=1.3, f=17.0, theta=0.9, aspect=1.7, ndc_range=(-1, 1)):
    matrix = g.perspective(theta, aspect, n, f, ndc_range)
    right, top = g.frustum_edges(theta, aspect, n)
    ndc = g.euclidean(matrix @ (x, y, -d, 1))
    return {
        "z": -d, "x'": ndc[0] * right, "y'": ndc[1] * top, TOP: top, RIGHT: right, "P": matrix,
        "s": matrix[1, 1], "a": matrix[2, 2], "b": matrix[2, 3],
        X_NDC: ndc[0], Y_NDC: ndc[1], Z_NDC: ndc[2],
    }  # fmt: skip


def fourth_coordinate(x=0.7, y=-0.4, d=3.3, n=1.3, t_x=2.1, t_y=-0.6, t_z=1.9):
    return camera(x, y, d, n)


def box(l=-0.8, r=2.3, x=0.7, d=3.3, n=1.3):  # noqa: E741
    """An off-axis frustum's first row holds the same scale and shift as an orthographic one's."""
    row = g.off_axis_frustum(l, r, -1, 1, n, 99)[0]
    return camera(x, d=d, n=n) | {"k": row[0] / n, "m": -row[2]}


def view(e=(1.5, 2.0, 4.0), g_=(-0.5, 0.3, -1.0), up=(0.2, 1.0, 0.1), p=(0.3, -2.0, 0.9)):
    matrix = g.look_at(e, g_, up)
    axes = dict(zip("rub", matrix[:3, :3], strict=True))
    parts = {f"{name}_{k}": axes[name][i] for name in axes for i, k in enumerate("xyz")}
    return {"V": matrix, **axes, **parts}


def viewport(W=640.0, H=480.0, d=3.3):
    values = camera(d=d)
    to_pixels = g.scaling_2d(W / 2, H / 2) @ g.translation_2d(1, 1)
    x, y, _ = to_pixels @ (values[X_NDC], values[Y_NDC], 1)
    return values | {X_WIN: x, Y_WIN: y, "v": float(DepthCurve(1.3, 17).value(d))}


def clipping(a=1.7, b=-0.6, x=0.4, z=-0.2, w=1.1):
    _, leave = g.clip_segment((0, 0, a - 10, 10), (0, 0, b - 10, 10), g.clip_planes()[4:5])
    return {"t": float(leave)}


def triangle(alpha=0.2, beta=0.3, w_A=1.5, w_B=4.0, w_C=2.5, u_A=0.1, u_B=0.9, u_C=0.4):
    corners = np.array([(0.3, 0.1), (4.0, 1.0), (1.5, 3.0)])
    point = corners[2] + (alpha, beta) @ (corners[:2] - corners[2])
    weights, depths = g.barycentric(point, corners), (w_A, w_B, w_C)
    return {
        r"\gamma": weights[2], "p": point, **dict(zip("ABC", corners, strict=True)),
        "u": g.hyperbolic_interpolation((u_A, u_B, u_C), depths, weights),
        "w": g.hyperbolic_interpolation(depths, depths, weights),
    }  # fmt: skip


def flat_surface(y=-0.4, d=3.3, n=1.3):
    """The surface passes through the point, and there u is what the triangle gives."""
    j, k, minus_one = -g.join((y, d, 1), (2, 9, 1)) / g.join((y, d, 1), (2, 9, 1))[2]
    assert minus_one == -1
    corners = {"w_A": 1.5, "w_B": 4.0, "w_C": 2.5, "u_A": 0.1, "u_B": 0.9, "u_C": 0.4}
    values = triangle(0.2, 0.3, **corners) | corners | {r"\alpha": 0.2, r"\beta": 0.3}
    return (
        camera(y=y, d=d, n=n)
        | values
        | {"j": j, "k": k, "g": 0.6, "h": (values["u"] - 0.6 * y) / d}
    )


def buffer(d=330.0, n=0.13, f=1700.0, N=24.0, g_=0.3, e=331.0):
    curve = DepthCurve(n, f, format=DepthFormat(f"{N:g}"))
    return {"v": float(curve.value(d)), STEP: float(curve.step(d))}


def reversed_z(d=3.3, n=1.3, f=17.0):
    return camera(d=d, n=n, f=f, ndc_range=(1, 0))


def simple(D=2.3, Z=1.7):
    clip = (0, 0, Z, 1) @ g.blinn_simple(D)
    return {"w": clip[3], "Z_s": g.euclidean(clip)[2]}


def line_of_sight(t=7.0):
    return {"p": g.homogeneous((1, 2, 3)), "q": g.point_at_infinity((0.3, -1, 2))}


def blinn(D=2.3, Z=470.0, Z_n=330.0, Z_f=640.0):
    theta = 2 * math.atan(1 / D)
    matrix, scaled = g.blinn_near_far(D, Z_n, Z_f), g.blinn_sine_cosine(theta, Z_n, Z_f)
    _, _, z, w = (0, 0, Z, 1) @ matrix
    return {
        r"\theta": theta, "Z_s": g.euclidean((0, 0, Z, 1) @ g.blinn_eye_at_origin(D))[2],
        "A": matrix[2, 2], "B": matrix[3, 2], "z": z, "w": w,
        "P": scaled, "c": scaled[0, 0], "s": scaled[2, 3], "Q": scaled[2, 2],
    }  # fmt: skip


def bloomenthal(D=2.3, F=7.0, z=3.1):
    clip = (0, 0, z, 1) @ g.bloomenthal_frustum(1, 1, D, F)
    return {"w": clip[3], "z'": g.euclidean(clip)[2]}


def segment(x_1=1.1, w_1=2.7, x_2=-1.9, w_2=0.8, s=0.3):
    _, leave = g.clip_segment((x_1, 0, 0, w_1), (x_2, 0, 0, w_2), g.clip_planes()[:1])
    t, w = g.hyperbolic_interpolation([(0, w_1), (1, w_2)], (w_1, w_2), (1 - s, s))
    return {r"\alpha": float(leave), "t": t, "w": w}


def lines(p=(0.5, 2.0, 1.0), q=(3.0, -1.0, 2.0), M=(1.0, 0.4, -2.0)):
    line = g.join(p, q)
    coordinates = zip("abcxyw", (*line, *p), strict=True)
    return {"L": line, "m": g.meet(line, M), **dict(coordinates)}


def circle(theta=0.9):
    x, y, w = 1.7 * g.homogeneous((math.cos(theta), math.sin(theta)))
    return {"x": x, "y": y, "w": w, "p": np.array([x, y, w]), "Q": g.conic(1, 1, 0, 0, 0, -1)}


def bezier(t=0.3):
    controls = np.array([(0.0, 1.0), (2.0, 3.0), (5.0, -1.0)])
    return {"p": g.bezier(controls, t), **{f"p_{k}": one for k, one in enumerate(controls)}}


# By the chapter's title, or by a section's heading. Each applies until the next.
MODELS = {
    "From a town to a picture": camera,
    "A fourth coordinate": fourth_coordinate,
    "The frustum": camera,
    "No perspective at all": box,
    "Questions of The projection matrix": camera,
    "The view matrix": view,
    "The viewport": viewport,
    "Clipping": clipping,
    "Rasterization": triangle,
    "Why plain averaging bends a floor": flat_surface,
    "Why one over depth is a gift": triangle,
    "The depth buffer": buffer,
    "Reversed-Z": reversed_z,
    "The town, cured": buffer,
    "Your own matrix": camera,
    "What perspective does to space": simple,
    "Vanishing points": line_of_sight,
    "Blinn's matrix": blinn,
    "Reading a matrix": bloomenthal,
    "Clipping and interpolation again": segment,
    "The projective plane": lines,
    "Conics and curves (optional)": circle,
    "Rational curves": bezier,
    "An exact circle": circle,
}
