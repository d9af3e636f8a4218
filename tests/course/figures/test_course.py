"""The course's order, its contents and reviews, and the page for the reader's own matrix."""

import re

import numpy as np
import pytest

from nearfar.course.contents import COURSE, LESSONS, find_page
from nearfar.course.exercises import EXERCISES
from nearfar.course.figures.your_matrix import PRESETS
from nearfar.course.loading import list_figure_classes
from tests.support.pages import PAGES, render_lesson


def test_the_course_holds_every_figure_once():
    pages = [(page.lesson, page.topic) for page in COURSE]
    assert sorted(pages) == sorted(PAGES)
    classes = [(name, one) for name in LESSONS for one in list_figure_classes(name)]
    assert {(name, one.name) for name, one in classes if not one.__subclasses__()} <= set(pages)


def test_every_page_has_a_title_a_caption_and_a_task():
    assert [p for p in COURSE if not (p.words.title and p.words.caption and p.words.task)] == []


def test_the_contents_list_each_chapter(renderer):
    cells = render_lesson(renderer, "course", topic="contents").words.split(" | ")
    listed = [cell for cell in cells if re.match(r"\d+\. ", cell)]
    assert listed == list(dict.fromkeys(page.chapter.heading for page in COURSE[1:]))


@pytest.mark.parametrize("topic", ["review-1", "review-2", "end"])
def test_a_review_lists_the_exercises_of_its_part(renderer, topic):
    cells = render_lesson(renderer, "course", topic=topic).words.split(" | ")
    part = find_page("course", topic).chapter.part
    assert {name for name in EXERCISES if name in cells} == {
        name for name, exercise in EXERCISES.items() if exercise.part == part
    }


@pytest.mark.parametrize("preset", [name for name in PRESETS if name != "right"])
def test_each_preset_is_diagnosed_by_its_own_name(renderer, preset):
    words = render_lesson(renderer, "your-matrix", preset=preset).words
    assert f"{preset}: " in words
    assert "It is right" not in words


def test_the_picture_follows_the_entries(renderer):
    def share_that_differs(**settings):
        page = render_lesson(renderer, "your-matrix", **settings)
        yours, right = (page.part(pane, page.frame.ids)[:200] for pane in (0, 1))
        assert 0.2 < np.mean(right >= 0) < 0.9
        return np.mean(yours != right), page.words

    share, words = share_that_differs()
    assert share < 0.005  # the two panes differ in height by one pixel
    assert "It is right" in words
    assert share_that_differs(p11=1.0)[0] > 0.05
