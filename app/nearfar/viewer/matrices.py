"""State changes for a projection matrix that the user has edited or pasted."""

from dataclasses import replace

from nearfar.course.parameters import MatrixEntry
from nearfar.errors import InputError
from nearfar.geometry.arrays import Matrix4
from nearfar.geometry.depth import Mapping
from nearfar.matrices.layout import arrange_matrix
from nearfar.matrices.text import parse_matrix
from nearfar.scene.view import Mode
from nearfar.viewer.lessons import with_setting
from nearfar.viewer.state import State


def with_matrix(state: State, clip_from_eye: Matrix4) -> State:
    """Draw through this matrix. Turn off the settings that it cannot be used with."""
    old = state.view
    plain = replace(old, mode=Mode.SHADED, mapping=Mapping.STANDARD, split=None, observer=None)
    view = plain.with_matrix(clip_from_eye)
    state = replace(state, view=view, sweep_time=None, morph_goal=None, checked=None)
    observer = old.observer and replace(old.observer, morph=0)
    state = state.with_view(mapping=old.mapping).with_view(observer=observer)
    return state.with_view(mode=old.mode).with_view(split=old.split)


def paste_matrix(state: State, text: str) -> State:
    lesson = state.lesson
    parameters = lesson.topic.parameters.values() if lesson else ()
    entries = [one.name for one in parameters if isinstance(one, MatrixEntry)]
    if lesson and not entries:
        return state.with_message("This page builds its own matrices; paste one in the town.")
    try:
        pasted, layout = arrange_matrix(parse_matrix(text), None)
        told = state.with_message(f"Pasted a matrix, listed by {layout}.")
        if not lesson:
            return with_matrix(told, pasted.values)
        for name, value in zip(entries, pasted.values.ravel().tolist(), strict=True):
            told = with_setting(told, name, value)
        return told
    except InputError as error:
        return state.with_message(f"The clipboard does not hold a matrix: {error}")


def without_matrix(state: State) -> State:
    """Go back to the field of view and planes that the window opened with, or the scene's."""
    lens, pose = (state.initial or state).camera, state.camera
    if lens.has_fixed_planes:
        lens = state.scene.default_camera(state.view.size)
    return state.with_camera(replace(lens, eye=pose.eye, target=pose.target, up=pose.up))
