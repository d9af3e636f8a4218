"""`nearfar inspect`, on programs in other processes."""

import ctypes.util
import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import Image

import nearfar

ROOT = Path(__file__).parents[2]
HEADLESS = f"""import sys; sys.path.append({str(ROOT)!r})
from tests.support.user_renderer import *
target = make_target(context := create_context())
target.use()
context.enable(moderngl.DEPTH_TEST)
"""  # so a program's own first line is 6


@pytest.fixture
def inspect(cli):
    def run(code, options="", prelude=HEADLESS):
        Path("main.py").write_text(prelude + code, "utf-8")
        return cli(f"inspect main.py {options}")

    return run


def test_the_text_leads_with_the_users_line(inspect):
    status, output, errors = inspect("make_array(context, Pass(a=lens(far=1))).render()")
    first, _, _, heading, row, _, advice = output.splitlines()
    assert (status, errors) == (1, "")
    assert first == "main.py:6 drew nothing: all 36 vertices are beyond the far plane."
    assert heading.split()[:3] == ["draws", "vertices", "finite"]
    assert row.split() == ["main.py:6", "1", "36", "36", "36", "0", "12", "12", "0", "0"]
    assert "Raise far" in advice


def test_the_json_holds_none_of_the_programs_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = """import os
print("{ noise", sys.argv[1:], __name__); os.write(1, b"\\xff more"); os.write(2, b"and more")
assert sys.argv[1:] == ["--json", "two words"] and __name__ == "__main__"
assert os.path.isabs(__file__)
target.clear(); make_array(context, Pass()).render()"""
    Path("main.py").write_text(HEADLESS + code)
    command = [
        sys.executable,
        "-m",
        "nearfar",
        "inspect",
        "main.py",
        "--json",
        "--",
        "--json",
        "two words",
    ]
    done = subprocess.run(command, capture_output=True, check=True)
    [draw] = json.loads(done.stdout)["draws"]
    assert (draw["file"], draw["line"], draw["vertices"], draw["inside"]) == ("main.py", 10, 36, 36)
    assert done.stderr == b""


def test_a_frame_is_chosen_from_an_endless_loop(inspect):
    code = """for frame in range(1, 10**9):
    target.clear()
    for _ in range(frame):
        make_array(context, Pass()).render()"""
    for option, number in (("", 2), ("--frame 5", 5)):
        result = json.loads(inspect(code, f"--json {option}")[1])
        assert (result["frame"], len(result["draws"])) == (number, number)


def test_many_draws_and_problems_fit_in_40_lines(inspect):
    faults = ["Pass()", "Pass(b=None)", "Pass(c=place((9, 9, 9)))", "Pass(a=lens().T)"]
    lines = [f"for _ in range(3): make_array(context, {one}).render()" for one in faults * 8]
    status, output, _ = inspect(
        "\n".join(["target.clear()", *lines]), "-o a.png --save-scene a.obj"
    )
    assert (status, "(3 draws like this)" in output) == (1, True)
    assert 20 < len(output.splitlines()) <= 40


@pytest.mark.parametrize(
    ("code", "option", "words"),
    [
        ("def f(): 1 / 0\nf()", "", ['main.py", line 1, in f', "raised ZeroDivisionError."]),
        ("def f(:", "", ["line 1", "raised SyntaxError."]),
        ("import no_such_module", "", ["No module named 'no_such_module'"]),
        (
            "print('\\x1b[31mbye'); raise SystemExit(3)",
            "",
            ["\\x1b[31mbye", "exited with status 3"],
        ),
        ("input()", "", ["raised EOFError."]),
        ("pass", "", ["ended without a draw call"]),
        ("import os; os._exit(7)", "", ["ended abruptly, with status 7"]),
        ("x = 1\nwhile x: pass", "--timeout 0.5", ["limit of 0.5 s", "running at main.py:2"]),
        ("import ctypes; ctypes.string_at(0)", "", ['main.py", line 1']),
        ("pass", "--frame 0", ["frames count from 1"]),
        ("pass", "--timeout -1", ["--timeout is -1"]),
        ("pass", "--save-scene a.txt", [".obj"]),
    ],
)
def test_a_bad_program_gets_a_message(inspect, code, option, words):
    status, _, errors = inspect(code, option, prelude="")
    assert status == 2
    assert [one for one in words if one not in errors] == []
    assert "runpy" not in errors
    assert "child.py" not in errors


def test_a_file_that_is_no_python_program_is_refused(cli):
    Path("game.exe").write_bytes(b"MZ python")
    assert "is not a Python file" in cli("inspect game.exe")[2]
    assert "there is no file" in cli("inspect main.py")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="only the program itself is ended there")
def test_what_the_program_started_is_ended_too(inspect):
    code = """import subprocess, sys, pathlib
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(30)"])
pathlib.Path("pid").write_text(str(child.pid))"""
    inspect(code, prelude="")
    if psutil.pid_exists(pid := int(Path("pid").read_text())):
        process = psutil.Process(pid)
        assert process.status() == psutil.STATUS_ZOMBIE or psutil.wait_procs([process], 5)[0]


