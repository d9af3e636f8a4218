"""The real window under Xvfb, driven by real keys and a real mouse."""

import functools
import shlex
import shutil

import numpy as np
import pytest
from PIL import Image

from nearfar.geometry.color import rgb
from nearfar.utils.theme import BLUE, GREEN, PAGE, PANEL, Z_FIGHTING, Theme
from tests.support.desktop import Window, render_on, wait_until, x_server
from tests.support.models import KIOSK
from tests.support.pages import render_lesson
from tests.support.screenshots import changed_pixels

STILL = ("--eye", "-57,33,213", "--target", "5,2,20", "--size", "800x600")
NEAR_SLIDER, NEAR_FIELD, PLOTS_HEADER = (60, 79), (290, 79), (100, 301)
APPLY_BUTTON, DEPTH_OFFSET_FIELD = (170, 74), (300, 130)
APPEARANCE_HEADER, LIGHT_BUTTON, SCALE_125_BUTTON = (120, 138), (280, 192), (195, 240)
PLOT_TABS = (45, 105, 160, 220)
SPLIT_BUTTON, OBSERVER_BUTTON, COURSE_BUTTON = (70, 237), (175, 237), (280, 237)
NEXT_BUTTON = (680, 573)
LESSON_MENU, TOWN_IN_MENU = (170, 52), (170, 22)
RESUME_BUTTON, FIRST_ANSWER = (930, 748), (34, 497)


@pytest.fixture
def start(display, tmp_path):
    windows = []

    def start_window(*arguments, **options):
        windows.append(Window(display, tmp_path, *arguments, **options))
        windows[-1].wait_until_open()
        return windows[-1]

    yield start_window
    for window in windows:
        window.kill()
        assert "GL_" not in window.log.read_text()  # an OpenGL error


