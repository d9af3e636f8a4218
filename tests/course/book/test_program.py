"""The book's listings run, print what it says, and add up to examples/minimal.py."""

import subprocess
import sys
from pathlib import Path

import pytest

from nearfar.course.contents import BOOK

EXAMPLE = Path(__file__).parents[3] / "examples" / "minimal.py"
FENCES = [
    block
    for chapter in BOOK.chapters
    for block in chapter.blocks
    if getattr(block, "type", "") == "fence"
]


def join_program(fences):
    return "\n\n".join(fence.content for fence in fences if fence.info == "python minimal.py")


def test_the_program_ends_as_the_example():
    assert join_program(FENCES) == EXAMPLE.read_text("utf-8")
    assert {fence.info for fence in FENCES} == {"python minimal.py", "python", "text"}


@pytest.mark.parametrize("index", [k for k, fence in enumerate(FENCES) if fence.info == "python"])
def test_an_experiment_prints_what_follows_it(index, tmp_path):
    code = f"{join_program(FENCES[:index])}\n{FENCES[index].content}"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert (FENCES[index + 1].info, FENCES[index + 1].content) == ("text", printed)
