"""Grading a class: which files are graded, and the marks that are saved."""

import csv
import json
from pathlib import Path

import pytest

from nearfar.course.exercises.hand_ins import find_hand_ins
from tests.support.answers import ANSWERS, edit_answer

RIGHT, TRANSPOSED = ANSWERS["perspective"], edit_answer("perspective", "return m", "return m.T")


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def read_marks():
    with Path("marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_broken_files_do_not_stop_the_rest(cli, monkeypatch):
    monkeypatch.setattr("nearfar.course.exercises.process.TIME_LIMIT", 0.5)
    files = {
        "class/a.py": bytes(range(256)),
        "class/b.py": "#" * 1_000_001,
        "class/c.py": "while True: pass",
        "class/d/perspective.py": TRANSPOSED,
        "class/zoë 李.py": RIGHT,
    }
    write(files)
    status, output, errors = cli("exercise perspective class --json --csv marks.csv")
    records = [json.loads(line) for line in output.splitlines()]
    assert [Path(record["file"]).as_posix() for record in records] == list(files)
    assert [record["score"] for record in records] == [0, 0, 0, 0.8, 1]
    kinds = [problem["kind"] for record in records[1:] for problem in record["problems"]]
    assert kinds == ["not-graded", "timeout", "transposed"]
    assert (status, "5 of 5" in errors, "over 1 MB" in errors) == (2, True, True)
    assert Path("marks.csv").read_bytes().startswith(b"\xef\xbb\xbffile,")
    marks = [(row["file"], float(row["score"])) for row in read_marks()]
    assert marks == [(record["file"], record["score"]) for record in records]


def test_only_this_exercises_answers_are_found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    answers = {
        "ada/Perspective (1).PY": "import tools",
        "bo/week 2/mine.py": RIGHT,
        "cy/perspective.py.txt": RIGHT,
        "dee.py": "def perspectve(",
    }
    others = {
        "ada/reversed-z.py": RIGHT,
        "ada/tools.py": "def cot(x): ...",
        "bo/week 2/second.py": ANSWERS["look-at"],
        "eve/Eve_LookAt.py": "",
        "eve/work.zip": "",
    }
    clutter = ["__MACOSX/ada/._a.py", "ada/._a.py", "ada/__pycache__/a.py", "bo/.git/a.py"]
    write(answers | others | dict.fromkeys([*clutter, "bo/env/pyvenv.cfg", "bo/env/a.py"], ""))
    found = find_hand_ins("perspective", Path())
    assert sorted(path.as_posix() for path in found.answers) == list(answers)
    assert sorted(path.as_posix() for path in found.left_out) == list(others)
    assert found.empty == [Path("eve")]


def test_patterns_match_files_and_folders_and_each_is_graded_once(cli):
    write({"in/b.py": RIGHT, "in/a/x.py": RIGHT, "in/__pycache__/b.py": "", "in/c/notes.pdf": ""})
    status, output, errors = cli("exercise perspective in/b.py in/*")
    assert (status, f"{Path('in/c')} holds no answer" in errors) == (0, True)
    assert output.replace("\\", "/").splitlines() == [
        "1.00  in/a/x.py: passed",
        "1.00  in/b.py: passed",
        "2 of 2 files passed. The mean score is 1.00.",
    ]


def test_no_cell_can_be_a_formula(cli):
    write({"=1+1.py": "raise ValueError('a, \"b\";=2+2\\r\\n@c')", " @a,b.py": ""})
    assert cli("exercise perspective . --csv marks.csv")[0] == 1
    first, second = read_marks()
    assert (first["file"], second["file"]) == ("' @a,b.py", "'=1+1.py")
    assert second["problems"] == 'Line 1: ValueError: a, "b";\'=2+2 @c.'


@pytest.mark.parametrize("line", ["marks.csv", "marks.csv a.py", "*"])
def test_the_marks_never_replace_an_input(cli, line):
    write({"marks.csv": RIGHT, "a.py": RIGHT})
    status, _, errors = cli(f"exercise perspective {line} --csv marks.csv")
    assert (status, "never replaced" in errors, Path("marks.csv").read_text()) == (2, True, RIGHT)


def test_earlier_marks_are_kept_if_grading_is_interrupted_and_else_replaced(cli, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    write({"marks.csv": "earlier", "a.py": TRANSPOSED})
    with monkeypatch.context() as patch:
        patch.setattr("nearfar.course.exercises.grading.run_worker", interrupt)
        assert cli("exercise perspective . --csv marks.csv")[0] == 130
    assert Path("marks.csv").read_text() == "earlier"
    assert cli("exercise perspective . --csv marks.csv")[0] == 1
    assert [row["score"] for row in read_marks()] == ["0.8"]


def test_the_settings_of_reversed_z_come_back_from_the_child_process(cli):
    write({"a.py": edit_answer("reversed-z", '">"', '"<"')})
    assert cli("exercise reversed-z a.py --csv marks.csv")[0] == 1
    (row,) = read_marks()
    assert (row["cases_passed"], row["cases"], '"<"' in row["problems"]) == ("26", "27", True)
