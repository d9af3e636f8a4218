"""Edit a projection matrix, and see its picture and its diagnosis."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nearfar.course.figures.frustum.perspective import build_avenue
from nearfar.course.parameters import Choice, MatrixEntry
from nearfar.course.topic import Topic
from nearfar.geometry import depth
from nearfar.geometry.arrays import Matrix4
from nearfar.matrices.explanation import explain
from nearfar.render.diagrams.frustum import clip_volume
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import ScenePane
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.view import Mode, View
from nearfar.utils.theme import GOLD, GREEN, TEXT

FOV, ASPECT, NEAR, FAR = 50.0, 1.5, 2.0, 14.0
ENTRIES = [f"p{row}{column}" for row in range(4) for column in range(4)]
EXTENT = 15  # how far the outline of the frustum is drawn


def build(
    angle: float = math.radians(FOV), aspect: float = ASPECT, n: float = NEAR, f: float = FAR
) -> Matrix4:
    """The formula as a student types it, with no check of its arguments."""
    scale = 1 / math.tan(angle / 2)
    return np.array([
        [scale / aspect, 0,     0,                 0                  ],
        [0,              scale, 0,                 0                  ],
        [0,              0,     (n + f) / (n - f), 2 * n * f / (n - f)],
        [0,              0,     -1,                0                  ],
    ])  # fmt: skip


RIGHT = build()
PRESETS = {
    "right": RIGHT,
    "transposed": RIGHT.T,
    "degrees-as-radians": build(angle=FOV),
    "full-angle": build(angle=2 * math.radians(FOV)),
    "horizontal-fov": build(angle=2 * math.atan(math.tan(math.radians(FOV) / 2) / ASPECT)),
    "aspect-inverted": build(aspect=1 / ASPECT),
    "negative-planes": build(n=-NEAR, f=-FAR),
    "planes-swapped": build(n=FAR, f=NEAR),
    "wrong-depth-range": np.vstack([RIGHT[:2], (RIGHT[2] + RIGHT[3]) / 2, RIGHT[3]]),
    "wrong-handedness": RIGHT * (1, 1, -1, 1),
    "w-not-zero": RIGHT + np.diag([0, 0, 0, 1]),
    "singular": build(n=0),
}


def to_entries(matrix: Matrix4) -> dict[str, float]:
    return {name: float(f"{x:.6g}") + 0.0 for name, x in zip(ENTRIES, matrix.ravel(), strict=True)}


class EntriesTopic(Topic):
    camera = Camera((42, 13, 3), (0, -1, -1))
    preset = Choice(*PRESETS, label="Start from")
    parameters = {name: MatrixEntry(name, x) for name, x in to_entries(RIGHT).items()}  # noqa: RUF012

    @classmethod
    def expand(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return (to_entries(PRESETS[values["preset"]]) if "preset" in values else {}) | dict(values)

    def meshes(self) -> list[Mesh]:
        return build_avenue(12) + build_avenue(9, travel=17)  # the second is behind the eye

    def panes(self, view: View) -> list[Pane]:
        matrix = np.reshape([self.values[name] for name in ENTRIES], (4, 4))
        plain = replace(view, camera=Camera(), mapping=depth.Mapping.STANDARD, observer=None)
        if plain.mode in (Mode.PRECISION, Mode.FIGHTS):  # a wrong matrix has no depth curve
            plain = replace(plain, mode=Mode.SHADED)
        yours = ScenePane("Your matrix draws", plain.with_matrix(matrix), ASPECT)
        right = ScenePane("The right one draws", plain.with_matrix(RIGHT), ASPECT, below=True)

        outside = Pane3D("What yours keeps, from outside", weight=1.7)
        outside.observe(yours.view, np.eye(4))
        outside.include(clip_volume(yours.view, EXTENT)[0].marks, np.eye(4))

        diagnosis = TextPane("Diagnosis", below=True, weight=0.85)
        differs = np.argwhere(~np.isclose(matrix, RIGHT, rtol=1e-3))
        diagnosis.matrix("P =", matrix, dict.fromkeys(zip(*differs.T, strict=True), GOLD))
        found = explain(
            matrix,
            "opengl",
            layout="rows",
            kind="projection",
            fov=FOV,
            aspect=ASPECT,
            near=NEAR,
            far=FAR,
        )
        for problem in found.problems[:2]:
            cause = problem.message.partition(". ")[0].rstrip(".")  # the reader finds the remedy
            diagnosis.note(f"{problem.kind}: {cause}.", TEXT)
        if not found.problems:
            diagnosis.note("It is right.", GREEN)
        return [yours, right, outside, diagnosis]
