"""The animation options of `nearfar render`."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from nearfar.cli.terminal import print_warning
from nearfar.cli.view_options import ViewOptions
from nearfar.errors import InputError
from nearfar.scene.scene import Scene
from nearfar.scene.view import View
from nearfar.utils import validation

if TYPE_CHECKING:
    from nearfar.cli.animation_job import AnimationJob
    from nearfar.content.animation import Animation

DEFAULT_FPS = 12.5
MAX_FPS = 50  # browsers play faster GIFs at a lower rate
MAX_FRAMES, MAX_PIXELS = 10_000, 4e9


class AnimationKind(StrEnum):
    TOUR = "tour"
    SWEEP = "sweep"


@dataclass(frozen=True)
class AnimationOptions:
    """The animation options from the command line. None means not given."""

    animate: AnimationKind | None
    duration: float | None
    fps: float | None

    def is_requested(self, paths: dict[str, Path]) -> bool:
        """Validate the options, and return True for a GIF, or for a WebP with any of them set."""
        suffix = paths["color"].suffix.lower() if "color" in paths else ""
        if suffix != ".gif" and (self.animate, self.duration, self.fps) == (None, None, None):
            return False
        if suffix not in (".gif", ".webp"):
            raise InputError("an animation is a GIF or a WebP; give -o a .gif or .webp name.")
        if len(paths) > 1:
            raise InputError("an animation holds only colours; save arrays in a separate command.")
        if self.fps is not None and not 0.1 <= self.fps <= MAX_FPS:
            raise InputError(f"--fps is {self.fps:g}; give a number from 0.1 to {MAX_FPS}.")
        if self.duration is not None and validation.finite(self.duration, "--duration") <= 0:
            raise InputError(f"--duration is {self.duration:g}; give a time in seconds above 0.")
        return True

    def build_job(self, options: ViewOptions) -> "AnimationJob":
        from nearfar.cli.animation_job import AnimationJob

        kind = self.animate or (AnimationKind.SWEEP if options.sweep else AnimationKind.TOUR)
        options = replace(options, sweep=options.sweep or kind is AnimationKind.SWEEP)
        animation = _animate(*options.open(), options, kind)
        fps = self.fps or DEFAULT_FPS
        frames = max(round((self.duration or animation.loop_seconds) * fps), 1)
        width, height = animation.view.size
        if frames > (limit := min(MAX_FRAMES, int(MAX_PIXELS / width / height))):
            raise InputError(
                f"that is {frames:,} frames, and at {width}x{height} the limit is {limit:,}; "
                "lower --duration, --fps or --size."
            )
        may_resize = not (options.size or options.intrinsics)
        may_shorten = animation.is_tour and self.duration is None  # the rest are short loops
        return AnimationJob(animation, frames, fps, may_resize, may_shorten)


def _animate(scene: Scene, view: View, options: ViewOptions, kind: AnimationKind) -> "Animation":
    from nearfar.content.animation import Animation, LessonAnimation
    from nearfar.course.lesson import Lesson

    tours = kind is AnimationKind.TOUR
    if tours and options.is_posed and scene.environment:
        raise InputError("the tour sets the pose; leave out --eye and --target, or add --sweep.")
    axis = options.up or (0.0, 1.0, 0.0)  # not camera.up: a model's camera may look straight down
    fit_model = not (options.is_posed or scene.cameras or options.ortho)
    view = replace(view, labelled=options.sweep)
    settings = view, options.time or 0.0, tours, options.sweep, axis, fit_model
    if not isinstance(scene, Lesson):
        return Animation(scene, *settings)
    if not tours and scene.topic.animated not in ("near", ""):
        print_warning(f"this lesson animates {scene.topic.animated}, not near.")
    return LessonAnimation(scene, *settings)
