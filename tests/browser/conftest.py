import pytest

from bench.chromium import set_screen
from nearfar.course.own_course import open_course
from nearfar.course.site.export import export_site
from nearfar.course.site.runtime import NUMPY, PYODIDE, read_cached
from tests.support.browser import start_chromium


@pytest.fixture(scope="session")
def export(tmp_path_factory):
    """Exports a course with the runtime, and gives its folder."""
    if not (read_cached(PYODIDE) and read_cached(NUMPY)):
        pytest.skip("this needs the runtime, which 'nearfar lessons --export' fetches")

    def export_text(markdown):
        source = tmp_path_factory.mktemp("live") / "course.md"
        source.write_text(markdown)
        assert export_site(source.with_name("site"), open_course(source)).warnings == []
        return source.with_name("site")

    return export_text


@pytest.fixture
def chromium():
    with start_chromium() as browser:
        set_screen(browser, 1280, 800)
        yield browser
