"""The headless renderer."""

import sys
import threading
from collections import abc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NoReturn, Self

from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Size
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.gpu import forking
from nearfar.gpu.context import HeadlessContext
from nearfar.gpu.device import Device
from nearfar.gpu.driver import Driver
from nearfar.gpu.render_target import Output
from nearfar.render.compositor import Compositor
from nearfar.render.frame import Frame
from nearfar.scene.camera import Camera
from nearfar.scene.moving import move_objects
from nearfar.scene.scene import DEFAULT_SIZE, Scene, reject_lesson
from nearfar.scene.view import Mode, Observer, Quality, Split, View
from nearfar.utils import validation


class Renderer:
    """Owns an OpenGL context. Close it, or use it in a `with` block, to free its memory.

    Any thread may use it. Each call leaves the caller's own OpenGL context current and unchanged.
    """

    def __init__(
        self,
        size: Size = DEFAULT_SIZE,
        mapping: str = "standard",
        depth_format: str | int | None = None,
        *,
        depth_clamp: bool = False,
        samples: int = 1,
        quality: str = "standard",
    ) -> None:
        """`depth_format` defaults to 24, or to the nearest format if the driver lacks that.

        `samples` above 1 turns on MSAA for `frame.color`, and changes no other array.
        `quality="high"` turns on MSAA and smooth shadows, and changes no other array either.
        """
        self._context: HeadlessContext | None = None
        self._lock = threading.RLock()  # a context can be current on only one thread at a time
        self.default_view = View(
            Camera(),
            validation.image_size(size),
            validation.choice(Mapping, mapping, "mapping"),
            validation.choice(
                DepthFormat, 24 if depth_format is None else depth_format, "depth_format"
            ),
            bool(depth_clamp),
            samples=validation.sample_count(samples),
            quality=validation.choice(Quality, quality, "quality"),
        )
        self._context = HeadlessContext()
        try:
            with self._context.make_current() as context:
                self._compositor = Compositor(Device(context))
                if depth_format is None:
                    default = self.driver_info.choose_default_depth_format()
                    self.default_view = replace(self.default_view, depth_format=default)
                self._compositor.scene_renderer.get_target(self.default_view)
        except BaseException:
            self.close()
            raise

    @property
    def size(self) -> Size:
        return self.default_view.size

    @property
    def depth_bits(self) -> int:
        """The size of the depth attachment, as the driver reports it."""
        return self.default_view.depth_format.bits

    def render(
        self,
        scene: Scene,
        camera: Camera | None = None,
        outputs: Iterable[str] = ("color", "depth"),
        *,
        view: str = "shaded",
        cull: bool | None = None,
        split: Split | None = None,
        observer: Observer | None = None,
        transforms: abc.Mapping[Any, ArrayLike] | None = None,
    ) -> Frame:
        """Draw the scene, from its default camera if none is given.

        `outputs` names the arrays to read back: color, depth, depth_buffer and ids. `view` says
        what the colours show. `cull` turns back-face culling on or off for all meshes. `split`
        gives the right of the image other settings. `observer` shows the camera from outside.
        `transforms` gives objects, by name or index, another world_from_model for this frame.
        """
        forking.check_not_forked()  # before the lock, which a thread of the parent may have held
        if not isinstance(scene, Scene):
            raise InputError(f"render needs a Scene, not {type(scene).__name__}; see nearfar.load.")
        if not isinstance(camera, Camera | None):
            raise InputError(f"render needs a Camera, not {type(camera).__name__}.")
        if not isinstance(split, Split | None):
            raise InputError(f"split must be a nearfar.Split, not {type(split).__name__}.")
        if not isinstance(observer, Observer | None):
            raise InputError(f"observer must be a nearfar.Observer, not {type(observer).__name__}.")
        if not isinstance(outputs, Iterable):
            raise InputError(f"outputs must name arrays, as in ['color', 'ids'], not {outputs!r}.")
        settings = replace(
            self.default_view,
            camera=camera or scene.default_camera(self.size),
            mode=validation.choice(Mode, view, "view"),
            cull=None if cull is None else bool(cull),
            split=split,
            observer=observer,
        )
        if transforms is not None:
            reject_lesson(scene, ", so its objects cannot be moved")
            with self._lock:
                scene = move_objects(scene, transforms)
        return self.render_view(scene, settings, [outputs] if isinstance(outputs, str) else outputs)

    # The next three members are for the rest of nearfar, and are not public API.

    def render_view(self, scene: Scene, view: View, outputs: Iterable[str]) -> Frame:
        """Draw a view, with this renderer's depth format in place of the view's."""
        view = replace(view, depth_format=self.default_view.depth_format)
        wanted = [validation.choice(Output, name, "an output") for name in outputs]
        with self.make_current() as compositor:
            drawn = compositor.draw(scene, view, wanted)
            arrays = {output.value: drawn.read(output) for output in wanted}
        if not drawn.viewports:  # a diagram
            return Frame(drawn.view.camera, arrays, None)
        first = drawn.viewports[0]
        return Frame(first.view.camera, arrays, (first.left, first.top, *first.view.size))

    @property
    def driver_info(self) -> Driver:
        return self._compositor.device.driver

    @contextmanager
    def make_current(self) -> Iterator[Compositor]:
        forking.check_not_forked()
        with self._lock:
            if self._context is None:
                raise InputError("this renderer is closed; make a new one.")
            with self._context.make_current():
                yield self._compositor

    def close(self) -> None:
        """Destroy the OpenGL context, which frees all of its GPU memory."""
        if forking.is_driver_lost():
            return
        with self._lock:
            if self._context is not None:
                self._context.release()
                self._context = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise InputError(
            "a Renderer owns an OpenGL context, so it cannot be pickled or copied; make a new one "
            "in each process."
        )

    def __del__(self) -> None:
        if hasattr(self, "_lock") and not sys.is_finalizing():
            self.close()
