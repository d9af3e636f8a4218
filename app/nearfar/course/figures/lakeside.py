"""The town: its z-fighting, its shape after the projection, and the two cures."""

from dataclasses import replace
from functools import cache

from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.render.diagrams.observer import build_observer_figure
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.scene.camera import Camera
from nearfar.scene.scene import Scene
from nearfar.scene.view import Mode, Observer, View
from nearfar.utils.text import typeset
from nearfar.utils.theme import MUTED

LOOKOUT = Camera((-46, 31, 199), (-7, 12, 100), fov=44, near=1, far=20_000)
BILLBOARD_DEPTH = 100
ASPECT = 1.5
STRIP, STRIP_CAMERA = 3.3, replace(LOOKOUT, fov=21)  # for a picture that is stacked on another


@cache
def load_town() -> Scene:
    from nearfar.town import build_town

    return build_town()


def show_town(heading: str, view: View, aspect: float) -> ScenePane:
    pane = ScenePane(heading, replace(view, observer=None), aspect)
    pane.load_scene = load_town
    return pane


def note_step(pane: ScenePane) -> None:
    step = typeset(float(pane.view.curve.step(BILLBOARD_DEPTH)), 2)
    pane.note(f"At a depth of {BILLBOARD_DEPTH} m, one step is {step} m.")


class PuzzleTopic(Topic):
    camera, animated = LOOKOUT, "near"
    near = Number(1, 0.001, 40, log=True)

    def panes(self, view: View) -> list[Pane]:
        heading = f"Nothing nearer than {typeset(self.near)} m is drawn"
        return [show_town(heading, view, 1.7)]


class MorphTopic(Topic):
    camera, animated = replace(LOOKOUT, far=400), "morph"
    morph = Number(0, 0, 1, label="Projection")
    near = Number(20, 2, 60, log=True)
    azimuth = Number(70, 0, 180, label="Walk round")

    def panes(self, view: View) -> list[Pane]:
        picture = show_town("", view, ASPECT)
        observer = Observer(morph=self.morph, azimuth=self.azimuth)
        panes = build_observer_figure(Scene([]), picture, replace(view, observer=observer)).panes
        side = panes[1]
        assert isinstance(side, Pane2D)
        side.equal_scale = True  # so that the cube is a square
        if self.morph < 1:  # its note would answer the task
            side.tables = []
            side.note("Each slice is a tenth of the depth.", MUTED)
        return list(panes)


class FightsTopic(Topic):
    camera, animated = STRIP_CAMERA, "near"
    near = Number(0.001, 0.001, 80, log=True)
    far = Number(20_000, 300, 1e6, log=True)

    def panes(self, view: View) -> list[Pane]:
        picture = show_town("The picture", replace(view, mode=Mode.SHADED), STRIP)
        marked = show_town("Pink: the wrong surface won", replace(view, mode=Mode.FIGHTS), STRIP)
        note_step(picture)
        marked.note("Each billboard names its gap, in metres.", MUTED)
        marked.below = True
        return [picture, marked]


class CureTopic(Topic):
    camera, animated = STRIP_CAMERA, "near"
    near = Number(0.001, 0.001, 40, log=True)

    def panes(self, view: View) -> list[Pane]:
        floats = replace(view, depth_format=DepthFormat.FLOAT_32)
        usual, reverse, log = (
            show_town(heading, replace(settings, mapping=mapping), STRIP)
            for heading, settings, mapping in (
                (f"The usual buffer, {view.depth_format.label}", view, Mapping.STANDARD),
                ("Reversed-Z, 32-bit float", floats, Mapping.REVERSED),
                ("Logarithmic depth: this driver lacks clip control", floats, Mapping.LOG),
            )
        )
        for pane in (usual, reverse, log):
            note_step(pane)
        reverse.below = log.below = True
        reverse.without_clip_control = log
        return [usual, reverse]
