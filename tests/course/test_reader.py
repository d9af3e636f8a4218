"""A teacher's Markdown gives a course its order, words and settings."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import nearfar
from nearfar.course.contents import find_page
from nearfar.course.own_course import open_course
from nearfar.course.page import Question, Words

LECTURE = Path(__file__).parents[2] / "examples" / "lecture.md"
CHAPTER = """---
nearfar: 1
part: Basics
---

# Points & lines

## Two *points* and <b>

```{figure} lines/join p=1,2
A café keeps * and <b>,
for $5 or $6.
```

- One `fact`.
- Another.

**Try this:** drag
it.

```python
print("This is no figure.")
```

## No words

```{figure} two-planes/cards near=0.5
```

```{question}
Which?

- [ ] This
  > Because.
- [x] That
```
"""


@pytest.mark.parametrize(
    ("newline", "encoding"),
    [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16"), ("\r", "cp1252")],
)
def test_each_fence_is_a_page_however_the_file_was_saved(tmp_path, newline, encoding):
    (tmp_path / "10.md").write_text("# Conics\n```{figure} conics/cone\n```")
    (tmp_path / "9.md").write_text(CHAPTER, encoding, newline=newline)
    first, second, third = open_course(tmp_path).pages
    caption, points = "A café keeps * and <b>, for $5 or $6.", ("One fact.", "Another.")
    assert first.words == Words("Two points and <b>", caption, "drag it.", points)
    assert (first.position, first.settings) == ("Part 1 · Points & lines", {"p": (1, 2)})
    assert second.words == Words("No words", find_page("two-planes", "cards").words.caption)
    (question,) = [block for block in second.blocks if isinstance(block, Question)]
    assert [(one.is_right, len(one.reason)) for one in question.answers] == [(False, 1), (True, 0)]
    assert (third.number, third.chapter.heading, third.words.title) == (3, "2. Conics", "Conics")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("lines/join", "line/joyn", "line 10: there is no figure .*did you mean 'lines/join'"),
        ("near=0.5", "naer=0.5", "line 27: .*no setting 'naer'; did you mean 'near'"),
        ("near=0.5", "near=-1", "line 27: near cannot be '-1'"),
        ("near=0.5", "near=1 near=2", "line 27: near is set twice"),
        ("{figure} lines", "{figrue} lines", "line 10: .*did you mean 'figure'"),
        ("$6.\n```", "$6.", "line 10: this fence is not closed"),
        ("[x]", "[ ]", "line 30: .*exactly one"),
        ("nearfar: 1", "nearfar: 2", "version '2'"),
        ("{figure}", "", "has no figure"),
        ("Another.", "x" * 10_000_000, "10 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named(tmp_path, old, new, cause):
    (tmp_path / "1.md").write_text(CHAPTER.replace(old, new), "utf-8")
    with pytest.raises(nearfar.InputError, match=cause):
        open_course(tmp_path / "1.md")


def test_a_page_renders_with_its_settings_and_figure_only_leaves_out_the_words(cli):
    def render(line):
        assert cli(f"render {line} --size 480x300 -o a.png")[::2] == (0, "")
        with Image.open("a.png") as image:
            return np.asarray(image)

    Path("own.md").write_text(CHAPTER, "utf-8")
    own, usual = "own.md --page 1", "lines --set p=1,2"
    assert (render(own) != render(usual)).any()
    assert (render(f"{own} --figure-only") == render(f"{usual} --figure-only")).all()
    assert (render("course --page 3") == render("frustum --set topic=pinhole")).all()
    assert "give 1 to 2" in cli("render own.md --page 3 -o a.png")[2]


def test_the_example_lecture_opens(cli):
    status, output, errors = cli("lessons --json", LECTURE)
    assert (status, errors) == (0, "")
    assert json.loads(output.splitlines()[0])["title"] == "Something is wrong with this town"
