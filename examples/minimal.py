"""The perspective transform and z-fighting, in one file.

python minimal.py              opens a window; N moves the near plane
python minimal.py --headless   reads two depths back from the GPU
"""

import sys
from typing import Any

import moderngl
import moderngl_window
import numpy as np
from moderngl_window.context.base import WindowConfig


def place(depth: float, size: float) -> Any:
    """Return eye_from_model: scale, turn about y, then translate."""
    c, s = size * np.cos(0.3), size * np.sin(0.3)
    return np.array([
        [ c, 0,    s,  0    ],
        [ 0, size, 0,  0    ],
        [-s, 0,    c, -depth],
        [ 0, 0,    0,  1    ],
    ])  # fmt: skip


def perspective(fov: float, aspect: float, n: float, f: float) -> Any:
    """Return clip_from_eye. `fov` is in radians."""
    s = 1 / np.tan(fov / 2)
    a, b = (n + f) / (n - f), 2 * n * f / (n - f)
    return np.array([
        [s / aspect, 0,  0, 0],
        [0,          s,  0, 0],
        [0,          0,  a, b],
        [0,          0, -1, 0],
    ])  # fmt: skip


VERTEX_SHADER = """#version 330 core
uniform mat4 clip_from_eye, eye_from_model;
in vec2 position;
void main() {
    gl_Position = clip_from_eye * eye_from_model * vec4(position, 0.0, 1.0);
}"""
FRAGMENT_SHADER = """#version 330 core
uniform vec3 color;
out vec4 out_color;
void main() { out_color = vec4(color, 1.0); }"""


def create_square(context: moderngl.Context) -> moderngl.VertexArray:
    program = context.program(VERTEX_SHADER, FRAGMENT_SHADER)
    corners = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)], dtype="f4")
    buffer = context.buffer(corners)
    return context.vertex_array(program, [(buffer, "2f", "position")])


NEAR_PLANES, FAR = (0.01, 10.0), 2000.0
# Depth, half the width, and colour. The blue square is in front.
SQUARES = [(500, 130, (0.35, 0.69, 0.95)), (501, 200, (1.0, 0.56, 0.3))]


def draw(square: Any, near: float, aspect: float, squares: Any) -> None:
    square.ctx.clear(0.05, 0.07, 0.09, depth=1.0)
    projection = perspective(np.radians(60), aspect, near, FAR)
    square.program["clip_from_eye"].write(projection.T.astype("f4").tobytes())
    for depth, size, color in squares:
        model = place(depth, size)
        square.program["eye_from_model"].write(model.T.astype("f4").tobytes())
        square.program["color"].value = color
        square.render(moderngl.TRIANGLE_STRIP)


def create_framebuffer() -> moderngl.Framebuffer:
    """Return a picture to draw into, with no window."""
    egl: Any = {"backend": "egl"} if sys.platform == "linux" else {}
    context = moderngl.create_context(330, standalone=True, **egl)
    framebuffer = context.simple_framebuffer((501, 501))
    framebuffer.use()
    return framebuffer


def enable_depth_test(context: moderngl.Context) -> None:
    context.enable(moderngl.DEPTH_TEST)
    context.depth_func = "<="  # of two equal values, the later one wins


def read_value(framebuffer: moderngl.Framebuffer) -> float:
    """Return the depth buffer's value at the middle pixel."""
    data = framebuffer.read((250, 250, 1, 1), 1, attachment=-1, dtype="f4")
    return float(np.frombuffer(data, "f4")[0])


def print_depths() -> None:
    framebuffer = create_framebuffer()
    enable_depth_test(framebuffer.ctx)
    square = create_square(framebuffer.ctx)
    for near in NEAR_PLANES:
        for one in SQUARES:
            draw(square, near, 1.0, [one])
            value = read_value(framebuffer)
            depth = 1 / ((1 - value) / near + value / FAR)
            print(f"near {near:g}: {one[0]} is stored as {value:.8f}, or {depth:.2f}")


class App(WindowConfig):
    gl_version, window_size, aspect_ratio = (3, 3), (960, 600), 960 / 600

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        enable_depth_test(self.ctx)
        self.square, self.near = create_square(self.ctx), NEAR_PLANES[0]

    def on_render(self, time: float, frame_time: float) -> None:
        self.wnd.title = f"near {self.near:g}: press N"
        drift = np.sin(time)  # z-fighting flickers when things move
        moved = [(depth + drift, size, color) for depth, size, color in SQUARES]
        draw(self.square, self.near, self.wnd.aspect_ratio, moved)

    def on_key_event(self, key: Any, action: Any, modifiers: Any) -> None:
        if key == self.wnd.keys.N and action == self.wnd.keys.ACTION_PRESS:
            self.near = NEAR_PLANES[1 - NEAR_PLANES.index(self.near)]


if __name__ == "__main__":
    if "--headless" in sys.argv:
        print_depths()
    else:
        moderngl_window.run_window_config(App)
