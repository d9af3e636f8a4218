import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.support.answers import ANSWERS, edit_answer
from tests.support.desktop import Window, wait_until


@pytest.fixture
def grade(cli):
    def grade_source(source, name="perspective"):
        Path("mine").write_text(source, "utf-8")
        status, output, errors = cli(f"exercise {name} mine --json")
        record = json.loads(output)
        assert (status, errors) == (0 if record["passed"] else 1, "")
        return record

    return grade_source


def test_a_starter_is_written_once_and_fails_with_a_picture(cli):
    listed = [json.loads(line)["name"] for line in cli("exercise --json")[1].splitlines()]
    assert len(listed) == 11
    assert all(name in cli("exercise")[1] for name in listed)
    assert cli("exercise perspective")[0] == 0
    status, output, _ = cli(
        "exercise perspective perspective.py -o a.png --size 320x200 --theme light"
    )
    assert (status, "still all zeros" in output) == (1, True)
    with Image.open("a.png") as image:
        assert (image.size, np.mean(image) > 128) == ((320, 200), True)
    Path("perspective.py").write_text("mine")
    status, _, errors = cli("exercise perspective")
    assert (status, "already exists" in errors) == (2, True)
    assert Path("perspective.py").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("perspective missing.py", "no such file"),
        ("perspective missing.py --watch", "no such file"),
        ("perspective .", "nothing was graded"),
        ("perspective *.py", "no file matches"),
        ("perspective . -o a.png", "name one file"),
        ("perspective --csv a.csv", "needs a file"),
        ("perspective a.py --csv a.xlsx", "file type"),
        ("perspective a.py --csv a.csv --watch", "cannot be combined"),
        ("lookat", "did you mean 'look-at'"),
        ("perspective.py", "'nearfar exercise perspective perspective.py'"),
        ("perspective --watch", "needs a file"),
        ("perspective a.py -o a.txt", "file type"),
        ("perspective a.py -o a.png --watch", "cannot be combined"),
    ],
)
def test_bad_arguments(cli, line, cause):
    status, output, errors = cli(f"exercise {line}")
    assert (status, output, list(Path().iterdir())) == (2, "", [])
    assert cause in errors


@pytest.mark.parametrize(
    ("old", "new", "kind", "line"),
    [
        ("m[3, 2] = -1", "m[3, 2] = = -1", "syntax-error", 8),
        ("m[3, 2] = -1", "np.linalg.inv(m)", "exception", 8),
        ("import numpy as np", "import no_such_module", "exception", 1),
        ("m[3, 2] = -1", "while True: print('flood' * 99)", "timeout", 8),
        ("import numpy as np", "\nsum(iter(int, 1))", "timeout", 2),  # never leaves C code
        ("m[3, 2] = -1", "input('far? ')", "input", 8),
        ("import numpy as np", "import sys; sys.exit(0)", "exit", 1),
        ("m[3, 2] = -1", "import os; os._exit(0)", "crash", None),
        ("def perspective", "def projection", "missing-function", 3),
    ],
)
def test_code_that_misbehaves_fails_with_its_line(grade, monkeypatch, old, new, kind, line):
    if kind == "timeout":
        monkeypatch.setattr("nearfar.course.exercises.process.TIME_LIMIT", 0.4)
    record = grade(edit_answer("perspective", old, new))
    assert [(one["kind"], one["line"]) for one in record["problems"]] == [(kind, line)]
    assert len(record["printed"]) < 2100


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("vec4(position, 1.0)", "vec4(place, 1.0)", 5, "place"),
        ("clip_from_eye", "projection", 3, "does not declare projection"),
        ("gl_Position", "vec4 clip", None, "never sets gl_Position"),
    ],
)
def test_a_shader_error_gives_its_line(grade, old, new, line, cause):
    (problem,) = grade(edit_answer("vertex-shader", old, new), "vertex-shader")["problems"]
    assert (problem["kind"], problem["line"]) == ("shader-error", line)
    assert cause in problem["message"]


@pytest.mark.parametrize(
    ("name", "encoding", "comment"),
    [
        ("perspective", "utf-16", "#"),
        ("look-at", "cp1252", "#"),
        ("vertex-shader", "utf-8-sig", "//"),
    ],
)
def test_a_file_passes_however_it_was_saved(cli, name, encoding, comment):
    (path := Path("my café", "an answer.txt")).parent.mkdir()
    text = f"{ANSWERS[name]}{comment} 90° für später".replace("    ", "\t").replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    assert cli(f"exercise {name}", path)[0] == 0


def test_an_answer_may_print_and_import_a_neighbour_and_have_a_main_block(cli):
    Path("helper.py").write_text(ANSWERS["perspective"])
    Path("mine.py").write_text(
        "from helper import *\nprint('é \\x1b[2J')\nif __name__ == '__main__': input()"
    )
    status, output, _ = cli("exercise perspective mine.py")
    assert (status, "é \\x1b[2J" in output) == (0, True)
    assert sorted(path.name for path in Path().iterdir()) == ["helper.py", "mine.py"]


def test_the_window_follows_saves_and_stays_live_while_it_grades(display, tmp_path):
    path, gate = tmp_path / "mine.py", tmp_path / "gate"
    path.write_text(edit_answer("perspective", "return m", "return m.T"))
    arguments = ["exercise", "perspective", "mine.py", "--watch", "--size", "800x500"]
    prelude = "from nearfar.course.exercises import process; process.TIME_LIMIT = 60"
    window = Window(display, tmp_path, *arguments, prelude=prelude)
    try:
        window.wait_until_open()
        window.expect_title("perspective: not yet")
        waiting = "import os, time\nopen('running', 'w')\n"
        waiting += "while not os.path.exists('gate'): time.sleep(0.02)\n"
        (tmp_path / "new").write_text(waiting + ANSWERS["perspective"])
        (tmp_path / "new").replace(path)
        wait_until((tmp_path / "running").exists, "it grades")
        window.do("key", "Next")
        wait_until(lambda: "perspective" not in window.title, "it turns the page while grading")
        gate.touch()
        window.expect_title("perspective: passed")
        assert window.quit() == 0
    finally:
        gate.touch()
        window.kill()
