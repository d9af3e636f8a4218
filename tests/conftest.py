import functools
import re
import shutil
from contextlib import ExitStack

import pytest
from hypothesis import settings

import nearfar
from nearfar.cli.main import main
from tests.support.desktop import x_server
from tests.support.shapes import SIZE

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

NO_CLIP_CONTROL = "this driver lacks clip control"
REFUSALS = re.compile(r"needs clip control|has no \S+-bit depth buffer")


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="count a skip as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    refused = call.excinfo and call.excinfo.errisinstance(nearfar.OpenGLError)
    if refused and (lack := REFUSALS.search(str(call.excinfo.value))):
        report.outcome, report.longrepr = "skipped", (__file__, 0, f"the driver: {lack[0]}")
    if report.skipped and item.config.getoption("--forbid-skips"):
        report.outcome, report.longrepr = "failed", f"Skips are forbidden. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _keep_out_of_the_users_state_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def town():
    return nearfar.load("town")


@pytest.fixture(scope="session")
def renderers():
    """Gives a renderer for some settings, and shares it with other tests that ask for the same."""
    with ExitStack() as stack:

        @functools.cache
        def get(mapping="standard", depth_format=None, size=SIZE, **more):
            return stack.enter_context(nearfar.Renderer(size, mapping, depth_format, **more))

        yield get


@pytest.fixture
def renderer(renderers):
    return renderers()


@pytest.fixture
def clip_control(renderer):
    """For a test that needs it, but would not meet the refusal as an exception."""
    if not renderer.driver_info.clip_control:
        pytest.skip(NO_CLIP_CONTROL)


@pytest.fixture(scope="session")
def display():
    """Gives the name of an X server of our own."""
    if missing := [tool for tool in ("Xvfb", "xdotool") if not shutil.which(tool)]:
        pytest.skip(f"this needs {' and '.join(missing)}")
    with x_server() as name:
        yield name


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch, town):
    """Runs a command line in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("nearfar.town.build_town", lambda: town)  # a scene never changes
    monkeypatch.setenv("COLUMNS", "120")

    def run(line, *more):
        status = 0
        try:
            main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
