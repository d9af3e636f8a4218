"""WebGL's functions, with as few calls into JavaScript as possible, since each is slow."""

from collections.abc import Callable
from typing import Any

# Calling one of these again with the arguments of its last call changes nothing.
STATE_SETTERS = {
    "activeTexture", "bindFramebuffer", "bindVertexArray", "depthFunc", "polygonOffset", "scissor",
    "useProgram", "viewport",
}  # fmt: skip


class Functions:
    """It stands for a WebGL context, and skips any call that sets what is set already."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._enabled: set[int] = set()

    def __getattr__(self, name: str) -> Any:
        function = getattr(self._context, name)
        if name in STATE_SETTERS:
            function = _skip_repeats(function)
        setattr(self, name, function)  # so that it is fetched once
        return function

    def enable(self, capability: int) -> None:
        if capability not in self._enabled:
            self._enabled.add(capability)
            self._context.enable(capability)

    def disable(self, capability: int) -> None:
        """All that nearfar uses are off in a new context."""
        if capability in self._enabled:
            self._enabled.remove(capability)
            self._context.disable(capability)


def _skip_repeats(function: Callable[..., None]) -> Callable[..., None]:
    last: tuple[object, ...] = ()

    def call(*arguments: object) -> None:
        nonlocal last
        if arguments != last:
            last = arguments
            function(*arguments)

    return call
