from functools import partial

import pytest

from tests.support.pages import PAGE_SIZE, render_lesson


@pytest.fixture
def renderer(renderers):
    return renderers(size=PAGE_SIZE)


@pytest.fixture
def lesson(renderer):
    return partial(render_lesson, renderer)
