import functools
from contextlib import ExitStack

import pytest
from hypothesis import settings

import nearfar
from nearfar.cli.main import main
from tests.support.shapes import SIZE

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="count a skip as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--forbid-skips"):
        report.outcome, report.longrepr = "failed", f"Skips are forbidden. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def town():
    return nearfar.load("town")


@pytest.fixture(scope="session")
def renderers():
    """Gives a renderer for some settings, and shares it with other tests that ask for the same."""
    with ExitStack() as stack:

        @functools.cache
        def get(mapping="standard", depth_format="24", size=SIZE, **more):
            return stack.enter_context(nearfar.Renderer(size, mapping, depth_format, **more))

        yield get


@pytest.fixture
def renderer(renderers):
    return renderers()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")

    def run(line, *more):
        status = 0
        try:
            main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
