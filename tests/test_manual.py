"""The manual's examples run as typed, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from nearfar import geometry
from nearfar.viewer.display import NoDisplayError
from tests.support.pages import PAGES as LESSON_PAGES
from tests.support.projects import run_pytest
from tests.support.screenshots import BASELINES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    for page in PAGES:
        yield from re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def command_blocks():
    """Give each block's nearfar commands, and the output that follows it, if any does.

    Each command comes with the exit status that its comment states.
    """
    for page in PAGES:
        pattern = r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?"
        for block, output in re.findall(pattern, page.read_text("utf-8"), re.DOTALL):
            lines = [line.partition("#") for line in block.splitlines()]
            if commands := [
                (" ".join(words[1:]), int("exits 1" in comment))
                for typed, _, comment in lines
                if (words := typed.split())[0] in ("nearfar", "./run") and words[1:] != ["test"]
            ]:
                yield pytest.param(commands, output, id=commands[0][0])


def keep_stable(output, commands):
    """Return the words of some output, without those that depend on the driver."""
    names = {line.partition(" ")[0] for line, _ in commands}
    if "doctor" in names:  # only the rows' names
        output = re.sub(r"  .*", "", output)
    if names & {"render", "check"}:
        output = re.sub(r"[-+]?\d[\d,.e-]*", "N", output)
    return " ".join(output.split())


EXAMPLES = [code for code in blocks("python") if "def test_" not in code]
TESTS = [code for code in blocks("python") if "def test_" in code]


@pytest.mark.parametrize("code", EXAMPLES, ids=range(len(EXAMPLES)))
def test_a_python_example_runs(code, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, {})


def test_the_examples_of_tests_fail_and_then_pass_once_they_have_baselines(tmp_path):
    for index, code in enumerate(TESTS):
        (tmp_path / f"test_{index}.py").write_text(code)
    runs = [run_pytest(tmp_path, *options) for options in ([], ["--nearfar-renew"], [])]
    assert [status for status, _ in runs] == [1, 0, 0]
    assert f"{len(TESTS)} failed" in runs[0][1]


@pytest.mark.parametrize(("commands", "quoted"), list(command_blocks()))
def test_a_block_of_commands_prints_what_is_quoted(
    cli, commands, quoted, tmp_path, monkeypatch, request
):
    """Where one would open a window, its scene and view are made all the same."""
    for folder in ("assets", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.setattr("nearfar.cli.fly.open_window", lambda options: options.open())
    if any("reversed" in line for line, _ in commands):
        request.getfixturevalue("clip_control")
    monkeypatch.setattr("nearfar.course.site.export.build_runtime", dict)  # download nothing
    printed = ""
    for line, expected in commands:
        status, output, errors = cli("", *shlex.split(line or "fly"))
        assert status == expected
        assert [line for line in errors.splitlines() if not line.endswith("%")] == []
        printed += output
    assert keep_stable(quoted, commands) in keep_stable(printed, commands)


def test_the_message_without_a_display_is_quoted():
    assert f"nearfar: {NoDisplayError()}" in (ROOT / "docs" / "commands.md").read_text("utf-8")


def test_one_script_makes_every_picture_and_the_manual_shows_each():
    script = runpy.run_path(str(ROOT / "docs" / "make_pictures.py"))
    made = {script["FOLDER"] / name for name in (*script["COMMANDS"], *script["DRAWN"])}
    shown = {
        (page.parent / name).resolve()
        for page in PAGES
        for name in re.findall(r"\]\(([^)]*\.(?:png|gif))\)", page.read_text("utf-8"))
    }
    shown = {path for path in shown if BASELINES not in path.parents}
    assert made == shown == set(script["FOLDER"].rglob("*.*"))


def test_the_gallery_is_generated_from_the_course():
    """It may lack a new page, so that adding one does not need `./run pictures`."""
    generated = runpy.run_path(str(ROOT / "docs" / "make_pictures.py"))["format_gallery"]()
    saved = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    assert set(saved.splitlines()) <= set(generated.splitlines())
    assert [page for page in LESSON_PAGES if "{}-{}.png".format(*page) not in generated] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
            ]


def test_the_manual_has_every_function():
    functions = (ROOT / "docs" / "geometry.md").read_text("utf-8")
    assert [name for name in geometry.__all__ if f"`{name}" not in functions] == []


def test_the_tables_of_sources_name_real_topics():
    tables = (ROOT / "docs" / "lessons.md").read_text("utf-8").partition("## Sources")[2]
    named = re.findall(r"`([a-z-]+)` ([a-z][a-z\d, -]*[a-z\d])(?:;| \|)", tables)
    pages = {(name, topic) for name, topics in named for topic in topics.split(", ")}
    assert len(pages) > 50
    assert pages <= set(LESSON_PAGES)
