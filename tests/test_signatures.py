"""Each call that the manual shows has the parameters and defaults of the code."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import nearfar

OWNERS = (
    *(
        nearfar,
        nearfar.testing,
        nearfar.Renderer,
        nearfar.Scene,
        nearfar.Camera,
        nearfar.Intrinsics,
        nearfar.Frame,
    ),
    nearfar.geometry,
)
SHOWN = [
    call
    for page in ("python", "geometry", "testing")
    for call in re.findall(
        r"`(?:Camera\.)?(\w+)\(([^`]*)\)`",
        (Path(__file__).parents[1] / "docs" / f"{page}.md").read_text("utf-8"),
    )
]


@pytest.mark.parametrize(("name", "parameters"), SHOWN, ids=[name for name, _ in SHOWN])
def test_the_manual_shows_the_real_signature(name, parameters):
    function = next(filter(callable, (getattr(owner, name, None) for owner in OWNERS)))
    real = {k: v for k, v in inspect.signature(function).parameters.items() if k != "self"}
    shown = ast.parse(f"def f({parameters}): pass").body[0].args
    by_position = [k for k, v in real.items() if v.kind is v.POSITIONAL_OR_KEYWORD]
    assert [one.arg for one in shown.args] == by_position
    defaults = [*zip(shown.args[::-1], shown.defaults[::-1], strict=False)]
    for one, node in [*defaults, *zip(shown.kwonlyargs, shown.kw_defaults, strict=True)]:
        assert ast.literal_eval(node) in (..., real[one.arg].default), one.arg
