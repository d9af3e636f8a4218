"""Load a file dropped on the window, in a background thread so that drawing continues."""

import threading
from dataclasses import replace
from pathlib import Path

from nearfar.errors import NearfarError
from nearfar.formats.models import detect_format, read_model
from nearfar.scene.facing import culling_warnings
from nearfar.scene.scene import Scene
from nearfar.utils.text import printable
from nearfar.viewer.state import State, with_scene

ERROR_SECONDS = 12.0  # an error takes longer to read than other messages


class FileDrop:
    def __init__(self, paths: list[str]) -> None:
        """Start loading the first model. The other paths are usually its materials and textures."""
        self._path = next(filter(detect_format, map(Path, paths)), Path(paths[0]))
        self._progress = 0.0
        self._result: Scene | str = "reading it failed."
        self._thread = threading.Thread(target=self._load, daemon=True)
        self._thread.start()

    def _load(self) -> None:
        try:
            scene = read_model(self._path, lambda done: setattr(self, "_progress", done))
            scene.default_camera()  # raises if the model is too large to frame
            self._result = scene
        except NearfarError as error:
            self._result = str(error)
        except MemoryError:
            self._result = f"there is not enough memory to open {self._path}."

    def poll(self, state: State) -> tuple[State, "FileDrop | None"]:
        """Return the updated state, with this object while it is loading and None afterwards."""
        name = printable(self._path.name)
        if self._thread.is_alive():
            return state.with_message(f"Reading {name}: {self._progress:.0%}"), self
        if isinstance(self._result, str):
            message = printable(self._result[0].upper() + self._result[1:])
            return replace(state.with_message(message), message_left=ERROR_SECONDS), None
        state = with_scene(state, self._result, str(self._path))
        warnings = [*culling_warnings(state.scene, state.view), *state.scene.warnings]
        more = (
            f" 'nearfar info' lists {len(warnings) - 1} more warnings." if len(warnings) > 1 else ""
        )
        return state.with_message(printable(f"Opened {name}. {''.join(warnings[:1])}{more}")), None
