"""pytest loads this in every project that has nearfar installed, so it imports next to nothing."""

import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from nearfar import Renderer


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("nearfar").addoption(
        "--nearfar-renew",
        action="store_true",
        help="write the baselines of nearfar.testing, in place of checking them",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "nearfar(size, mapping, ...): the arguments for the nearfar_renderer fixture"
    )
    patch = pytest.MonkeyPatch()
    config.add_cleanup(patch.undo)
    if config.getoption("--nearfar-renew"):
        patch.setenv("NEARFAR_RENEW", "1")
    if not os.environ.get("NEARFAR_FAILURES"):
        patch.setenv("NEARFAR_FAILURES", str(config.rootpath / "failed-screenshots"))


def pytest_terminal_summary(terminalreporter: "pytest.TerminalReporter") -> None:
    if renewed := getattr(sys.modules.get("nearfar.testing"), "_renewed", None):
        from nearfar.text import printable

        terminalreporter.section("baselines written; look at each before you commit it")
        for path in renewed:
            terminalreporter.line(printable(str(path)))
        renewed.clear()


@pytest.fixture
def nearfar_renderer(request: pytest.FixtureRequest) -> Iterator["Renderer"]:
    """A headless `nearfar.Renderer`. Give its arguments with `@pytest.mark.nearfar(...)`."""
    from nearfar import Renderer

    marker = request.node.get_closest_marker("nearfar")
    with Renderer(*marker.args, **marker.kwargs) if marker else Renderer() as renderer:
        yield renderer
