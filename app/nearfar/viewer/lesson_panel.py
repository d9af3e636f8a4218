"""The panel's controls for lessons and the observer."""

from dataclasses import replace
from typing import Any

from imgui_bundle import imgui

from nearfar.course.lesson import Lesson
from nearfar.course.page import CoursePage
from nearfar.course.parameters import Choice, MatrixEntry, Number, Parameter
from nearfar.scene.camera import Camera
from nearfar.utils import theme
from nearfar.viewer import lessons, observing, widgets
from nearfar.viewer.gui import em
from nearfar.viewer.matrix_panel import draw_entries
from nearfar.viewer.state import State

LABEL_WIDTH = 7.6  # in ems


def draw_lesson_menu(state: State) -> State:
    """Draw the menu of pages between its previous and next buttons."""
    home, current = (state.home, state.lesson.page) if state.lesson else (state, None)
    home_name = widgets.as_option(home.scene.name if home else "town")
    chosen = state
    step = -imgui.arrow_button("previous", imgui.Dir.left)
    imgui.same_line()
    imgui.set_next_item_width(-imgui.get_frame_height() - imgui.get_style().item_spacing.x)
    shown = _format_page(current) if current else widgets.as_option(state.scene.name)
    if imgui.begin_combo("##page", shown, imgui.ComboFlags_.height_largest):
        if imgui.selectable(home_name, not state.lesson)[0]:
            chosen = lessons.go_to(state, None)
        for chapter in (one for one in state.course.chapters if one.pages):
            imgui.separator_text(widgets.as_option(chapter.title))
            for page in chapter.pages:
                if imgui.selectable(_format_page(page), page is current)[0]:
                    chosen = lessons.go_to(state, page)
                if page is current:
                    imgui.set_item_default_focus()  # which scrolls to it
        imgui.end_combo()
    imgui.same_line()
    step += imgui.arrow_button("next", imgui.Dir.right)
    return lessons.turn_page(state, step) if step else chosen


def _format_page(page: CoursePage) -> str:
    return widgets.as_option(f"{page.number}. {page.words.title[:80]}")


def draw_lesson_controls(state: State, lesson: Lesson, camera: Camera) -> State:
    topic = lesson.topic.with_camera(camera)
    imgui.separator()
    entries = [name for name, one in topic.parameters.items() if isinstance(one, MatrixEntry)]
    for name in (name for name in topic.parameters if name not in entries):
        if (value := _draw_parameter(topic.parameters[name], topic.values[name])) is not None:
            state = lessons.with_setting(state, name, value)
    if entries and (edit := draw_entries([topic.values[name] for name in entries])):
        state = lessons.with_setting(state, entries[edit[0]], edit[1])
    return _draw_switches(state, lesson)


def _draw_switches(state: State, lesson: Lesson) -> State:
    switches = {"Text": state.shows_text} if lesson.page else {}
    if lesson.topic.animated:
        switches["Play"] = state.sweep_time is not None
    if state.view.observer or not state.is_flat:
        switches["Observer"] = bool(state.view.observer)
    match widgets.toggles(switches, height=0) if switches else None:
        case "Text":
            return replace(state, shows_text=not state.shows_text)
        case "Play":
            return lessons.toggle_play(state, lesson)
        case "Observer":
            return observing.toggle(state)
    return state


def _draw_parameter(parameter: Parameter[Any], value: Any) -> object:
    if isinstance(parameter, Choice):
        return widgets.menu(parameter.label, value, parameter.options, LABEL_WIDTH)
    if isinstance(parameter, Number):
        widgets.label(parameter.label, width=LABEL_WIDTH)
        limits = parameter.low, parameter.high
        return widgets.slider(parameter.name, value, *limits, parameter.log, parameter.snap)
    return None


def draw_morph_controls(state: State) -> State:
    if observer := state.view.observer:
        widgets.label("Morph", theme.ACCENT)
        morph = widgets.slider("morph", round(observer.morph, 3), 0, 1, log=False)
        if morph is not None:
            state = observing.adjust(replace(state, morph_goal=None), morph=morph)
        if imgui.button("Animate the morph", (-1e-3, em(1.4))):
            state = observing.start_morph(state)
    return state
