"""Render in a forked process, and print what happened: python -m tests.support.forked PARENT."""

import os
import signal
import sys

import moderngl

import nearfar
from nearfar.gpu import forking
from tests.support.shapes import CENTER, SIZE, card, draw


def attempt(make_renderer):
    try:
        with make_renderer() as renderer:
            print(draw(renderer, card(5)).depth[CENTER], flush=True)
    except nearfar.OpenGLError as error:
        print(error, flush=True)


def main(parent):
    renderer = None
    if parent == "moderngl":
        forking.PATIENCE = 0.5
        framebuffer = moderngl.create_context(standalone=True, backend="egl").simple_framebuffer(
            SIZE
        )
        framebuffer.clear()
        framebuffer.read()
    elif parent != "nothing":
        renderer = nearfar.Renderer(SIZE)
        draw(renderer, card(2))
        if parent == "closed":
            renderer.close()

    if not os.fork():
        signal.alarm(30)  # a hang ends with a failure
        attempt(lambda: nearfar.Renderer(SIZE))
        attempt(lambda: renderer if parent == "open" else nearfar.Renderer(SIZE))
        return
    assert os.wait()[1] == 0
    if parent == "open":
        assert draw(renderer, card(3)).depth[CENTER] == 3


if __name__ == "__main__":
    main(sys.argv[1])