def test_the_saved_scene_and_command_give_the_programs_own_picture(inspect, cli):
    code = """target.clear()
for at, scale in [((0, -1, 0), (3, 0.1, 2)), ((0.5, 0, 0), (1, 1, 1))]:
    make_array(context, Pass(c=place(at, scale))).render()
open("own.raw", "wb").write(target.read())"""
    result = json.loads(inspect(code, "--json -o both.png --save-scene scene.obj")[1])
    own = np.fromfile("own.raw", np.uint8).reshape(120, 160, 3)[::-1]
    np.testing.assert_allclose(
        nearfar.load("scene.obj").bounds, [(-1.5, -1.05, -1), (1.5, 0.5, 1)], atol=1e-6
    )

    words = shlex.split(result["command"])
    assert words[:4] == ["nearfar", "fly", "scene.obj", "--observer"]
    eye = words[words.index("--eye") + 1]
    np.testing.assert_allclose(np.array(eye.split(","), float), (2, 1.5, 3), atol=1e-5)
    camera = words[4 : words.index("--layout") + 2]
    assert cli("render scene.obj --size 160x120 --ids ids.npy", *camera)[0] == 0
    assert ((np.load("ids.npy") >= 0) != own.any(axis=2)).mean() < 0.002

    picture = np.asarray(Image.open("both.png").convert("RGB"))
    left = picture[:, : picture.shape[1] // 2].reshape(-1, 3)
    assert np.abs(left.astype(int) - own[60, 90]).max(axis=1).min() <= 2


@pytest.mark.parametrize("fault", ["a=None", "b=look((0, 3, 0))", "a=lens().T", "product='v * 9'"])
def test_a_picture_is_drawn_whatever_the_matrices(inspect, fault):
    status, output, errors = inspect(f"make_array(context, Pass({fault})).render()", "-o a.png")
    assert (status in (0, 1), errors) == (True, "")
    assert "Wrote a.png" in output
    assert np.asarray(Image.open("a.png")).std() > 5


FIXED_FUNCTION = """import sys, pyglet
pyglet.options.shadow_window = False
class Window(pyglet.window.Window):
    def _create_projection(self): pass
    def on_resize(self, *size): pass
config = pyglet.gl.Config(double_buffer=True, depth_size=24, major_version=2, minor_version=1)
window = Window(160, 120, config=config)
from OpenGL.GL import *
glMatrixMode(GL_PROJECTION)
glFrustum(-0.4, 0.4, -0.3, 0.3, 1, 10)
glMatrixMode(GL_MODELVIEW)
glEnable(GL_DEPTH_TEST)
glNewList(1, GL_COMPILE); glTranslatef(1, 0, 0); glRectf(0, 0, 1, 1); glEndList()
while True:
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    glLoadIdentity()
    glTranslatef(-1, 0, float(sys.argv[1]))
    glBegin(GL_QUADS)
    glColor3f(1, 0, 0)
    for corner in [(0, 0), (1, 0), (1, 1), (0, 1)]: glVertex2f(*corner)
    glEnd()
    glCallList(1)
    assert glGetFloatv(GL_MODELVIEW_MATRIX)[3][0] == 0 and glGetFloatv(GL_CURRENT_COLOR)[1] == 0
    window.flip()
"""
PYGLET = """import sys, pyglet
from pyglet.math import Mat4, Vec3
window = pyglet.window.Window(160, 120)
batch = pyglet.graphics.Batch()
square = pyglet.shapes.Rectangle(0, 0, 1, 1, batch=batch)
@window.event
def on_draw():
    window.projection = Mat4.perspective_projection(4 / 3, 1, 10, 33.4)
    window.view = Mat4.from_translation(Vec3(0, 0, float(sys.argv[1])))
    window.clear()
    batch.draw()
pyglet.app.run()
"""


@pytest.mark.parametrize(
    ("code", "lines"), [(FIXED_FUNCTION, [21, 22]), (PYGLET, [11])], ids=["PyOpenGL", "pyglet"]
)
def test_another_library_is_followed_in_its_window(inspect, display, monkeypatch, code, lines):
    monkeypatch.setenv("DISPLAY", display)
    status, output, errors = inspect(code, "--json -- -5", prelude="")
    assert (status, errors) == (0, "")
    draws = json.loads(output)["draws"]
    assert [one["line"] for one in draws] == lines
    assert [one["samples"] for one in draws] == [pytest.approx(40 * 40, rel=0.05)] * len(lines)
    [problem, *_] = json.loads(inspect(code, "--json -- -20", prelude="")[1])["problems"]
    assert problem["kind"] == "far-clip"


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        (" | GL_DEPTH_BUFFER_BIT", "", "depth-test-fails"),
        ("    window.flip()", "    glClear(GL_COLOR_BUFFER_BIT); window.flip()", "cleared"),
    ],
)
def test_a_missing_or_late_clear_is_named(inspect, display, monkeypatch, old, new, kind):
    monkeypatch.setenv("DISPLAY", display)
    code = FIXED_FUNCTION.replace(old, new).replace("while", "glClear(GL_DEPTH_BUFFER_BIT)\nwhile")
    result = json.loads(inspect(code, "--json -- -5", prelude="")[1])
    assert result["problems"][0]["kind"] == kind


