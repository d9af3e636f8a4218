"""Right answers to the exercises as a student might write them, with no use of nearfar."""

ANSWERS = {
    "perspective": """\
import numpy as np

def perspective(fov_y, aspect, near, far):
    n, f, zoom = near, far, 1 / np.tan(fov_y / 2)
    m = np.zeros((4, 4))
    m[0, 0], m[1, 1] = zoom / aspect, zoom
    m[2, 2:] = (f + n) / (n - f), 2 * f * n / (n - f)
    m[3, 2] = -1
    return m
""",
    "look-at": """\
import numpy as np

def look_at(eye, target, up):
    back = eye - target
    back /= np.linalg.norm(back)
    right = np.cross(up, back)
    right /= np.linalg.norm(right)
    m = np.eye(4)
    m[:3, :3] = right, np.cross(back, right), back
    m[:3, 3] = m[:3, :3] @ -eye
    return m
""",
    "orthographic": """\
import numpy as np

def orthographic(left, right, bottom, top, near, far):
    low, high = np.array([left, bottom, -near]), np.array([right, top, -far])
    scale, move = np.diag([*(2 / (high - low)), 1]), np.eye(4)
    move[:3, 3] = -(low + high) / 2
    return scale @ move
""",
    "vertex-shader": """\
#version 330 core
in vec3 position;
uniform mat4 world_from_model, eye_from_world, clip_from_eye;
void main() {
    gl_Position = clip_from_eye * eye_from_world * world_from_model * vec4(position, 1.0);
}
""",
    "clip-segment": """\
def clip_segment(a, b):
    enter, leave = 0, 1
    for axis in range(3):
        for sign in (1, -1):
            p, q = a[3] + sign * a[axis], b[3] + sign * b[axis]
            if p < 0 and q < 0:
                return None
            if p < 0:
                enter = max(enter, p / (p - q))
            if q < 0:
                leave = min(leave, p / (p - q))
    if enter > leave:
        return None
    return a + enter * (b - a), a + leave * (b - a)
""",
    "linear-depth": """\
def linear_depth(value, near, far):
    z = 2 * value - 1
    return 2 * near * far / (far + near - z * (far - near))
""",
    "choose-planes": """\
import math

def choose_planes(points, fov_y, aspect):
    slope, depths = math.tan(fov_y / 2), []
    for x, y, z in points:
        d = -z
        if d > 0 and abs(x) <= aspect * slope * d and abs(y) <= slope * d:
            depths.append(d)
    return 0.9 * min(depths), 1.1 * max(depths)
""",
    "reversed-z": """\
import numpy as np

CLEAR_DEPTH = 0
COMPARISON = ">"

def reversed_z(fov_y, aspect, near, far):
    n, f, zoom = near, far, 1 / np.tan(fov_y / 2)
    m = np.zeros((4, 4))
    m[0, 0], m[1, 1] = zoom / aspect, zoom
    m[2, 2:] = n / (f - n), n / (1 - n / f)
    m[3, 2] = -1
    return m
""",
    "interpolation": """\
def interpolate(weights, uv, w):
    total = sum(b / depth for b, depth in zip(weights, w))
    return sum(b * row / depth for b, row, depth in zip(weights, uv, w)) / total
""",
    "blinn-matrix": """\
import math

def blinn_matrix(fov, near, far):
    t = math.tan(fov / 2)
    a = t / (1 - near / far)
    return [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, a, t], [0, 0, -a * near, 0]]
""",
    "join-meet": """\
def join(p, q):
    (a, b, c), (x, y, z) = p, q
    return [b * z - c * y, c * x - a * z, a * y - b * x]

def meet(first, second):
    return [-3 * x for x in join(first, second)]
""",
}


def edit_answer(name, *changes):
    """Return an answer with each pair of old and new text replaced."""
    source = ANSWERS[name]
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    return source
