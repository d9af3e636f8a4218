"""One OpenGL context, with what every render pass needs from it."""

import moderngl

from nearfar.gpu.depth_storage import DepthStorage
from nearfar.gpu.driver import Driver
from nearfar.gpu.raw import RawGL
from nearfar.gpu.shaders import ShaderCache
from nearfar.gpu.tuning import Tuning


class Device:
    """Use it, and everything created from it, only while its context is current."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context, self.raw, self.shaders = context, RawGL(context), ShaderCache(context)
        self.driver = Driver.query(context)
        self.depth_storage = DepthStorage(context, self.raw, self.shaders)
        self.tuning = Tuning(self.driver.renderer)
