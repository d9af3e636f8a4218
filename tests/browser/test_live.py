"""The live site, in Chromium. Python takes seconds to start in a page, so each test does a lot."""

import gzip
import re
import shutil
import time
from html import unescape

import psutil
import pytest
from selenium.webdriver import ActionChains, Keys

from bench.chromium import serve, set_screen
from nearfar.course.contents import COURSE
from nearfar.course.loading import open_lesson
from nearfar.course.site.cards import build_cards
from nearfar.geometry.depth import DepthCurve
from nearfar.scene.view import Mode, View
from nearfar.utils.theme import Theme
from tests.support.answers import ANSWERS, edit_answer
from tests.support.browser import (
    FigureOnPage,
    measure_overflow,
    start_chromium,
    take_requests,
    wait_for,
)

COURSE_TEXT = """# Figures

```{figure} lines/join q=3,1
```

```{figure} two-planes/cards
```

```{figure} frustum/shape
```

```{figure} your-matrix/entries
```

```{figure} lakeside/cure
```

```{question}
Which?

- [ ] This
- [x] That
```

# Exercises

```{figure} pipeline/divide
```

```{exercise} perspective
```

```{exercise} vertex-shader
```

```{exercise} choose-planes
```
"""
NO_CLIP_CONTROL = """
const { getExtension } = WebGL2RenderingContext.prototype;
WebGL2RenderingContext.prototype.getExtension = function (name) {
  return name === "EXT_clip_control" ? null : getExtension.call(this, name);
};
"""


@pytest.fixture(scope="module")
def folder(export):
    return export(COURSE_TEXT)


@pytest.fixture(scope="module")
def site(folder):
    with serve(folder) as address:
        yield address


def list_complaints(browser):
    """Advice about speed is not one."""
    entries = browser.get_log("browser")
    return [one for one in entries if not re.search("Performance|are faster", one["message"])]


def compute_text(lesson):
    """Return the desktop's headings and notes without spaces, or None if the GPU sets them."""
    panes = lesson.figure(View(lesson.default_camera(), (640, 480))).panes
    if any(pane.rebuild or (pane.view and pane.view.mode is Mode.FIGHTS) for pane in panes):
        return None
    cards = build_cards(panes, Theme.DARK)
    texts = (card.heading + unescape(re.sub("<.*?>", "", str(card.notes))) for card in cards)
    return "".join("".join(texts).split())


def test_every_figure_comes_alive_and_has_the_desktops_numbers(export, chromium):
    pages = [page for page in COURSE if page.lesson != "course"]
    lessons = [open_lesson(page.lesson, {"topic": page.topic}).advance(2.3) for page in pages]
    query = "&".join(
        f"{one.name}-{one.topic.name}.{one.topic.animated}={one.topic.values[one.topic.animated]}"
        for one in lessons
        if one.topic.animated
    )
    with serve(export("".join(f"```{{figure}} {page.name}\n```\n" for page in pages))) as site:
        set_screen(chromium, 390, 500)  # a small screen has the fewest pixels to draw
        chromium.get(f"{site}index.html?{query}")
        for lesson in lessons:
            figure = FigureOnPage(chromium, f"{lesson.name}-{lesson.topic.name}").wait_until_live()
            assert compute_text(lesson) in (None, figure.text.replace(" ", "")), lesson.page.name
            assert figure.count_colors() > 2, lesson.page.name
            for name in lesson.topic.parameters:
                assert figure.find(f"[name='{name}']").is_enabled()
        assert measure_overflow(chromium) == []
        assert list_complaints(chromium) == []
        assert [url for url in take_requests(chromium) if not url.startswith((site, "data:"))] == []


