import pytest

from tests.support.user_renderer import make_target, open_context


@pytest.fixture
def context():
    with open_context() as context:
        yield context


@pytest.fixture
def target(context):
    return make_target(context)
