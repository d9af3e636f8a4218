"""Time the live site in Chromium, and compare a slider's step with the window's."""

import tempfile
import time
from pathlib import Path
from statistics import median

from selenium import webdriver

import nearfar
from bench.chromium import launch, list_missing, serve, set_screen
from bench.pages import TIMES, list_animated, redraw
from bench.timing import seconds
from nearfar.course.loading import open_lesson
from nearfar.course.own_course import open_course
from nearfar.course.site.export import export_site

SIZE = (1280, 720)
STARTS = 3
# WebGL on the driver that the window uses, and the page itself composited without it.
SAME_DRIVER = ("--use-angle=gl-egl", "--ignore-gpu-blocklist", "--disable-gpu-compositing")
WAIT_UNTIL_LIVE = """
    const [id, done] = arguments, figure = document.getElementById(id);
    figure.scrollIntoView();
    const check = () => "live" in figure.dataset ? done(performance.now()) : setTimeout(check, 10);
    check();"""
# A step ends when its frame is on the page, which also updates the slider's description.
TIME_STEPS = """
    const [id, name, values, done] = arguments, times = [];
    const field = document.getElementById(`${id}.${name}`), slider = field.previousElementSibling;
    let finish;
    new MutationObserver(() => finish()).observe(slider, {attributeFilter: ["aria-valuetext"]});
    (async () => {
        for (const value of values) {
            const start = performance.now();
            field.value = value;
            field.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
            await new Promise(resolve => finish = resolve);
            times.push(performance.now() - start);
            await new Promise(requestAnimationFrame);
        }
        done(times);
    })();"""


def time_start(browser: webdriver.Chrome, address: str, anchor: str) -> float:
    browser.get("about:blank")
    browser.get(address)
    return float(browser.execute_async_script(WAIT_UNTIL_LIVE, anchor)) / 1000


def time_steps(
    browser: webdriver.Chrome, renderer: nearfar.Renderer, name: str, topic: str
) -> tuple[float, float]:
    """Return the median milliseconds of the page and of the window, for the same values."""
    lesson, anchor = open_lesson(name, {"topic": topic}), f"{name}-{topic}"
    browser.execute_async_script(WAIT_UNTIL_LIVE, anchor)
    time.sleep(0.2)  # for any neighbour that has come into view
    animated = lesson.topic.animated
    values = [lesson.advance(moment).topic.values[animated] for moment in TIMES]
    on_page = browser.execute_async_script(TIME_STEPS, anchor, animated, values)
    browser.execute_script("scrollTo(0, 0)")  # out of view, it is not refined meanwhile
    in_window = [1000 * seconds(redraw, renderer, lesson, moment) for moment in TIMES]
    return median(on_page[1:]), median(in_window[1:])


def main() -> None:
    if missing := list_missing():
        print(f"  This needs {' and '.join(missing)}.")
        return
    pages = sorted(list_animated(), key=lambda page: page != ("frustum", "pinhole"))
    with tempfile.TemporaryDirectory() as folder, nearfar.Renderer(SIZE) as renderer:
        source, site = Path(folder, "course.md"), Path(folder, "site")
        source.write_text("".join("```{{figure}} {}/{}\n```\n".format(*page) for page in pages))
        if warnings := export_site(site, open_course(source)).warnings:
            raise SystemExit(warnings[0])
        with serve(site) as address, launch(*SAME_DRIVER) as browser:
            browser.set_script_timeout(120)
            set_screen(browser, *SIZE)
            starts = [time_start(browser, address, "frustum-pinhole") for _ in range(STARTS)]
            steps = {page: time_steps(browser, renderer, *page) for page in pages}
    print(f"  Until the first figure is live: {starts[0]:.1f} s, and again {min(starts[1:]):.1f} s")
    ratios = {"/".join(page): ours / window for page, (ours, window) in steps.items()}
    worst = max(ratios, key=ratios.__getitem__)
    print(
        f"  A slider's step, on the median page: {median(one for one, _ in steps.values()):.1f} ms"
    )
    print(f"  As a ratio to the window: median {median(ratios.values()):.2f}")
    print(f"  The worst, {worst}: {ratios[worst]:.2f}")
    print(
        f"  At most twice the window's: {sum(one <= 2 for one in ratios.values())} of {len(ratios)}"
    )
