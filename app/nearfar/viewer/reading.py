"""The panel's copy of the course's text: this page's part of its chapter, with its questions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from imgui_bundle import imgui
from markdown_it.tree import SyntaxTreeNode

from nearfar.course.exercises import EXERCISES
from nearfar.course.markdown import OUTPUT, label_listing, read_task, read_text
from nearfar.course.page import Assignment, Block, Chapter, Course, CoursePage, Question
from nearfar.render.diagrams.layout import MAX_CAPTION
from nearfar.utils import theme
from nearfar.utils.spans import Span, list_spans
from nearfar.utils.text import printable
from nearfar.viewer.gui import NO_WRAP, code_font, em, text
from nearfar.viewer.state import State
from nearfar.viewer.typeset_text import TextImages

PARAGRAPH_GAP, INDENT, MIN_HEIGHT = 0.55, 1.1, 8  # in ems
ROOM_FOR_REASON = 3.5  # under the last answer, so that its reason appears in view
MAX_LISTING_LINES = 200


def list_blocks(course: Course, page: CoursePage) -> Iterator["Block | Chapter"]:
    """Yield a page's text. A chapter with no figure goes with the page before it, if any."""
    index = course.chapters.index(page.chapter)
    before = course.chapters[:index] if page.number == 1 else []
    is_last = page is page.chapter.pages[-1]
    after = takewhile(lambda one: not one.pages, course.chapters[index + 1 :] if is_last else [])
    for chapter in before:
        yield from (chapter, *chapter.blocks)
    if page is page.chapter.pages[0]:
        yield page.chapter
    yield from page.blocks
    for chapter in after:
        yield from (chapter, *chapter.blocks)


def draw_reading(
    state: State, course: Course, page: CoursePage, images: TextImages, height: float
) -> State:
    """Fill this height with the text. It is typeset only as far as it has been scrolled."""
    size = 0, max(height, em(MIN_HEIGHT))
    imgui.begin_child(f"page {page.number}", size, 0, imgui.WindowFlags_.always_vertical_scrollbar)
    imgui.push_style_var_y(imgui.StyleVar_.item_spacing, round(em(PARAGRAPH_GAP)))
    images.start(page, state.view.theme, course.glossary)
    for index, block in enumerate(list_blocks(course, page)):
        if imgui.get_cursor_pos_y() > imgui.get_scroll_y() + 2 * size[1]:
            imgui.dummy((1, size[1]))
            break
        imgui.push_id(index)
        state = _draw_block(state, block, images)
        imgui.pop_id()
    if any(isinstance(block, Question) for block in page.blocks):
        imgui.dummy((1, em(ROOM_FOR_REASON)))
    imgui.pop_style_var()
    imgui.end_child()
    return state


def _draw_block(state: State, block: "Block | Chapter", images: TextImages) -> State:
    match block:
        case Chapter():
            images.paragraph([Span(block.heading, is_bold=True)], theme.MUTED)
        case CoursePage() if len(block.words.caption) > MAX_CAPTION:  # the picture cuts it short
            images.paragraph(list_spans(block.words.caption), theme.MUTED)
        case Question():
            return _draw_question(state, block, images)
        case Assignment(name):
            title = Span(f"Exercise: {EXERCISES[name].title}. ", is_bold=True)
            about = f"{EXERCISES[name].summary} This writes a file with the task at its top:"
            images.paragraph([title, Span(about)], theme.GREEN)
            return _draw_listing(state, f"nearfar exercise {name}")
        case SyntaxTreeNode():
            return _draw_node(state, block, images)
    return state


def _draw_node(state: State, node: SyntaxTreeNode, images: TextImages) -> State:
    match node.type:
        case "heading":
            images.paragraph([replace(span, is_bold=True) for span in read_text(node).spans])
        case "paragraph":
            images.paragraph(read_text(node).spans, theme.ACCENT if read_task(node) else theme.TEXT)
        case "math_block":
            images.formula(read_text(node))
        case "fence" | "code_block":
            return _draw_listing(state, node.content.rstrip("\n"), label_listing(node.info))
        case "hr":
            imgui.separator()
        case "tr":
            cells = [(Span(" | "), *read_text(cell).spans) for cell in node.children]
            images.paragraph([span for cell in cells for span in cell][1:])
        case _:
            return _draw_children(state, node, images)
    return state


def _draw_children(state: State, node: SyntaxTreeNode, images: TextImages) -> State:
    """Draw a list, one of its items, a quotation or a table."""
    if node.type == "list_item":
        text(f"{node.info}." if node.info else "•", theme.MUTED)
        imgui.same_line()
    elif node.type == "blockquote":
        imgui.dummy((em(INDENT), 0))
        imgui.same_line()
    imgui.begin_group()
    for index, child in enumerate(node.children):
        if imgui.get_cursor_pos_y() > imgui.get_scroll_y() + 2 * imgui.get_window_height():
            break
        imgui.push_id(index)
        state = _draw_node(state, child, images)
        imgui.pop_id()
    imgui.end_group()
    return state


def _draw_listing(state: State, code: str, label: str = "") -> State:
    if label:
        text(printable(label), theme.MUTED)
    lines = [printable(line.expandtabs(4)) for line in code.split("\n")[:MAX_LISTING_LINES]]
    flags = imgui.ChildFlags_.auto_resize_y | imgui.ChildFlags_.frame_style
    imgui.begin_child("listing", (0, 0), flags, imgui.WindowFlags_.horizontal_scrollbar)
    with code_font():
        text("\n".join(lines), wrap_at=NO_WRAP)
    imgui.end_child()
    if label != OUTPUT and imgui.small_button("Copy"):
        return replace(state, to_copy=code).with_message("Copied.")
    return state


def _draw_question(state: State, question: Question, images: TextImages) -> State:
    imgui.separator_text("Question")
    for index, node in enumerate(question.prompt):
        imgui.push_id(-1 - index)
        state = _draw_node(state, node, images)
        imgui.pop_id()
    for index, answer in enumerate(question.answers):
        is_chosen = state.answers.get(question) == index
        is_clicked = imgui.radio_button(f"##{index}", is_chosen)
        imgui.same_line()
        imgui.begin_group()
        images.paragraph(read_text(answer.text).spans)
        if is_clicked or imgui.is_item_clicked():
            state = replace(state, answers=state.answers | {question: index})
        if is_chosen:
            verdict = Span("Right." if answer.is_right else "No.", is_bold=True)
            reason = [
                span for node in answer.reason for span in (Span(" "), *read_text(node).spans)
            ]
            images.paragraph([verdict, *reason], theme.GREEN if answer.is_right else theme.RED)
        imgui.end_group()
    return state
