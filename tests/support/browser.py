"""Read and use the site in a headless Chromium."""

import json
import time

import pytest
from selenium.webdriver import Keys

from bench.chromium import launch, list_missing

TIMEOUT = 90  # seconds, since Python must first start in the page


def start_chromium(*flags):
    if missing := list_missing():
        pytest.skip(f"this needs {' and '.join(missing)}")
    return launch(*flags)


def take_requests(browser):
    """Return the addresses that pages have asked for since the last call."""
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    return [one["request"]["url"] for one in sent]


def measure_overflow(browser):
    """Return the start of whatever is wider than its box, which includes the page itself."""
    return browser.execute_script(
        """return [...document.querySelectorAll("html, .formula, .wide, pre")]
            .filter(one => one.scrollWidth > one.clientWidth + 1)
            .map(one => one.textContent.slice(0, 60))"""
    )


def wait_for(condition, description):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting until {description}"
        time.sleep(0.02)
    return result


class FigureOnPage:
    """A figure, scrolled into view."""

    def __init__(self, browser, anchor):
        self.browser, self.element = browser, browser.find_element("id", anchor)
        browser.execute_script("arguments[0].scrollIntoView()", self.element)

    def find(self, selector):
        return self.element.find_element("css selector", selector)

    def wait_until_live(self):
        def has_settled():
            assert "cannot" not in self.find(".status").text, self.find(".status").text
            return self.element.get_attribute("data-live") is not None

        wait_for(has_settled, "the figure is live")
        return self

    @property
    def text(self):
        return " ".join(self.find(".cards").get_property("textContent").split())

    def read(self, name):
        return self.find(f"[name='{name}']").get_property("value")

    def type(self, name, value):
        field = self.find(f"[name='{name}']")
        field.send_keys(Keys.CONTROL, "a")
        field.send_keys(str(value), Keys.ENTER)

    def expect(self, text):
        wait_for(lambda: text in self.text, f"it says {text!r}")

    def copy_canvas(self):
        return self.browser.execute_script("return arguments[0].toDataURL()", self.find("canvas"))

    def count_colors(self):
        script = """const [canvas] = arguments;
            const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            return new Set(new Uint32Array(data.buffer)).size;"""
        return self.browser.execute_script(script, self.find("canvas"))