def test_a_reader_drags_types_plays_and_shares_a_link(site, chromium):
    chromium.get(f"{site}chapter-figures.html?lines-join.p=%3Cb%3E&two-planes-cards.near=-1")
    lines = FigureOnPage(chromium, "lines-join").wait_until_live()
    assert (lines.read("p"), lines.read("q")) == ("-2, -2", "3, 1")
    assert chromium.find_elements("css selector", "#lakeside-cure[data-live]") == []  # out of view
    ActionChains(chromium).drag_and_drop_by_offset(lines.find("[data-name=p]"), 0, -60).perform()
    wait_for(lambda: re.fullmatch(r"-2, -?[01]\.?\d*", lines.read("p")), "p has moved up")
    lines.find("[data-name=q]").send_keys(Keys.ARROW_RIGHT)
    wait_for(lambda: lines.read("q") == "3.1, 1", "q has moved right")

    # The share of ties is measured in a real depth attachment.
    cards = FigureOnPage(chromium, "two-planes-cards").wait_until_live()
    for near in (0.005, 0.5):
        cards.type("near", near)
        cards.expect(f"n = {near},")
        steps = 1 / float(DepthCurve(near, 600).step(500))
        assert float(re.search(r"are (\S+) steps", cards.text)[1]) == pytest.approx(steps, 0.02)
        assert (int(re.search(r"(\d+)% of pixels tie", cards.text)[1]) > 20) == (steps < 1)
    cards.type("near", "zero")
    wait_for(lambda: "near takes" in cards.find(".status").text, "it names the cause")
    assert cards.read("near") == "0.5"

    frustum = FigureOnPage(chromium, "frustum-shape").wait_until_live()
    frustum.find("[data-slider=fov]").send_keys(Keys.END)
    frustum.find("canvas").send_keys(Keys.ARROW_LEFT)
    wait_for(lambda: "frustum-shape.camera=" in chromium.current_url, "it has orbited")
    matrix = FigureOnPage(chromium, "your-matrix-entries").wait_until_live()
    matrix.find("select").send_keys("w-not-zero")
    wait_for(lambda: matrix.read("p33") == "1", "the preset is in the grid")
    wait_for(lambda: "preset=w-not-zero" in chromium.current_url, "the address has it")

    shown = [figure.text for figure in (lines, frustum, matrix)]
    chromium.refresh()
    anchors = ("lines-join", "frustum-shape", "your-matrix-entries")
    assert [FigureOnPage(chromium, one).wait_until_live().text for one in anchors] == shown

    frustum = FigureOnPage(chromium, "frustum-shape")
    frustum.find("[data-key=SPACE]").click()
    wait_for(lambda: frustum.text != shown[1], "it plays")
    frustum.find("[data-key=R]").click()
    wait_for(lambda: "frustum-shape." not in chromium.current_url, "it is reset")
    assert list_complaints(chromium) == []

    chromium.execute_cdp_cmd("Browser.crashGpuProcess", {})
    frustum.type("near", 3)
    wait_for(lambda: "near=3" in chromium.current_url, "it draws with a new context")
    wait_for(lambda: frustum.count_colors() > 20, "it has a picture")


def test_the_town_tours_flies_splits_and_then_rests(site, chromium):
    def press(key):
        town.find(f"[data-key={key}]").click()

    set_screen(chromium, 390, 844)
    chromium.get(f"{site}town.html?town.near=0.001&town.view=fights")
    town = FigureOnPage(chromium, "town").wait_until_live()
    first = town.copy_canvas()
    wait_for(lambda: town.copy_canvas() != first, "the tour moves")
    town.find("[data-hold=W]").click()
    wait_for(lambda: "town.camera=" in chromium.current_url, "it has left the tour")
    press("X")
    town.expect("reversed, 32-bit float")
    usual, reverse = map(float, re.findall(r"([\d.]+)% of pixels fight", town.text))
    assert usual > 2 > 0.05 > reverse
    press("M")
    town.expect("From outside")
    wait_for(lambda: town.read("morph") == "1", "the morph has ended")
    assert measure_overflow(chromium) == []

    def is_idle():
        processes = psutil.Process(chromium.service.process.pid).children(recursive=True)
        before = sum(sum(one.cpu_times()[:2]) for one in processes)
        time.sleep(1.5)  # longer than the wait before a picture is refined
        return sum(sum(one.cpu_times()[:2]) for one in processes) - before < 0.05

    wait_for(is_idle, "it uses no CPU")
    assert list_complaints(chromium) == []


