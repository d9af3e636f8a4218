"""Each known mistake of the exercises, as a student would make it.

A row has its kind, words from its message, and pairs of old and new text for `edit_answer`.
"""

RETURN = "return m"
DEPTH_ROW = "(f + n) / (n - f), 2 * f * n / (n - f)"
REVERSED_ROW = "n / (f - n), n / (1 - n / f)"
FIRST_ENTRY, SECOND_ENTRY = DEPTH_ROW.split(", ")
AXES = "right, np.cross(back, right), back"
MODEL, VIEW, PROJECTION = "world_from_model", "eye_from_world", "clip_from_eye"
PRODUCT, BACKWARDS = f"{PROJECTION} * {VIEW} * {MODEL}", f"{MODEL} * {VIEW} * {PROJECTION}"
VERTEX = "vec4(position, 1.0)"
ENTRY = "    enter, leave = 0, 1\n"
DISTANCES = "            p, q ="
ENDS = "a + enter * (b - a), a + leave * (b - a)"
A_INSIDE, B_INSIDE = "max(abs(a[:3])) <= a[3]", "max(abs(b[:3])) <= b[3]"
DEPTH = "2 * near * far / (far + near - z * (far - near))"
TOTAL = "b / depth for b, depth"
BLINN_ROWS = "[0, 0, a, t], [0, 0, -a * near, 0]"
SINE_AND_COSINE = "tan(", "sin(", "[1,", "[math.cos(fov / 2),", " 1, 0", " math.cos(fov / 2), 0"
CROSS = "b * z - c * y, c * x - a * z, a * y - b * x"


def skip_planes(condition):
    return DISTANCES, f"            if {condition}: continue\n{DISTANCES}"


def start_clipping_with(statement):
    return ENTRY, f"    {statement}\n{ENTRY}"


def drop_unless(condition):
    return start_clipping_with(f"if not ({condition}): return None")


