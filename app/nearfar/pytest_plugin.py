"""The pytest plugin. It loads in every project that installs nearfar, so it imports very little."""

import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from nearfar import Renderer

BASELINE_PROPERTY, INEXACT_PROPERTY = "nearfar baseline", "nearfar inexact match"
MAX_INEXACT_LISTED = 10  # without -v


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("nearfar").addoption(
        "--nearfar-renew",
        action="store_true",
        help="write the baselines of nearfar.testing, instead of checking them",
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


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item) -> None:
    """Add the test kit's notices to the test's report, which xdist sends to the main process."""
    if testing := sys.modules.get("nearfar.testing"):
        item.user_properties += [
            *((BASELINE_PROPERTY, str(path)) for path in testing.written_baselines),
            *((INEXACT_PROPERTY, f"{item.nodeid}: {text}") for text in testing.inexact_matches),
        ]
        testing.written_baselines.clear()
        testing.inexact_matches.clear()


def pytest_terminal_summary(terminalreporter: "pytest.TerminalReporter") -> None:
    inexact = _collect(terminalreporter, INEXACT_PROPERTY)
    if (rest := len(inexact) - MAX_INEXACT_LISTED) > 0 and terminalreporter.verbosity < 1:
        inexact[MAX_INEXACT_LISTED:] = [f"and {rest} more; add -v to list them"]
    _print_section(terminalreporter, "matches that are not identical", inexact)
    written = _collect(terminalreporter, BASELINE_PROPERTY)
    _print_section(terminalreporter, "baselines written; review each before you commit it", written)


def _collect(reporter: "pytest.TerminalReporter", wanted: str) -> list[str]:
    """Return the distinct values of a property, from the reports of all tests."""
    values = (
        value
        for reports in reporter.stats.values()
        for report in reports
        for name, value in getattr(report, "user_properties", ())
        if name == wanted
    )
    return list(dict.fromkeys(values))


def _print_section(reporter: "pytest.TerminalReporter", title: str, lines: list[str]) -> None:
    if lines:
        from nearfar.utils.text import printable

        reporter.section(title)
        for line in lines:
            reporter.line(printable(line))


@pytest.fixture
def nearfar_renderer(request: pytest.FixtureRequest) -> Iterator["Renderer"]:
    """A headless `nearfar.Renderer`. Give its arguments with `@pytest.mark.nearfar(...)`."""
    from nearfar import Renderer

    marker = request.node.get_closest_marker("nearfar")
    with Renderer(*marker.args, **marker.kwargs) if marker else Renderer() as renderer:
        yield renderer
