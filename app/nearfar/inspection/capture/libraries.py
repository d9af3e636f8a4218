"""Which functions of moderngl, PyOpenGL, pyglet and the window libraries draw, clear or present."""

import inspect
import re
from collections.abc import Callable
from contextlib import nullcontext
from ctypes import c_void_p
from functools import cache, partial
from types import ModuleType
from typing import Any, NamedTuple

from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext
from nearfar.inspection.capture.immediate import VERTEX_FUNCTIONS, Function, ImmediateMode
from nearfar.inspection.capture.measuring import DrawCall, RejectedError
from nearfar.inspection.capture.patching import Handler, Patcher
from nearfar.inspection.capture.recorder import Recorder, uses_toolkit

INDEX_TYPES = {1: 0x1401, 2: 0x1403, 4: 0x1405}  # by their size
GL_MODULES = (
    *("OpenGL.GL", "OpenGL.GLU", "OpenGL.GLUT", "OpenGL.GLE", "OpenGL.GL.ARB.draw_instanced"),
    *("pyglet.gl", "pyglet.gl.gl_compat"),
)
UNMEASURABLE_DRAWS = re.compile(
    r"gl(Multi)?Draw\w*(Indirect|TransformFeedback|MeshTasks)\w*|gluEnd(Surface|Curve)"
)
ARRAY_DRAWS = re.compile(r"gl(Multi)?Draw(Range)?(Arrays|Elements)\w*")
IMMEDIATE_DRAWS = re.compile(
    r"glCallLists?|glRect\w+|glEvalMesh\d|glut(Solid|Wire)\w+"
    r"|glu(Sphere|Cylinder|Disk|PartialDisk)"
    r"|gle(Poly\w+|\w*Extrusion|Spiral|Lathe|Helicoid|Toroid|Screw)"
)
# A window library's function that presents a frame, and those that destroy the context.
WINDOW_FUNCTIONS = {
    "glfw": ("swap_buffers", "destroy_window", "terminate"),
    "pygame.display": ("flip", "quit"),
    "sdl2.video": ("SDL_GL_SwapWindow", "SDL_GL_DeleteContext"),
}
WINDOW_METHODS = {
    "pyglet.window": ("Window", "flip"),
    "moderngl_window.context.headless.window": ("Window", "swap_buffers"),
}


class Call(NamedTuple):
    """A call that the program is about to make."""

    function: Function
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def bind(self) -> dict[str, Any]:
        """Return the arguments of a Python function by name, with its defaults."""
        bound = _get_signature(self.function).bind(*self.arguments, **self.keywords)
        bound.apply_defaults()
        return bound.arguments

    def get_first(self, name: str) -> Any:
        """Return the first argument, whose keyword is `name`, without any ctypes wrapper."""
        first = self.arguments[0] if self.arguments else self.keywords.get(name)
        return getattr(first, "value", first)


Listener = Callable[[ForeignContext, Call], None]