KNOWN_MISTAKES = {
    "perspective": [
        ("not-written", "all zeros", RETURN, "return np.zeros((4, 4))"),
        ("missing-brackets", "Brackets", DEPTH_ROW, "n+f/n-f, 2*f*n/n-f"),
        ("missing-brackets", "Brackets", FIRST_ENTRY, "f+n/n-f"),
        ("missing-brackets", "Brackets", FIRST_ENTRY, "(n+f)/n-f"),
        ("missing-brackets", "Brackets", FIRST_ENTRY, "-(f+n)/f-n"),
        ("missing-brackets", "Brackets", FIRST_ENTRY, "-(f+n/f-n)"),
        ("missing-brackets", "Brackets", SECOND_ENTRY, "2*f*n/n-f"),
        ("missing-brackets", "Brackets", SECOND_ENTRY, "-2*f*n/f-n"),
        ("missing-factor", "last entry", "2 * f * n", "f * n"),
        ("missing-factor", "half as large", "1 / np.tan", "0.5 / np.tan"),
        ("integer-array", "whole number", "np.zeros((4, 4))", "np.array([[0] * 4] * 4)"),
        ("negative-planes", "z coordinates", "= near, far", "= -near, -far"),
        ("degrees-as-radians", "degrees", "fov_y / 2", "np.radians(fov_y) / 2"),
        ("full-angle", "too wide", "fov_y / 2", "fov_y"),
        ("zoom-inverted", "larger", "1 / np.tan", "np.tan"),
        ("aspect-inverted", "upside down", "zoom / aspect", "zoom * aspect"),
        ("aspect-ignored", "no effect", "zoom / aspect", "zoom"),
        ("horizontal-fov", "left to right", "zoom / aspect, zoom", "zoom, zoom * aspect"),
        ("y-flipped", "upside down", "aspect, zoom\n", "aspect, -zoom\n"),
        ("planes-swapped", "backwards", "= near, far", "= far, near"),
        ("wrong-depth-range", "range is 0..1", DEPTH_ROW, "f / (n - f), f * n / (n - f)"),
        ("wrong-handedness", "down +z", "(f + n)", "-(f + n)", "= -1", "= 1"),
        ("negative-w", "What sign", "= -1", "= 1"),
        ("negative-w", "would cancel", RETURN, "return -m"),
        ("w-not-zero", "identity", "zeros((4, 4))", "eye(4)"),
        ("transposed", "row vectors", RETURN, "return m.T"),
    ],
    "look-at": [
        ("not-written", "identity", RETURN, "return np.eye(4)"),
        ("integer-array", "whole number", RETURN, "return m.astype(int)"),
        ("target-as-direction", "a point", "eye - target", "-target"),
        ("up-ignored", "no effect", "np.cross(up,", "np.cross((0, 1, 0),"),
        ("wrong-handedness", "lands on +z", AXES, "right, np.cross(back, right), -back"),
        ("looks-backwards", "faces away", "eye - target", "target - eye"),
        ("mirrored", "Left and right", AXES, f"-{AXES}"),
        ("y-flipped", "Up and down", "cross(back, right)", "cross(right, back)"),
        ("upside-down", "upside down", "cross(up, back)", "cross(back, up)"),
        ("rotation-inverted", "rotation", AXES, f"np.column_stack([{AXES}])"),
        ("no-translation", "stays", "m[:3, :3] @ -eye", "0"),
        ("translation-sign", "wrong way", "-eye", "eye"),
        ("wrong-order", "act first", "m[:3, :3] @ -eye", "-eye"),
        ("inverted", "places the camera", RETURN, "return np.linalg.inv(m)"),
        ("transposed", "row vectors", RETURN, "return m.T"),
    ],
    "orthographic": [
        ("not-written", "identity", "scale @ move", "np.eye(4)"),
        ("integer-array", "whole number", "scale @ move", "(scale @ move).astype(int)"),
        ("not-centred", "not moved", "scale @ move", "scale"),
        ("not-centred", "view axis", "    return", "    move[:2, 3] = 0\n    return"),
        ("translation-sign", "wrong way", "-(low + high)", "(low + high)"),
        ("wrong-order", "scaled first", "scale @ move", "move @ scale"),
        ("half-size", "half", "2 / (high", "1 / (high", "(low + high) / 2", "(low + high)"),
        ("half-size", "half", "2 / (high", "1 / (high"),
        ("negative-planes", "behind", "-near", "near", "-far", "far"),
        ("planes-swapped", "backwards", "bottom, -near", "bottom, -far", "top, -far", "top, -near"),
        (
            "wrong-depth-range",
            "range is 0..1",
            "    return",
            "    scale[2, 2], move[2, 3] = -1 / (far - near), near\n    return",
        ),
        ("transposed", "row vectors", "scale @ move", "(scale @ move).T"),
    ],
    "vertex-shader": [
        ("not-written", "model space", f"{PRODUCT} * ", ""),
        ("w-zero", "direction", "1.0", "0.0"),
        ("transposed", "on the left", f"{PRODUCT} * {VERTEX}", f"{VERTEX} * {BACKWARDS}"),
        ("wrong-order", "nearest the vector", PRODUCT, BACKWARDS),
        ("wrong-order", "camera's matrix", f"{VIEW} * {MODEL}", f"{MODEL} * {VIEW}"),
        ("no-model-matrix", "never placed", f"{MODEL} * ", ""),
        ("no-view-matrix", "no effect", f"{VIEW} * ", ""),
        ("no-projection", "clip space", f"{PROJECTION} * ", ""),
        ("divided-by-w", "divides", "1.0);", "1.0); gl_Position /= gl_Position.w;"),
        ("w-lost", "replaced by 1", "1.0);", "1.0); gl_Position.w = 1.0;"),
    ],
    "clip-segment": [
        ("not-written", "always", *start_clipping_with("return None")),
        ("on-plane-dropped", "lies in", "p < 0 and q < 0", "p <= 0 and q <= 0"),
        (
            "w-not-interpolated",
            "old w",
            ENDS,
            "[*(a + enter * (b - a))[:3], a[3]], [*(a + leave * (b - a))[:3], b[3]]",
        ),
        ("not-clipped", "unchanged", *start_clipping_with("return a, b")),
        ("not-cut", "partly", *drop_unless(f"{A_INSIDE} and {B_INSIDE}")),
        ("both-ends-outside", "both", *drop_unless(f"{A_INSIDE} or {B_INSIDE}")),
        ("miss-kept", "corner", "enter > leave", "False"),
        ("missing-plane", "Only the near", *skip_planes("(axis, sign) != (2, 1)")),
        ("missing-plane", "four side", *skip_planes("axis < 2")),
        ("missing-plane", "near and far", "range(3)", "range(2)"),
        ("missing-plane", "left and right", "range(3)", "(1, 2)"),
        ("missing-plane", "bottom and top", "range(3)", "(0, 2)"),
        ("missing-plane", "The left plane", *skip_planes("(axis, sign) == (0, 1)")),
        ("missing-plane", "The right plane", *skip_planes("(axis, sign) == (0, -1)")),
        ("missing-plane", "The bottom plane", *skip_planes("(axis, sign) == (1, 1)")),
        ("missing-plane", "The top plane", *skip_planes("(axis, sign) == (1, -1)")),
        ("missing-plane", "The near plane", *skip_planes("(axis, sign) == (2, 1)")),
        ("missing-plane", "The far plane", *skip_planes("(axis, sign) == (2, -1)")),
        (
            "wrong-depth-range",
            "Direct3D",
            "b[axis]\n",
            "b[axis]\n            if (axis, sign) == (2, 1): p, q = a[2], b[2]\n",
        ),
        ("w-ignored", "cube", "a[3] +", "1 +", "b[3] +", "1 +"),
        ("divided-first", "before it clips", *start_clipping_with("a, b = a / a[3], b / b[3]")),
        ("divided-by-w", "ends are divided", ENDS, f"[end / end[3] for end in ({ENDS})]"),
        ("ends-swapped", "wrong order", ENDS, f"({ENDS})[::-1]"),
    ],
    "linear-depth": [
        ("not-inverted", "unchanged", DEPTH, "value"),
        ("linear", "proportional", DEPTH, "(1 - value) * near + value * far"),
        ("far-ignored", "infinite far", DEPTH, "near / (1 - value)"),
        ("wrong-depth-range", "used as NDC z", "2 * value - 1", "value"),
        ("wrong-depth-range", "expects 0..1", DEPTH, "near * far / (far - z * (far - near))"),
        ("reversed", "reversed-Z", "2 * value - 1", "1 - 2 * value"),
        ("not-scaled", "fraction of far", "2 * near * far", "2 * near"),
        ("not-scaled", "from near to far", DEPTH, f"({DEPTH} - near) / (far - near)"),
        ("missing-factor", "half the depth", "2 * near * far", "near * far"),
        ("missing-factor", "not stretched", "2 * value - 1", "value - 1"),
        ("reciprocal", "one over", DEPTH, "(1 - value) / near + value / far"),
        ("negative-depth", "negative", "return 2", "return -2"),
    ],
    "choose-planes": [],
    "reversed-z": [
        ("not-written", "all zeros", RETURN, "return np.zeros((4, 4))"),
        ("far-ignored", "infinite far", REVERSED_ROW, "0, n"),
        ("degrees-as-radians", "degrees", "fov_y / 2", "np.radians(fov_y) / 2"),
        ("full-angle", "too wide", "fov_y / 2", "fov_y"),
        ("zoom-inverted", "larger", "1 / np.tan", "np.tan"),
        ("aspect-inverted", "upside down", "zoom / aspect", "zoom * aspect"),
        ("aspect-ignored", "no effect", "zoom / aspect", "zoom"),
        ("not-reversed", "usual matrix", REVERSED_ROW, DEPTH_ROW),
        ("not-reversed", "smaller value", REVERSED_ROW, "f / (n - f), f * n / (n - f)"),
        ("wrong-depth-range", "1 to -1", REVERSED_ROW, "(f + n) / (f - n), 2 * f * n / (f - n)"),
        ("wrong-sign", "third row has", REVERSED_ROW, "n / (n - f), n / (n / f - 1)"),
        ("wrong-sign", "multiplies z", "n / (f - n)", "n / (n - f)"),
        ("extra-factor", "twice", "n / (1 -", "2 * n / (1 -"),
        ("negative-w", "What sign", "= -1", "= 1"),
        ("w-not-zero", "identity", "zeros((4, 4))", "eye(4)"),
        ("transposed", "row vectors", RETURN, "return m.T"),
        ("integer-array", "whole number", "zeros((4, 4))", "zeros((4, 4), int)"),
    ],
    "interpolation": [
        ("affine", "no effect", " / depth", ""),
        ("not-normalized", "not turned back", " / total", ""),
        ("w-interpolated", "as if", TOTAL, "b * depth for b, depth", "/ total", "* total"),
        ("w-interpolated", "last step divides", TOTAL, "b * depth for b, depth"),
        ("not-normalized", "Only the last step", "row / depth", "row"),
        ("not-normalized", "wrong way", "/ total", "* total"),
        ("w-inverted", "backwards", " / depth", " * depth"),
        ("uv-swapped", "swapped", "b * row", "b * row[::-1]"),
    ],
    "blinn-matrix": [
        ("not-written", "all zeros", "    t =", "    return [[0] * 4] * 4\n    t ="),
        ("planes-ignored", "no effect", BLINN_ROWS, "[0, 0, 1, t], [0, 0, -1 / t, 0]"),
        ("degrees-as-radians", "degrees", "fov / 2", "math.radians(fov) / 2"),
        ("full-angle", "too wide", "fov / 2", "fov"),
        ("zoom-inverted", "larger", "tan(fov / 2)", "tan(math.pi / 2 - fov / 2)"),
        ("planes-swapped", "backwards", BLINN_ROWS, "[0, 0, t - a, t], [0, 0, a * near, 0]"),
        ("wrong-depth-range", "OpenGL's", "a, t]", "2 * a - t, t]", "-a *", "-2 * a *"),
        ("wrong-handedness", "down -z", "[0, 0, a, t]", "[0, 0, -a, -t]"),
        ("negative-w", "would cancel", "t = ", "t = -", "[1, 0,", "[-1, 0,", "[0, 1,", "[0, -1,"),
        ("w-not-zero", "identity", *SINE_AND_COSINE, "near, 0]", "near, 1]"),
        ("transposed", "column vectors", BLINN_ROWS, "[0, 0, a, -a * near], [0, 0, t, 0]"),
    ],
    "join-meet": [
        ("w-ignored", "taken to be 1", "    return [b", "    c = z = 1\n    return [b"),
        ("sum", "sum", CROSS, "a + x, b + y, c + z"),
        ("elementwise", "entry by entry", CROSS, "a * x, b * y, c * z"),
        ("wrong-sign", "first", "b * z - c * y", "c * y - b * z"),
        ("wrong-sign", "second", "c * x - a * z", "a * z - c * x"),
        ("wrong-sign", "third", "a * y - b * x", "b * x - a * y"),
        ("coordinates-swapped", "swapped", CROSS, "c * x - a * z, b * z - c * y, a * y - b * x"),
    ],
}
