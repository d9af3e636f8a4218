"""Run the real window on a private X server, and drive it with xdotool."""

import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import numpy as np
from PIL import Image, ImageGrab
from Xlib import X, Xatom
from Xlib.display import Display
from Xlib.protocol import event

TIMEOUT = 40  # seconds; only a failing test waits this long


def wait_until(condition, what):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting until {what}"
        time.sleep(0.05)
    return result


@contextmanager
def x_server(size="1700x1500", dpi=None):
    reading, writing = os.pipe()
    options = f"-displayfd {writing} -screen 0 {size}x24 -nolisten tcp -noreset".split()
    server = subprocess.Popen(["Xvfb", *options], pass_fds=[writing], stderr=subprocess.DEVNULL)
    os.close(writing)
    try:
        with os.fdopen(reading) as pipe:
            number = pipe.readline().strip()
        assert number, "Xvfb did not start"
        if dpi:
            with closing(Display(f":{number}")) as x:
                setting = f"Xft.dpi:\t{dpi}\n".encode()
                x.screen().root.change_property(Xatom.RESOURCE_MANAGER, Xatom.STRING, 8, setting)
                x.sync()
        yield f":{number}"
    finally:
        server.terminate()
        server.wait()


def make_environment(display):
    """Select llvmpipe, the only driver that Xvfb can show. Headless contexts use it via GLX."""
    software = {"GALLIUM_DRIVER": "llvmpipe", "__EGL_VENDOR_LIBRARY_FILENAMES": "/none"}
    return os.environ | software | {"DISPLAY": display}


def render_on(display, folder, *arguments):
    command = [sys.executable, "-m", "nearfar", "render", *arguments, "-o", "shot.png"]
    subprocess.run(command, cwd=folder, env=make_environment(display), check=True)
    with Image.open(folder / "shot.png") as image:
        return np.asarray(image)


def next_event(x, **wanted):
    found = x.pending_events() and x.next_event()
    return all(getattr(found, k, None) == v for k, v in wanted.items()) and found


def answer_selection_request(x, text):
    request = wait_until(lambda: next_event(x, type=X.SelectionRequest), "it asks for the text")
    request.requestor.change_property(request.property, request.target, 8, text.encode())
    fields = ("time", "requestor", "selection", "target", "property")
    request.requestor.send_event(event.SelectionNotify(**{k: getattr(request, k) for k in fields}))


class Window:
    def __init__(self, display, folder, *arguments, prelude="pass", script=None):
        self.display, self.environment = display, make_environment(display)
        self.log = folder / "errors.txt"
        command = [sys.executable, "-c", f"{prelude}; import nearfar.__main__", *arguments]
        command = [sys.executable, script] if script else command
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, cwd=folder, env=self.environment, stderr=log)

    def wait_until_open(self):
        self.id = wait_until(lambda: self.do("search", "--name", "^near(far:)? "), "a window opens")
        self.do("windowfocus", "--sync", self.id)

    def do(self, *arguments):
        assert self.process.poll() is None, f"The window closed: {self.log.read_text()}"
        command = ["xdotool", *map(str, arguments)]
        options = {"env": self.environment, "capture_output": True, "timeout": TIMEOUT}
        return subprocess.run(command, text=True, **options).stdout.strip()

    def point(self, x, y):
        self.do("mousemove", "--window", self.id, x, y)

    def drag(self, start, end):
        self.point(*start)
        self.do("mousedown", 1, "sleep", 0.3)
        self.point(*end)
        self.do("sleep", 0.3, "mouseup", 1)

    @property
    def title(self):
        return self.do("getwindowname", self.id)

    def expect_title(self, text):
        wait_until(lambda: text in self.title, f"the title has {text!r}")

    def _read_geometry(self, *command):
        lines = self.do(*command).splitlines()
        return {name: int(value) for name, value in (line.split("=") for line in lines)}

    def find_size(self):
        """Look the window up by its title, since full screen replaces it with a new one."""
        box = self._read_geometry("search", "--name", "^nearfar", "getwindowgeometry", "--shell")
        return box.get("WIDTH"), box.get("HEIGHT")

    def pixels(self):
        box = self._read_geometry("getwindowgeometry", "--shell", self.id)
        corners = (box["X"], box["Y"], box["X"] + box["WIDTH"], box["Y"] + box["HEIGHT"])
        return np.asarray(ImageGrab.grab(corners, xdisplay=self.display))

    def quit(self):
        self.do("key", "Escape")
        return self.process.wait(TIMEOUT)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def clipboard(self):
        with closing(Display(self.display)) as x:
            reader, atom = x.screen().root.create_window(0, 0, 1, 1, 0, 0), x.intern_atom
            wait_until(lambda: x.get_selection_owner(atom("CLIPBOARD")), "something is copied")
            reader.convert_selection(atom("CLIPBOARD"), atom("UTF8_STRING"), atom("TEXT"), 0)
            text = wait_until(
                lambda: reader.get_full_property(atom("TEXT"), X.AnyPropertyType), "it is pasted"
            )
            return text.value.decode()

    def paste(self, text):
        """Copy the text as another program would, and press Ctrl+V."""
        with closing(Display(self.display)) as x:
            owner = x.screen().root.create_window(0, 0, 1, 1, 0, 0)
            owner.set_selection_owner(x.intern_atom("CLIPBOARD"), X.CurrentTime)
            x.sync()
            self.do("key", "ctrl+v")
            answer_selection_request(x, text)
            x.sync()

    def drop(self, *paths):
        """Drop files on the window, as a file manager does, with the XDND protocol."""
        with closing(Display(self.display)) as x:
            source, atom = x.screen().root.create_window(0, 0, 1, 1, 0, 0), x.intern_atom
            source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
            target = x.create_resource_object("window", int(self.id))
            messages = {
                "XdndEnter": (5 << 24, atom("text/uri-list")),
                "XdndPosition": (0, 0),
                "XdndDrop": (0, 0),
            }
            for name, values in messages.items():
                data = (32, [source.id, *values, 0, 0])
                target.send_event(
                    event.ClientMessage(window=target, client_type=atom(name), data=data)
                )
            x.flush()
            answer_selection_request(x, "".join(f"{path.as_uri()}\r\n" for path in paths))
            wait_until(lambda: next_event(x, client_type=atom("XdndFinished")), "it ends the drop")