def test_a_finger_moves_a_handle_and_a_browser_without_clip_control_says_so(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "site")
    (copy / "worker.js").write_text(
        NO_CLIP_CONTROL + (folder / "worker.js").read_text("utf-8"), "utf-8"
    )
    with serve(copy) as site, start_chromium() as phone:
        set_screen(phone, 390, 844, is_phone=True)
        phone.get(f"{site}chapter-figures.html")
        lines = FigureOnPage(phone, "lines-join").wait_until_live()
        box = phone.execute_script(
            "return arguments[0].getBoundingClientRect()", lines.find("[data-name=p]")
        )
        for kind, up in (
            ("touchStart", 0),
            ("touchMove", 20),
            ("touchMove", 40),
            ("touchEnd", None),
        ):
            points = [] if up is None else [{"x": box["x"] + 5, "y": box["y"] + 20 - up}]
            phone.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        wait_for(lambda: re.fullmatch(r"-2, -?0\.?\d*", lines.read("p")), "p has moved up")

        cure = FigureOnPage(phone, "lakeside-cure")
        wait_for(lambda: "lacks EXT_clip_control" in cure.find(".status").text, "it says why")
        assert (cure.find("img").is_displayed(), cure.find("canvas").is_displayed()) == (
            True,
            False,
        )


def test_exercises_are_graded_and_progress_is_kept(site, chromium, tmp_path):
    def grade(name, code):
        exercise = FigureOnPage(chromium, f"exercise-{name}")
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        chromium.execute_script(script, exercise.find("textarea"), code)
        chromium.execute_script("arguments[0].click()", exercise.find(".grade"))
        wait_for(exercise.find(".grade").is_enabled, "it is graded")
        return exercise.find(".verdict").text

    chromium.get(f"{site}chapter-figures.html")
    chromium.execute_script("document.querySelector('.answer input').click()")
    chromium.get(f"{site}chapter-exercises.html")
    verdict = grade("perspective", "print('<b>')\nwhile True: pass")
    assert re.search(r"Look for an endless loop.\s+<b>", verdict)
    assert "RecursionError" in grade("perspective", "def perspective(*a): return perspective(*a)")
    assert "transposed" in grade(
        "perspective", edit_answer("perspective", "return m", "return m.T")
    )
    for name in ("vertex-shader", "choose-planes", "perspective"):
        assert grade(name, ANSWERS[name]).startswith("Passed")
        FigureOnPage(chromium, f"result-{name}").wait_until_live().expect("Yours: passed")
    assert "Line 1: The shader does not compile" in grade("vertex-shader", "void main() { x; }")
    assert "may have none" in grade("vertex-shader", "void main() { while (true) {} }")
    assert list_complaints(chromium) == []

    chromium.refresh()
    chromium.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    time.sleep(0.3)  # for the button's script to load
    FigureOnPage(chromium, "exercise-perspective").find(".download").click()
    wait_for((tmp_path / "perspective.py").exists, "the file is saved")
    assert (tmp_path / "perspective.py").read_text() == ANSWERS["perspective"]
    chromium.get(site)
    assert chromium.find_element("class name", "resume").text == "Resume at 2. Exercises"
    assert len(chromium.find_elements("class name", "passed")) == 3
    chromium.get(f"{site}chapter-figures.html")
    assert chromium.find_element("css selector", ".answer input").is_selected()


@pytest.mark.parametrize("stored", ["{", '{"version": 1, "place": 7}', '{"version": 2}'])
def test_damaged_progress_is_replaced_and_a_later_versions_is_kept(site, chromium, stored):
    chromium.get(site)
    chromium.execute_script("localStorage['nearfar:/site/'] = arguments[0]", stored)
    chromium.get(f"{site}chapter-exercises.html")
    saved = chromium.execute_script("return localStorage['nearfar:/site/']")
    assert saved == stored if "2" in stored else "chapter-exercises.html" in saved
    assert list_complaints(chromium) == []


def test_from_a_file_it_shows_stills_and_says_how_to_serve_it(folder, chromium):
    chromium.get((folder / "chapter-figures.html").as_uri())
    lines = FigureOnPage(chromium, "lines-join")
    assert lines.find("img").is_displayed()
    assert "python -m http.server" in lines.find(".status").text
    assert list_complaints(chromium) == []


def test_the_runtime_is_small_enough_and_has_its_licences(folder):
    files = list((folder / "runtime").iterdir())
    assert sum(len(gzip.compress(path.read_bytes(), 1)) for path in files) < 13_000_000
    licences = (folder / "runtime" / "LICENSES.txt").read_text("utf-8").lower()
    for name in (
        "pyodide",
        "numpy",
        "pyrr",
        "multipledispatch",
        "markupsafe",
        "latex2mathml",
        "mdurl",
    ):
        assert name in licences
