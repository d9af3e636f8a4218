"""Which functions of moderngl, PyOpenGL, pyglet and the window libraries draw, clear or present."""

import inspect
import re
from collections.abc import Callable
from contextlib import nullcontext
from ctypes import c_void_p
from functools import cache, partial
from types import ModuleType
from typing import Any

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


class Interceptor:
    """Tells a recorder of each call, and then makes that call as the program asked."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder, self._immediate = recorder, ImmediateMode(recorder)
        watched: dict[str, Callable[[ModuleType], None]] = {
            **dict.fromkeys(GL_MODULES, self._hook_gl),
            **dict.fromkeys(WINDOW_FUNCTIONS, self._hook_window_functions),
            **dict.fromkeys(WINDOW_METHODS, self._hook_window_method),
            "pygame": lambda module: self.patcher.add_function(module.quit, self._read),
            "moderngl": self._hook_moderngl,
        }
        self.patcher = Patcher(watched)

    def _hook_gl(self, module: ModuleType) -> None:
        handlers: dict[str, Handler] = {
            r"gl(Multi)?Draw\w*(Indirect|TransformFeedback|MeshTasks)\w*": self._skip,
            r"gluEnd(Surface|Curve)": self._skip,
            r"gl(Multi)?Draw(Range)?(Arrays|Elements)\w*": self._draw,
            r"glCallLists?|glRect\w+|glEvalMesh\d|glut(Solid|Wire)\w+": self._immediate.draw,
            r"glu(Sphere|Cylinder|Disk|PartialDisk)": self._immediate.draw,
            r"gle(Poly\w+|\w*Extrusion|Spiral|Lathe|Helicoid|Toroid|Screw)": self._immediate.draw,
            "glBegin": self._immediate.begin,
            VERTEX_FUNCTIONS: self._immediate.add_vertex,
            "glEnd": partial(self._then_save_picture, self._immediate.end),
            "glLinkProgram": self._link,
            "glClear": self._clear,
            r"glClearBuffer(fv|fi)": self._clear_buffer,
            "glBlitFramebuffer": self._blit,
            "glReadPixels": self._read,
            "glFlush|glFinish": self._flush,
            "glutSwapBuffers": self._present,
        }
        patterns = [(re.compile(pattern), handler) for pattern, handler in handlers.items()]
        for name, function in list(vars(module).items()):
            for pattern, handler in patterns if name.startswith("gl") else ():
                if pattern.fullmatch(name):
                    if handler in (self._skip, self._draw, self._immediate.draw):
                        handler = partial(self._then_save_picture, partial(handler, name))
                    self.patcher.add_function(function, handler)
                    break

    def _hook_window_functions(self, module: ModuleType) -> None:
        present, *closers = (getattr(module, name) for name in WINDOW_FUNCTIONS[module.__name__])
        self._recorder.expects_presenting = True
        self.patcher.add_function(present, self._present)
        for function in closers:
            self.patcher.add_function(function, self._read)

    def _hook_window_method(self, module: ModuleType) -> None:
        owner, name = WINDOW_METHODS[module.__name__]
        self._recorder.expects_presenting = True
        handler = self._present_offscreen if "headless" in module.__name__ else self._present
        self.patcher.add_method(getattr(module, owner), name, handler)

    def _hook_moderngl(self, module: ModuleType) -> None:
        add = self.patcher.add_method
        add(module.VertexArray, "render", partial(self._then_save_picture, self._render))
        add(module.VertexArray, "render_indirect", partial(self._skip, "render_indirect"))
        add(module.Context, "copy_framebuffer", self._copy_framebuffer)
        for owner in (module.Context, module.Framebuffer):
            add(owner, "clear", self._clear_framebuffer)
            add(owner, "release", self._read)
        for name in ("read", "read_into"):
            add(module.Framebuffer, name, self._read)
            add(module.Texture, name, self._read)

    # Draws

    def _then_save_picture(self, handler: Handler, /, *arguments: Any, **keywords: Any) -> Any:
        """With a GUI toolkit, any draw may be the last before the picture is lost."""
        result = handler(*arguments, **keywords)
        if self._recorder.wants_picture and uses_toolkit():
            with self._recorder.enter() as gl:
                if gl:
                    self._recorder.save_picture()
        return result

    def _skip(self, name: str, original: Function, *arguments: Any, **keywords: Any) -> Any:
        is_indirect = "indirect" in name.lower()
        with self._recorder.enter() as gl:
            if gl:
                self._recorder.skip(
                    name, "it is an indirect draw" if is_indirect else f"it is {name}"
                )
        return original(*arguments, **keywords)

    def _draw(self, name: str, original: Function, *arguments: Any, **keywords: Any) -> Any:
        rest = {key: value for key, value in keywords.items() if key != "mode"}

        def repeat(mode: int) -> None:
            _call_checked(lambda: original(mode, *arguments[1:], **rest))

        with self._recorder.enter() as gl:
            mode: Any = arguments[0] if arguments else keywords.get("mode")
            if gl and hasattr(mode := getattr(mode, "value", mode), "__index__"):
                self._recorder.draw(name, DrawCall(repeat, int(mode)))
        return original(*arguments, **keywords)

    def _render(self, original: Function, array: Any, *arguments: Any, **keywords: Any) -> Any:
        """moderngl binds its own program at each draw, so repeat the draw without it."""
        given = _bind_arguments(original, array, *arguments, **keywords)
        mode = array.mode if given["mode"] is None else given["mode"]
        first = int(given["first"])
        count, copies = (
            int(getattr(array, name) if given[name] < 0 else given[name])
            for name in ("vertices", "instances")
        )

        def repeat(gl: ForeignContext, mode: int) -> None:
            if array.index_buffer is None:
                gl.glDrawArraysInstanced(mode, first, count, copies)
            else:
                size = array.index_element_size
                start = c_void_p(first * size)
                gl.glDrawElementsInstanced(mode, count, INDEX_TYPES[size], start, copies)

        with array.scope or nullcontext(), self._recorder.enter() as gl:
            if gl and count >= 0:
                gl.glUseProgram(array.program.glo)
                gl.glBindVertexArray(array.glo)
                self._recorder.draw("render", DrawCall(partial(repeat, gl), int(mode)))
        return original(array, *arguments, **keywords)

    # Clears

    def _clear(self, original: Function, mask: Any) -> Any:
        with self._recorder.enter() as gl:
            if gl:
                depth = gl.get_floats(GL.DEPTH_CLEAR_VALUE)[0]
                has_depth = bool(int(mask) & GL.DEPTH_BUFFER_BIT and gl.get(GL.DEPTH_WRITEMASK))
                self._recorder.clear(bool(int(mask) & GL.COLOR_BUFFER_BIT), has_depth, depth)
        return original(mask)

    def _clear_buffer(self, original: Function, buffer: int, *arguments: Any) -> Any:
        with self._recorder.enter() as gl:
            if gl:
                self._recorder.clear(buffer == GL.COLOR, buffer in (GL.DEPTH, GL.DEPTH_STENCIL))
        return original(buffer, *arguments)

    def _blit(self, original: Function, *arguments: Any) -> Any:
        with self._recorder.enter() as gl:
            if gl:
                self._recorder.frame.was_copied = True
                self._recorder.clear(False, bool(int(arguments[8]) & GL.DEPTH_BUFFER_BIT))
        return original(*arguments)

    def _clear_framebuffer(
        self, original: Function, owner: Any, *arguments: Any, **keywords: Any
    ) -> Any:
        """`owner` is a moderngl framebuffer, or a context, which clears the one in use."""
        depth = _bind_arguments(original, owner, *arguments, **keywords)["depth"]
        target = getattr(owner.mglo, "fbo", owner.mglo)
        with self._recorder.enter() as gl:
            if gl and target is not None:
                name = getattr(owner, "glo", gl.get(GL.DRAW_FRAMEBUFFER_BINDING))
                self._recorder.clear(True, bool(target.depth_mask), float(depth), name)
        return original(owner, *arguments, **keywords)

    def _copy_framebuffer(self, original: Function, context: Any, dst: Any, src: Any) -> Any:
        with self._recorder.enter() as gl:
            self._recorder.frame.was_copied = True
            if gl and hasattr(dst, "depth_attachment"):
                self._recorder.clear(False, True, None, dst.glo)
        return original(context, dst, src)

    # The rest

    def _link(self, original: Function, program: Any) -> Any:
        with self._recorder.enter(is_always=True) as gl:
            if gl:
                self._recorder.link(int(getattr(program, "value", program)))
        return original(program)

    def _read(self, original: Function, *arguments: Any, **keywords: Any) -> Any:
        with self._recorder.enter() as gl:
            if gl:
                self._recorder.read()
        return original(*arguments, **keywords)

    def _flush(self, original: Function) -> Any:
        """With a single buffer, a flush is what presents the frame."""
        with self._recorder.enter() as gl:
            if gl and not (gl.get(GL.DRAW_FRAMEBUFFER_BINDING) or gl.get(GL.DOUBLEBUFFER)):
                self._recorder.present()
        return original()

    def _present(self, original: Function, *arguments: Any, **keywords: Any) -> Any:
        with self._recorder.enter() as gl:
            if gl:
                self._recorder.present()
        return original(*arguments, **keywords)

    def _present_offscreen(self, original: Function, *arguments: Any) -> Any:
        self._recorder.frame.was_copied = True
        return self._present(original, *arguments)


_get_signature = cache(inspect.signature)


def _bind_arguments(function: Function, *arguments: Any, **keywords: Any) -> dict[str, Any]:
    bound = _get_signature(function).bind(*arguments, **keywords)
    bound.apply_defaults()
    return bound.arguments


def _call_checked(draw: Callable[[], object]) -> None:
    try:
        draw()
    except Exception as error:  # each library has its own, which the real call will raise again
        raise RejectedError(f"it raises {type(error).__name__}") from None
