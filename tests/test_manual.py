"""The manual's examples run as typed, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest

from nearfar import geometry
from tests.support.pages import PAGES as LESSON_PAGES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    for page in PAGES:
        yield from re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def headless_commands():
    for line in "".join(blocks("sh")).splitlines():
        words = line.partition("#")[0].split()[1:]
        if words[:1] in (["render"], ["precision"], ["trace"], ["scenes"], ["info"], ["check"]):
            yield " ".join(words)


@pytest.mark.parametrize("code", list(blocks("python")), ids=lambda code: code.split("\n")[2][:30])
def test_a_python_example_runs(code, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, {})


@pytest.mark.parametrize("line", list(headless_commands()))
def test_a_command_runs(cli, line, tmp_path):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    status, _, errors = cli(line)
    assert status == (1 if "careless" in line and line.startswith("check") else 0)
    assert [line for line in errors.splitlines() if not line.endswith("%")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_manual_has_every_function_and_every_topic():
    functions, lessons = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("geometry.md", "lessons.md")
    )
    assert [name for name in geometry.__all__ if f"`{name}" not in functions] == []
    for name, topic in LESSON_PAGES:
        assert f"pages/{name}-" in lessons
        assert re.search(rf"`{name}`[^;|`]*{topic}" if topic not in name else name, lessons), topic
