"""Time each animated page of the course while its parameter moves, as when a slider is dragged."""

from statistics import median

import nearfar
from bench.timing import seconds
from nearfar.course.contents import COURSE
from nearfar.course.lesson import PLAY_SECONDS, Lesson
from nearfar.course.loading import load_topics, open_lesson

FRAMES = 24
# Each frame has a new value, where the parameter is continuous. One more frame comes first.
TIMES = [PLAY_SECONDS / 2 * (frame + 0.5) / (FRAMES + 1) for frame in range(FRAMES + 1)]


def list_animated() -> list[tuple[str, str]]:
    names = [(page.lesson, page.topic) for page in COURSE]
    return [(lesson, topic) for lesson, topic in names if load_topics(lesson)[topic].animated]


def redraw(renderer: nearfar.Renderer, lesson: Lesson, time: float) -> None:
    """As in the window, the driver finishes the picture, and it is not read back."""
    renderer.render(lesson.advance(time), outputs=[])
    with renderer.make_current() as compositor:
        compositor.device.context.finish()


def main() -> None:
    medians = {}
    with nearfar.Renderer((1280, 720)) as renderer:
        for name, topic in list_animated():
            lesson = open_lesson(name, {"topic": topic})
            times = [seconds(redraw, renderer, lesson, time) for time in TIMES]
            medians[f"{name}/{topic}"] = 1000 * median(times[1:])
    slowest, fast = (
        max(medians, key=medians.__getitem__),
        sum(ms < 1000 / 60 for ms in medians.values()),
    )
    print(f"  The median of {len(medians)} pages: {median(medians.values()):.1f} ms")
    print(f"  The slowest, {slowest}: {medians[slowest]:.1f} ms")
    print(f"  At 60 frames a second or more: {fast} pages")
