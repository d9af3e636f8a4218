"""A program that draws nothing. To learn why: nearfar inspect examples/black_screen.py"""

from typing import Any

import moderngl
import numpy as np
from minimal import create_framebuffer, create_square, perspective, place

framebuffer = create_framebuffer()
square: Any = create_square(framebuffer.ctx)
projection, model = perspective(np.radians(60), 1, 0.1, 100), place(5, 1)

square.program["clip_from_eye"].write(projection.T.astype("f4").tobytes())
square.program["eye_from_model"].write(model.astype("f4").tobytes())
square.program["color"].value = (1, 1, 1)
framebuffer.clear()
square.render(moderngl.TRIANGLE_STRIP)