def scene_region(pixels):
    """Return the part of an image that the panel and the hint bar do not cover."""
    height, width, _ = pixels.shape
    return pixels[: height * 4 // 5, width // 2 :]


def shows(window, expected):
    """Return True if only the ring at the cursor differs, which is 40 pixels wide at 200%."""
    shown = scene_region(window.pixels())
    if shown.shape != expected.shape:
        return False
    changed = np.argwhere(changed_pixels(shown, expected))
    return not len(changed) or np.ptp(changed, axis=0).max() <= 40


@pytest.fixture(scope="module")
def rendered(display, tmp_path_factory):
    """Return a function that runs `nearfar render` on the same driver and quality as the window."""
    folder = tmp_path_factory.mktemp("rendered")
    return functools.cache(
        lambda *arguments: render_on(display, folder, *arguments, "--quality=high")
    )


@pytest.fixture
def expect_still(rendered):
    """Return a function that waits until the window matches a headless render from STILL."""

    def expect(window, size=(800, 600), **planes):
        options = [f"--{name}={value}" for name, value in planes.items()]
        expected = scene_region(rendered(*STILL, "--size={}x{}".format(*size), *options))
        wait_until(lambda: shows(window, expected), "the window matches the headless picture")

    return expect


def expect_change(window, before):
    wait_until(
        lambda: changed_pixels(scene_region(window.pixels()), before).mean() > 0.02,
        "the picture changes",
    )


def test_it_opens_on_the_tour_and_escape_exits_0(start):
    window = start()
    assert window.title == "nearfar: near 1 | far 20000 | town"
    wait_until(lambda: window.pixels().any(), "something is drawn")
    expect_change(window, scene_region(window.pixels()))
    assert window.quit() == 0
    assert window.log.read_text() == ""


def test_keys_change_the_title_and_the_picture(start, expect_still, tmp_path):
    window = start(*STILL)
    expect_still(window)
    before = scene_region(window.pixels())
    window.point(600, 300)
    window.do("key", "n")
    window.expect_title("near 10 ")
    expect_change(window, before)
    expect_still(window, near=10)

    window.do("key", "shift+n", "bracketleft", "shift+bracketright", "F12")
    window.expect_title("near 0.5 | far 40000")
    expect_still(window, near=0.5, far=40000)
    wait_until((tmp_path / "nearfar-001.png").exists, "a screenshot is saved")
    with Image.open(tmp_path / "nearfar-001.png") as image:
        np.testing.assert_array_equal(
            scene_region(np.asarray(image)), scene_region(window.pixels())
        )

    window.do("keydown", "w")
    expect_change(window, before)
    window.do("keyup", "w", "key", "r")
    expect_still(window)
    window.drag((600, 300), (500, 250))
    expect_change(window, before)


def test_the_copied_command_renders_what_a_window_with_msaa_shows(start, rendered, tmp_path):
    window = start(
        shutil.copy(KIOSK, tmp_path / "café 模型.gltf"),
        "--size",
        "800x600",
        "--samples",
        "4",
        "--near",
        "0.001",
    )
    window.point(600, 300)  # otherwise a ring would mark the point that the panel reads
    window.do("key", "ctrl+shift+c")
    command = window.clipboard()
    assert "--samples 4" in command
    assert shlex.split(command)[:2] == ["nearfar", "render"]
    expected = scene_region(rendered(*shlex.split(command)[2:]))
    wait_until(lambda: np.array_equal(scene_region(window.pixels()), expected), "they are the same")
    window.do("key", "Next")
    window.expect_title("| course")
    window.do("key", "ctrl+c")
    wait_until(lambda: "fly course" in window.clipboard(), "the lesson is copied")
    assert "--size 800x600" in window.clipboard()  # the window's size, not the page's


def test_using_the_panel_does_not_move_the_camera(start, expect_still):
    window = start(*STILL)
    expect_still(window)
    window.drag(NEAR_SLIDER, (700, 300))  # past the slider's maximum, over the scene
    window.expect_title("near 300 ")
    window.point(*NEAR_FIELD)
    window.do("click", 1, "sleep", 0.8, "type", "1,000\r")  # rejected with a message
    window.do("sleep", 0.8)
    window.do("click", 1, "sleep", 0.8, "type", "25e-1\r")  # E is also the key for flying up
    window.expect_title("near 2.5 ")
    expect_still(window, near=2.5)


def test_it_survives_resizing_and_minimising(start, expect_still):
    window = start(*STILL)
    window.do("windowsize", window.id, 1, 1, "sleep", 0.3, "windowsize", window.id, 900, 500)
    expect_still(window, size=(900, 500))
    window.do("windowunmap", "--sync", window.id, "sleep", 0.3, "windowmap", "--sync", window.id)
    window.do("windowfocus", "--sync", window.id, "key", "n")
    expect_still(window, size=(900, 500), near=10)


@pytest.mark.parametrize("scale", [1.25, 2])
def test_a_hidpi_screen_scales_the_image_and_the_panel(start, expect_still, scale):
    hidpi = f"import pyglet.display.xlib as x; x.XlibScreen.get_dpi = lambda _: {int(96 * scale)}"
    window = start(*STILL, prelude=hidpi)
    expect_still(window, size=(int(800 * scale), int(600 * scale)))
    x, y = (int(scale * side) for side in NEAR_SLIDER)
    window.drag((x, y), (0, y))
    window.expect_title("near 0.001 ")


@pytest.mark.parametrize("dpi", ["144", "115.2", "288"])
def test_the_window_fits_the_screen_at_any_scaling(tmp_path, display, dpi):
    with x_server("1440x900", dpi) as small_screen:
        window = Window(small_screen, tmp_path, "lines")
        try:
            window.wait_until_open()
            height, width, _ = window.pixels().shape
        finally:
            window.kill()
    assert 1000 < width < 1440
    assert height < 900 - 90 * float(dpi) / 96  # room for a title bar and a taskbar
    assert width / height == pytest.approx(16 / 9, abs=0.01)


def test_full_screen_returns_to_the_size_that_the_window_had(start):
    window = start("lines", "--size", "800x600")
    window.do("windowsize", "--sync", window.id, 900, 500, "sleep", 0.3)
    for size in ((1700, 1500), (900, 500)):
        window.do("key", "F11")
        wait_until(lambda size=size: window.find_size() == size, f"its size is {size}")
        window.wait_until_open()


def test_the_buttons_open_the_split_the_observer_and_the_course(start):
    window = start(*STILL)

    def copy_command():  # a slow frame may handle the key before the click
        window.do("sleep", 0.3, "key", "ctrl+c")
        return window.clipboard()

    for button, option in ((SPLIT_BUTTON, "--split"), (OBSERVER_BUTTON, "--morph")):
        window.drag(button, button)
        wait_until(lambda option=option: option in copy_command(), f"it has {option}")
    window.drag(COURSE_BUTTON, COURSE_BUTTON)
    window.expect_title("| course")


def test_the_next_button_leads_through_the_guide_to_the_course(start):
    window = start("--size", "800x600")
    for title in ("near 0.1 ", "near 0.001 ", "near 0.001 ", "near 10 ", "near 10 ", "| course"):
        window.drag(NEXT_BUTTON, NEXT_BUTTON)
        window.expect_title(title)


def test_a_software_driver_draws_the_tour_as_a_draft_and_refines_it_once_paused(start, tmp_path):
    recording = (
        "import nearfar.render.compositor as c; draw = c.Compositor.draw; c.Compositor.draw = "
        "lambda *x: (open('drawn', 'a').write(x[2].quality[0]), draw(*x))[1]"
    )
    window, drawn = start("--size", "640x360", prelude=recording), tmp_path / "drawn"
    wait_until(lambda: len(drawn.read_text()) > 20, "the tour has run for a while")
    window.do("key", "space")
    wait_until(lambda: "h" in drawn.read_text(), "it draws in high quality")
    window.point(500, 200)
    window.do("sleep", 1)
    assert drawn.read_text().lstrip("s") == "h"


def test_without_24_bits_it_opens_with_a_float_buffer(start, expect_still):
    lacking = "import nearfar.gpu.raw as r; r.RawGL.depth_attachment = lambda _: (32, True)"
    window = start(*STILL, prelude=lacking)
    expect_still(window)
    assert window.log.read_text().count("using 32-bit float") == 1


def test_a_split_is_centred_beside_the_panel_and_its_divider_drags(start, rendered):
    window, left = start(*STILL, "--split", "near=30"), 339
    options = *STILL, f"--size={800 - left}x600", "--split", "near=30"

    def shows_divider_at(fraction):
        expected = rendered(*options, "--divider", str(fraction))[:480]
        return changed_pixels(window.pixels()[:480, left:], expected).mean() < 0.003

    wait_until(lambda: shows_divider_at(0.5), "the divider is in the middle of the free space")
    window.drag((left + 230, 300), (left + 100, 400))
    wait_until(lambda: shows_divider_at(100 / (800 - left)), "only the divider has moved")


def test_a_still_window_draws_nothing_until_the_next_key(start, expect_still, tmp_path):
    counting = (
        "import nearfar.viewer.app as a; frame = a.App.frame; "
        "a.App.frame = lambda *x: (frame(*x), open('frames', 'a').write('.'))"
    )
    window, frames = start(*STILL, prelude=counting), tmp_path / "frames"
    expect_still(window)

    def rests():
        before = frames.read_text()
        window.do("sleep", 0.7)
        return frames.read_text() == before

    wait_until(rests, "it stops drawing")
    window.do("key", "n")
    expect_still(window, near=10)
    wait_until(rests, "it stops drawing again")


def test_escape_closes_what_is_open_first_and_a_typed_value_survives_a_click(start):
    window = start(*STILL)
    window.drag(NEAR_FIELD, NEAR_FIELD)
    window.do("type", "0.25")
    window.drag((600, 330), (600, 330))  # this also traces a point
    window.expect_title("near 0.25 ")
    window.drag(NEAR_FIELD, NEAR_FIELD)
    window.do("type", "7")
    window.do(
        "sleep", 0.3, "key", "Escape", "sleep", 0.5, "key", "h", "Escape", "Escape", "key", "n"
    )
    window.expect_title("near 1 ")
    assert window.quit() == 0


def test_every_plot_draws_in_every_view_while_near_sweeps(start):
    window = start("--size", "800x700", "--sweep")
    first = window.title
    window.point(*PLOTS_HEADER)
    window.do("click", 1, "sleep", 0.5)
    plots = set()
    for x in PLOT_TABS:
        window.point(x, PLOTS_HEADER[1] + 27)
        window.do("sleep", 0.4)  # a tab ignores a click until it has been hovered
        window.do("click", 1, "key", "v", "sleep", 0.7)
        plots.add(window.pixels()[320:337, 20:260].tobytes())
    assert len(plots) == len(PLOT_TABS)
    assert window.title != first
    assert window.quit() == 0


def test_the_panel_sets_the_theme_and_text_scale_and_a_page_turn_keeps_them(start):
    window = start("lines", "--set", "topic=duality", "--size", "1024x768")
    window.expect_title("| lines")
    panel = np.rint(255 * np.array(rgb(Theme.LIGHT.color(PANEL))))

    def measure_panel():
        return (window.pixels()[18] == panel).all(axis=1).sum()

    for position in (APPEARANCE_HEADER, LIGHT_BUTTON):
        window.drag(position, position)
    wait_until(lambda: measure_panel() > 250, "the panel is light")
    window.drag(SCALE_125_BUTTON, SCALE_125_BUTTON)
    wait_until(lambda: measure_panel() > 330, "the panel is larger")
    window.do("key", "Next", "key", "r", "sleep", 0.5, "key", "ctrl+c")
    assert "--theme light --text-scale 1.25" in window.clipboard()


def test_a_setting_that_the_driver_lacks_is_refused_and_the_window_goes_on(start, expect_still):
    lacking = (
        "import dataclasses, nearfar.gpu.driver as c, nearfar.viewer.settings as s; "
        "real = c.Driver.query; "
        "c.Driver.query = lambda x: dataclasses.replace(real(x), clip_control=False); "
        "s.best_mapping = lambda *_: 'reversed'"
    )
    window = start(*STILL, prelude=lacking)
    expect_still(window)
    hints = window.pixels()[-50:]
    window.do("key", "x")
    wait_until(lambda: (window.pixels()[-50:] != hints).any(), "a message shows")
    window.do("key", "n")
    expect_still(window, near=10)


def test_keys_and_the_menu_switch_lessons_and_a_handle_drags(start, renderers, tmp_path):
    window = start("four-triangles", "--set", "topic=signs", "--size", "1000x640")
    window.do("key", "Next")
    window.expect_title("| lines")

    def shows_lesson(**settings):
        window.do("key", "F12")
        wait_until((path := tmp_path / "nearfar-001.png").exists, "a screenshot is saved")
        with Image.open(path) as image:
            saved = np.asarray(image)
        path.unlink()
        page = render_lesson(renderers(size=saved.shape[1::-1]), "lines", **settings)
        changed = changed_pixels(saved, page.frame.color).mean()
        return page if changed < 1e-4 else None

    page = wait_until(shows_lesson, "the window shows the lesson")
    left = 1000 - page.frame.color.shape[1]
    (row, column), (to_row, to_column) = (page.pixel(0, at) for at in ((3, -2.5), (2, -3)))
    window.drag((left + column, row), (left + to_column, to_row))
    window.do("key", "Prior", "sleep", 0.5, "key", "Next")  # which places the labels afresh
    wait_until(lambda: shows_lesson(s=(2, -3)), "the handle has moved")

    window.point(*LESSON_MENU)
    window.do("click", 1, "sleep", 0.5)
    window.point(*TOWN_IN_MENU)
    window.do("click", "--repeat", 30, "--delay", 20, 4, "sleep", 1, "click", 1)  # 4 scrolls up
    window.expect_title("| town")
    assert (window.quit(), window.log.read_text()) == (0, "")


def test_a_question_is_checked_the_text_folds_and_the_course_resumes(start):
    def count(color):
        panel = window.pixels()[:720, :380].astype(int)
        return (np.abs(panel - 255 * np.array(rgb(color))).max(axis=2) < 12).sum()

    window = start("lines", "--set", "topic=parallel", "--size", "1024x768")
    window.do("key", "Next")
    wait_until(lambda: count(BLUE) > 20 and not count(GREEN), "the text shows a glossary term")
    window.do("sleep", 1)
    window.drag(FIRST_ANSWER, FIRST_ANSWER)
    wait_until(lambda: count(GREEN) > 200, "the answer is right")
    window.do("key", "t")
    wait_until(lambda: count(GREEN) < 200, "the text is folded away")
    assert window.quit() == 0

    window = start("course", "--size", "1024x768")
    window.expect_title("| course")
    window.do("sleep", 0.5)
    window.drag(RESUME_BUTTON, RESUME_BUTTON)
    window.expect_title("| lines")


def test_a_click_traces_a_surface_and_o_shows_the_observer(start, expect_still):
    window = start(*STILL)
    expect_still(window)
    window.point(600, 330)
    window.do("click", 1)
    pink = np.rint(255 * np.array(rgb(Z_FIGHTING)))
    wait_until(
        lambda: (window.pixels()[320:340, 590:610] == pink).all(axis=2).any(), "it is ringed"
    )
    window.do("key", "o")
    page = np.rint(255 * np.array(rgb(PAGE)))
    wait_until(lambda: (window.pixels()[3, 400:] == page).all(), "the observer's page shows")
    before = scene_region(window.pixels())
    window.do("key", "m")
    expect_change(window, before)
    window.do("key", "o")
    expect_still(window)


def test_a_dropped_model_opens_and_a_bad_one_leaves_the_scene(start, rendered, tmp_path):
    model, bad = tmp_path / "mon café 家.GLTF", tmp_path / "cut.glb"
    model.write_bytes(KIOSK.read_bytes())
    bad.write_bytes(b"glTF")
    window = start("lines", "--size", "800x600")
    window.drop(tmp_path / "notes.txt", model)
    window.expect_title("near 1 | far 100 |")
    expected = scene_region(rendered(KIOSK, "--size", "800x600"))
    wait_until(lambda: shows(window, expected), "the model shows")
    window.do("key", "r", "sleep", 0.4)  # R clears the message
    hints = window.pixels()[-50:]
    window.drop(bad)
    wait_until(lambda: (window.pixels()[-50:] != hints).any(), "a message shows")
    assert shows(window, expected)
    assert (window.quit(), window.log.read_text()) == (0, "")


def test_c_marks_the_findings_and_a_button_applies_the_near_plane(start):
    window = start(str(KIOSK), "--camera", "careless", "--size", "1000x600")
    pink = np.rint(255 * np.array(rgb(Z_FIGHTING)))

    def is_marked():
        return (window.pixels() == pink).all(axis=2).any()

    assert not is_marked()
    window.do("key", "c")
    wait_until(is_marked, "the findings are marked")
    window.point(*APPLY_BUTTON)
    window.do("click", 1)
    wait_until(lambda: "near 0.001 " not in window.title, "near changes")
    wait_until(lambda: not is_marked(), "the marks go")


def test_a_pasted_matrix_is_drawn_and_its_entries_take_a_paste_too(start, rendered):
    window, matrix = start(*STILL), "1.3, 0, 0, 0,  0, 1.7, 0, 0,  0.4, 0, -1.002, -1,  0, 0, {}, 0"
    window.paste(f"mat4({matrix.format(2.002)})")
    window.expect_title("near -1 | far -1001")
    window.point(*DEPTH_OFFSET_FIELD)
    window.do("sleep", 0.3, "mousedown", 1, "sleep", 0.3, "mouseup", 1, "sleep", 0.3)
    window.paste("−2.002")
    window.do("sleep", 0.5, "key", "Return")
    window.expect_title("near 1 | far 1001")
    expected = scene_region(rendered(*STILL, "--projection", matrix.format(-2.002)))
    wait_until(lambda: shows(window, expected), "it draws through the matrix")
