"""A grade as a page: what the student's code draws, beside what it should draw."""

from dataclasses import replace

import numpy as np

from nearfar.course.exercises import EXERCISES
from nearfar.course.exercises.grading import Grade
from nearfar.course.exercises.stage import draw_nothing
from nearfar.course.lesson import Lesson
from nearfar.course.page import Words
from nearfar.course.topic import Topic
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import PicturePane, ScenePane
from nearfar.scene.mesh import Mesh
from nearfar.scene.view import View
from nearfar.utils.text import printable

MAX_CAPTION = 480


def build_notice(name: str, text: str) -> Lesson:
    """Return a page for when there is no grade to show."""

    class NoticeTopic(Topic):
        def panes(self, view: View) -> list[Pane]:
            return [draw_nothing()]

    return Lesson(name, NoticeTopic(), Words(f"Exercise: {EXERCISES[name].title}", printable(text)))


def build_page(grade: Grade, is_watched: bool = False) -> Lesson:
    exercise, text = grade.exercise, " ".join([grade.verdict, *(p.message for p in grade.problems)])
    status = "passed" if grade.passed else "not yet"
    with np.errstate(all="ignore"):
        yours, right = exercise.draw_sides(grade.attempt)
    drawn: list[Pane] = []
    for side, diagram, heading in (
        ("yours", yours, f"Yours: {status}"),
        ("right", right, exercise.right_heading),
    ):
        picture = grade.pictures.get(side)
        pane = diagram if picture is None else PicturePane("", picture)
        pane.tables = diagram.tables
        if picture is not None and not picture.any():
            pane.label((0, 0), "Nothing is drawn")
        pane.heading = heading
        drawn.append(pane)

    class GradeTopic(Topic):
        def meshes(self) -> list[Mesh]:
            return exercise.meshes()

        def panes(self, view: View) -> list[Pane]:
            for pane in drawn:
                if isinstance(pane, ScenePane):  # a driver may lack the default format
                    pane.view = replace(pane.view, depth_format=view.depth_format)
            return drawn

    words = Words(
        f"Exercise: {EXERCISES[grade.name].title}",
        caption=text if len(text) <= MAX_CAPTION else f"{text[:MAX_CAPTION]}...",
        task=f"edit {printable(grade.path.name)} and save it." if is_watched else "",
    )
    return Lesson(f"{grade.name}: {status}", GradeTopic(), words)
