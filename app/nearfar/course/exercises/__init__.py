"""The exercises of the course, in order. Each is a module here, imported when it is needed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExerciseEntry:
    part: int  # of the course
    title: str
    summary: str
    suffix: str = ".py"


EXERCISES = {
    "perspective": ExerciseEntry(
        1,
        "The perspective matrix",
        "Build OpenGL's projection matrix from a lens and two planes.",
    ),
    "look-at": ExerciseEntry(
        1,
        "The view matrix",
        "Build the matrix that takes the world into eye space.",
    ),
    "orthographic": ExerciseEntry(
        1,
        "The orthographic matrix",
        "Map a box onto the NDC cube, with no perspective.",
    ),
    "vertex-shader": ExerciseEntry(
        1,
        "A vertex shader",
        "Take a vertex from model space to clip space, in GLSL.",
        ".vert",
    ),
    "clip-segment": ExerciseEntry(
        1, "Clipping a segment", "Cut a segment to the frustum, before the divide by w."
    ),
    "linear-depth": ExerciseEntry(
        1,
        "Linearising depth",
        "Turn a value from the depth buffer back into a depth.",
    ),
    "choose-planes": ExerciseEntry(
        1,
        "Choosing near and far",
        "Pick planes for any scene, with no clipping and no z-fighting.",
    ),
    "reversed-z": ExerciseEntry(
        1,
        "Reversed-Z",
        "Give the matrix, the clear value and the comparison of reversed-Z.",
    ),
    "interpolation": ExerciseEntry(
        1,
        "Perspective-correct interpolation",
        "Find a texture coordinate inside a triangle.",
    ),
    "blinn-matrix": ExerciseEntry(
        2,
        "Blinn's matrix",
        "Build Blinn's perspective matrix, which allows an infinite far plane.",
    ),
    "join-meet": ExerciseEntry(
        3, "Join and meet", "Find the line through two points, and the point on two lines."
    ),
}
