"""The book's text, and a short course, are exported and read in Chromium."""

from dataclasses import replace
from pathlib import Path
from urllib.parse import urldefrag

import pytest

from bench.chromium import set_screen
from nearfar.course.contents import BOOK
from nearfar.course.own_course import open_course
from nearfar.course.site.export import export_site, write_pages
from nearfar.course.site.folder import write_site
from nearfar.course.site.frames import draw_town_figure
from nearfar.gpu.driver import Driver
from nearfar.utils.theme import Theme
from tests.support.browser import measure_overflow, start_chromium, take_requests

HOSTILE = "<script>alert(1)</script> & <img src=x>"
SHORT_COURSE = rf"""# One <i>

{HOSTILE} [a](javascript:alert(1)) ![b](http://example.invalid/b.png) $\href{{javascript:1}}{{c}}$

A **line** has three numbers.

```{{figure}} lines/join p=1,2
{HOSTILE}
```

```{{question}}
Which?

- [ ] This
  > Not so.
- [x] That
```

# Two

```{{figure}} derivations/polynomial
```

```{{exercise}} perspective
```

# Glossary

A **line** is straight.
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, fractions = tmp_path_factory.mktemp("site") / "my course #1", []
    (source := folder.with_name("short.md")).write_text(SHORT_COURSE)
    summary = export_site(folder, open_course(source), progress=fractions.append, is_still=True)
    assert (summary.warnings, summary.is_live) == ([], False)
    assert fractions == [0.5, 1]
    return folder


@pytest.fixture(scope="module")
def chromium():
    with start_chromium() as browser:
        set_screen(browser, 360, 740)
        yield browser


@pytest.fixture
def visit(chromium, site):
    """Opens a page. Afterwards, checks for console errors and requests outside the site."""

    def open_page(name):
        chromium.get(f"{site.as_uri()}/{name}")
        return lambda selector: chromium.find_element("css selector", selector)

    chromium.get("about:blank")
    take_requests(chromium)
    yield open_page
    requests = take_requests(chromium)
    assert f"{site.as_uri()}/site.css" in requests
    assert [url for url in requests if not url.startswith((site.as_uri(), "data:"))] == []
    assert chromium.get_log("browser") == []


def test_the_books_text_fits_a_phone_and_every_link_leads_somewhere(chromium, renderer, tmp_path):
    town = draw_town_figure(renderer, lambda pixels: "data:,")
    pages = write_pages(BOOK, {}, town, Theme.DARK, {})
    write_site(tmp_path, {name: text.encode() for name, text in pages.items()})
    for name in (name for name in pages if name.endswith(".html")):
        chromium.get((tmp_path / name).as_uri())
        assert measure_overflow(chromium) == [], name
        for link in chromium.execute_script("return [...document.links].map(one => one.href)"):
            address, anchor = urldefrag(link)
            if address.startswith("file:"):
                text = pages[address.rpartition("/")[2]]
                assert not anchor or f'id="{anchor}"' in text, link


def test_a_teachers_text_stays_text(visit, chromium):
    find = visit("chapter-one-i.html")
    assert find("h1").text == "1. One <i>"
    assert HOSTILE in find("main > p").text
    assert find("figcaption").text == HOSTILE
    assert chromium.find_elements("css selector", "[href^=javascript], main script") == []


def test_a_term_leads_to_the_glossary_and_a_figures_address_to_its_chapter(visit, chromium):
    visit("chapter-one-i.html")("strong a").click()
    assert chromium.find_element("css selector", ":target").text == "line"
    find = visit("lines-join.html")
    assert find(":target").get_attribute("data-page") == "lines/join"


def test_without_javascript_there_are_pictures_questions_and_every_step(visit, chromium):
    chromium.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        find = visit("chapter-one-i.html")
        assert find(".cards img").get_property("naturalWidth") > 0
        assert find(".cards h4").text in find(".cards img").get_property("alt")
        assert "Not so." not in find(".question").text
        find(".answer label").click()
        assert "No. Not so." in " ".join(find(".question").text.split())

        find = visit("chapter-two.html")
        steps = chromium.find_elements("css selector", "details .step")
        assert len(steps) > 2
        assert all(one.is_displayed() for one in steps)
        assert "nearfar exercise perspective" in find(".exercise").text
        assert measure_overflow(chromium) == []
    finally:
        chromium.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


def test_in_print_a_derivation_has_every_step(visit, chromium):
    visit("chapter-two.html")
    chromium.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        shown = [one for one in chromium.find_elements("class name", "step") if one.is_displayed()]
        assert len(shown) == len(chromium.find_elements("css selector", "details .step"))
    finally:
        chromium.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_without_clip_control_the_cure_is_logarithmic_depth(cli, monkeypatch):
    query = Driver.query
    monkeypatch.setattr(Driver, "query", lambda gl: replace(query(gl), clip_control=False))
    Path("own.md").write_text("```{figure} lakeside/cure\n```")
    assert cli("lessons own.md --export site --theme light --still")[::2] == (0, "")
    assert "this driver lacks clip control" in Path("site/index.html").read_text("utf-8")
    assert "color-scheme: light;" in Path("site/site.css").read_text("utf-8")[:50]


def test_ctrl_c_leaves_nothing(cli, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("nearfar.course.site.export.draw_figure", interrupt)
    assert cli("lessons --export site --still")[0] == 130
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--export .", "not an earlier export"),
        ("--export notes.txt", "not a folder"),
        ("--export a/b", "no folder a"),
        ("--export=", "it is empty"),
        ("--theme light", "add --export"),
        ("--still", "add --export"),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(cli, monkeypatch, arguments, cause):
    monkeypatch.delattr("nearfar.course.site.export.Renderer")
    Path("notes.txt").touch()
    status, _, errors = cli(f"lessons {arguments}")
    assert status == 2
    assert cause in errors