def test_moderngl_window_is_followed(cli, display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display)
    status, output, _ = cli("inspect", ROOT / "examples" / "minimal.py")
    assert (status, "can z-fight" in output, "Raise near from 0.01" in output) == (1, True, True)


def test_a_module_beside_the_program_wins_as_it_would_without_nearfar(inspect):
    Path("numbers.py").write_text("corners = 8")
    errors = inspect("import numbers; print(numbers.corners, 'corners')", prelude="")[2]
    assert errors.startswith("8 corners")


def test_an_animation_that_starts_from_nothing_is_no_problem(inspect):
    code = """for frame in range(10**9):
    target.clear()
    make_array(context, Pass(c=place(scale=(1 if frame > %s else 1e-6,) * 3))).render()"""
    late, never = (json.loads(inspect(code % start, "--json")[1]) for start in (2, 10**9))
    assert (late["frame"] > 3, late["problems"]) == (True, [])
    assert (never["frame"], never["problems"][0]["kind"]) == (2, "too-small")


def test_a_missing_swap_is_a_note(inspect, display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display)
    code = FIXED_FUNCTION.replace("window.flip()", "")
    [note] = json.loads(inspect(code, "--json -- -5", prelude="")[1])["notes"]
    assert "no swap" in note["message"]


def test_a_toolkit_that_draws_once_and_waits_gets_an_answer(inspect):
    code = """sys.modules["PySide6"] = sys
target.clear(1, 0, 1); make_array(context, Pass()).render()
import time; time.sleep(99)"""
    assert inspect(code, "-o a.png")[0] == 0
    assert (np.asarray(Image.open("a.png").convert("RGB")) == (255, 0, 255)).all(axis=2).any()


def test_pyopengl_is_followed_on_osmesa(inspect, monkeypatch):
    monkeypatch.delenv("GALLIUM_DRIVER", raising=False)
    if not ctypes.util.find_library("OSMesa"):
        pytest.skip("this needs OSMesa")
    code = """import os; os.environ["PYOPENGL_PLATFORM"] = "osmesa"
from OpenGL import GL, arrays, osmesa
context = osmesa.OSMesaCreateContext(osmesa.OSMESA_RGBA, None)
pixels = arrays.GLubyteArray.zeros((64, 64, 4))
osmesa.OSMesaMakeCurrent(context, pixels, GL.GL_UNSIGNED_BYTE, 64, 64)
GL.glRectf(0, 0, 1, 1)"""
    [draw] = json.loads(inspect(code, "--json", prelude="")[1])["draws"]
    assert draw["samples"] == 32 * 32


def test_capture_follows_pyglets_shaders_though_they_were_linked_before_it(display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display)
    code = """import nearfar, pyglet
window, square = pyglet.window.Window(160, 120), pyglet.shapes.Rectangle(0, 0, 10, 20)
with nearfar.capture() as captured:
    square.draw()
print(captured.draws[0]["samples"], captured.problems)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "200 []\n"


def test_capture_leaves_the_state_and_picture_of_a_glbegin_block_unchanged(display, monkeypatch):
    """The colours of this quad depend on which diagonal splits it."""
    monkeypatch.setenv("DISPLAY", display)
    code = """import nearfar
from tests.support.user_renderer import read_state
glPolygonMode(GL_BACK, GL_LINE)
def draw():
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    glBegin(GL_QUADS)
    corner = [0, 0, -5]
    for corner[:2] in [(0, 0), (1, 0), (1, 1), (0, 1)]:
        glColor3f(corner[0] * corner[1], 1, 0)
        glVertex3fv(corner)
    glEnd()
    return read_state(), bytes(glReadPixels(0, 0, 160, 120, GL_RGB, GL_UNSIGNED_BYTE))
draw()  # PyOpenGL's glReadPixels sets the packing
plain = draw()
with nearfar.capture() as captured:
    during = draw()
print(during == plain, captured.draws[0]["rasterized"], captured.draws[0]["samples"])"""
    command = [sys.executable, "-c", FIXED_FUNCTION.partition("while")[0] + code]
    assert subprocess.check_output(command, text=True, cwd=ROOT) == "True 1600 1600\n"


def test_the_diagnosis_is_given_though_there_is_no_scene_to_save(inspect):
    code = "make_array(context, Pass(points=CORNERS * np.nan)).render()"
    status, output, errors = inspect(code, "--save-scene a.obj")
    assert (status, "are NaN" in output, "Wrote" in output) == (1, True, False)
    assert "a.obj was not written" in errors