class Interceptor:
    """Tells a recorder of each call, and then makes that call as the program asked."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder, self._immediate = recorder, ImmediateMode(recorder)
        self._handlers: dict[str, Handler] = {
            "glBegin": self._immediate.begin,
            "glEnd": self._then_save_picture(self._immediate.end),
            "glLinkProgram": self._before(self._link, is_always=True),
            "glClear": self._before(self._clear),
            "glClearBufferfv": self._before(self._clear_buffer),
            "glClearBufferfi": self._before(self._clear_buffer),
            "glBlitFramebuffer": self._before(self._blit),
            "glReadPixels": self._before(self._read),
            "glFlush": self._before(self._flush),
            "glFinish": self._before(self._flush),
            "glutSwapBuffers": self._before(self._present),
        }
        watched: dict[str, Callable[[ModuleType], None]] = {
            **dict.fromkeys(GL_MODULES, self._hook_gl),
            **dict.fromkeys(WINDOW_FUNCTIONS, self._hook_window_functions),
            **dict.fromkeys(WINDOW_METHODS, self._hook_window_method),
            "pygame": self._hook_pygame,
            "moderngl": self._hook_moderngl,
        }
        self.patcher = Patcher(watched)

    def _before(self, listener: Listener, is_always: bool = False) -> Handler:
        """Return a handler that shows the call to `listener`, and then makes it."""

        def handle(original: Function, /, *arguments: Any, **keywords: Any) -> Any:
            call = Call(original, arguments, keywords)
            self._recorder.observe(lambda gl: listener(gl, call), is_always)
            return original(*arguments, **keywords)

        return handle

    def _hook_gl(self, module: ModuleType) -> None:
        for name, function in list(vars(module).items()):
            if name.startswith("gl") and (handler := self._choose_gl_handler(name)):
                self.patcher.add_function(function, handler)

    def _choose_gl_handler(self, name: str) -> Handler | None:
        if UNMEASURABLE_DRAWS.fullmatch(name):
            return self._then_save_picture(self._before(partial(self._skip, name)))
        if ARRAY_DRAWS.fullmatch(name):
            return self._then_save_picture(self._before(partial(self._draw, name)))
        if IMMEDIATE_DRAWS.fullmatch(name):
            return self._then_save_picture(partial(self._immediate.draw, name))
        if VERTEX_FUNCTIONS.fullmatch(name):
            return self._immediate.add_vertex
        return self._handlers.get(name)

    def _hook_pygame(self, module: ModuleType) -> None:
        self.patcher.add_function(module.quit, self._before(self._read))

    def _hook_window_functions(self, module: ModuleType) -> None:
        present, *closers = (getattr(module, name) for name in WINDOW_FUNCTIONS[module.__name__])
        self._recorder.expects_presenting = True
        self.patcher.add_function(present, self._before(self._present))
        for function in closers:
            self.patcher.add_function(function, self._before(self._read))

    def _hook_window_method(self, module: ModuleType) -> None:
        owner, name = WINDOW_METHODS[module.__name__]
        self._recorder.expects_presenting = True
        listener = self._present_offscreen if "headless" in module.__name__ else self._present
        self.patcher.add_method(getattr(module, owner), name, self._before(listener))

    def _hook_moderngl(self, module: ModuleType) -> None:
        def add(owner: type, name: str, listener: Listener) -> None:
            self.patcher.add_method(owner, name, self._before(listener))

        render = self._then_save_picture(self._before(self._render))
        self.patcher.add_method(module.VertexArray, "render", render)
        add(module.VertexArray, "render_indirect", partial(self._skip, "render_indirect"))
        add(module.Context, "copy_framebuffer", self._copy_framebuffer)
        for owner in (module.Context, module.Framebuffer):
            add(owner, "clear", self._clear_framebuffer)
            add(owner, "release", self._read)
        for name in ("read", "read_into"):
            add(module.Framebuffer, name, self._read)
            add(module.Texture, name, self._read)

    # Draws

    def _then_save_picture(self, handler: Handler) -> Handler:
        """With a GUI toolkit, any draw may be the last before the picture is lost."""

        def handle(*arguments: Any, **keywords: Any) -> Any:
            result = handler(*arguments, **keywords)
            if self._recorder.wants_picture and uses_toolkit():
                self._recorder.observe(lambda _: self._recorder.save_picture())
            return result

        return handle

    def _skip(self, name: str, gl: ForeignContext, call: Call) -> None:
        is_indirect = "indirect" in name.lower()
        self._recorder.skip(name, "it is an indirect draw" if is_indirect else f"it is {name}")

    def _draw(self, name: str, gl: ForeignContext, call: Call) -> None:
        rest = {key: value for key, value in call.keywords.items() if key != "mode"}

        def repeat(mode: int) -> None:
            _call_checked(lambda: call.function(mode, *call.arguments[1:], **rest))

        if hasattr(mode := call.get_first("mode"), "__index__"):
            self._recorder.draw(name, DrawCall(repeat, int(mode)))

    def _render(self, gl: ForeignContext, call: Call) -> None:
        """moderngl binds its own program at each draw, so repeat the draw without it."""
        array, given = call.arguments[0], call.bind()
        mode = array.mode if given["mode"] is None else given["mode"]
        first = int(given["first"])
        count, copies = (
            int(getattr(array, name) if given[name] < 0 else given[name])
            for name in ("vertices", "instances")
        )

        def repeat(mode: int) -> None:
            if array.index_buffer is None:
                gl.glDrawArraysInstanced(mode, first, count, copies)
            else:
                size = array.index_element_size
                start = c_void_p(first * size)
                gl.glDrawElementsInstanced(mode, count, INDEX_TYPES[size], start, copies)

        if count >= 0:
            with array.scope or nullcontext():
                gl.glUseProgram(array.program.glo)
                gl.glBindVertexArray(array.glo)
                self._recorder.draw("render", DrawCall(repeat, int(mode)))

    # Clears

    def _clear(self, gl: ForeignContext, call: Call) -> None:
        mask, depth = int(call.get_first("mask")), gl.get_floats(GL.DEPTH_CLEAR_VALUE)[0]
        has_depth = bool(mask & GL.DEPTH_BUFFER_BIT and gl.get(GL.DEPTH_WRITEMASK))
        self._recorder.clear(bool(mask & GL.COLOR_BUFFER_BIT), has_depth, depth)

    def _clear_buffer(self, gl: ForeignContext, call: Call) -> None:
        buffer = call.get_first("buffer")
        self._recorder.clear(buffer == GL.COLOR, buffer in (GL.DEPTH, GL.DEPTH_STENCIL))

    def _blit(self, gl: ForeignContext, call: Call) -> None:
        self._recorder.frame.was_copied = True
        mask = call.keywords["mask"] if "mask" in call.keywords else call.arguments[8]
        self._recorder.clear(False, bool(int(mask) & GL.DEPTH_BUFFER_BIT))

    def _clear_framebuffer(self, gl: ForeignContext, call: Call) -> None:
        """Record `Framebuffer.clear`, or `Context.clear`, which clears the one in use."""
        owner = call.arguments[0]
        if (target := getattr(owner.mglo, "fbo", owner.mglo)) is not None:
            name = getattr(owner, "glo", gl.get(GL.DRAW_FRAMEBUFFER_BINDING))
            self._recorder.clear(True, bool(target.depth_mask), float(call.bind()["depth"]), name)

    def _copy_framebuffer(self, gl: ForeignContext, call: Call) -> None:
        self._recorder.frame.was_copied = True
        if hasattr(target := call.bind()["dst"], "depth_attachment"):
            self._recorder.clear(False, True, None, target.glo)

    # The rest

    def _link(self, gl: ForeignContext, call: Call) -> None:
        self._recorder.link(int(call.get_first("program")))

    def _read(self, gl: ForeignContext, call: Call) -> None:
        self._recorder.read()

    def _flush(self, gl: ForeignContext, call: Call) -> None:
        """With a single buffer, a flush is what presents the frame."""
        if not (gl.get(GL.DRAW_FRAMEBUFFER_BINDING) or gl.get(GL.DOUBLEBUFFER)):
            self._recorder.present()

    def _present(self, gl: ForeignContext, call: Call) -> None:
        self._recorder.present()

    def _present_offscreen(self, gl: ForeignContext, call: Call) -> None:
        self._recorder.frame.was_copied = True
        self._recorder.present()


_get_signature = cache(inspect.signature)


def _call_checked(draw: Callable[[], object]) -> None:
    try:
        draw()
    except Exception as error:  # each library has its own, which the real call will raise again
        raise RejectedError(f"it raises {type(error).__name__}") from None
