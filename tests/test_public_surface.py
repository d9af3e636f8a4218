"""What has been released keeps working: names, parameters, flags, lessons and JSON keys.

public_surface.txt lists them, one a line. Add a line for each addition. Never remove one.
"""

import inspect
import json
from pathlib import Path

import nearfar
from nearfar.cli.main import NAMES, load_command
from nearfar.course.loading import load_topics
from tests.support.models import KIOSK
from tests.support.shapes import card

PINNED = (Path(__file__).parent / "public_surface.txt").read_text("utf-8").splitlines()
JSON_COMMANDS = [
    ("render --size 32x24 -o a.png --depth d.png", KIOSK),
    ("check --size 160x90 --camera careless", KIOSK, "missing.obj"),
    ("check --size 160x90 twins.obj",),
    ("fix twins.obj -o fixed.obj",),
    ("compare a.png a.png",),
    ("info", KIOSK),
    ("precision --at 5 --gap 0.1",),
    ("matrix",),
    ("trace 1,2,-3",),
    ("explain 1,0,0,0,0,1,0,0,0,0,-1,-0.2,0,0,-1,0 --size 64x48",),
    ("explain --view-matrix 1,0,0,0,0,1,0,0,0,0,1,-5",),
    ("explain 1,0,0,0,0,1,0,0,0,0,-1,-0.2,0,0,-1,0 --view-matrix 1,0,0,0,0,1,0,0,0,0,1,-5",),
    ("unproject 1,2",),
    ("scenes",),
    ("lessons",),
    ("exercise",),
    ("exercise perspective",),
    ("exercise perspective perspective.py",),
    ("depth d.png --encoding linear",),
    ("depth --value 0.5",),
    ("doctor",),
    ("inspect", Path(__file__).parents[1] / "examples" / "black_screen.py"),
]


def pinned(kind):
    return {line.removeprefix(f"{kind} ") for line in PINNED if line.startswith(f"{kind} ")}


def find(path):
    found = nearfar
    for name in path.split("."):
        found = getattr(found, name)
    return found


def describe_parameters(path):
    for index, one in enumerate(inspect.signature(find(path)).parameters.values()):
        position = index if one.kind is one.POSITIONAL_OR_KEYWORD else "keyword"
        default = "required" if one.default is one.empty else repr(one.default)
        yield f"{path} {one.name} {position} {default}"


def list_names():
    modules = {"": nearfar, "geometry.": nearfar.geometry, "testing.": nearfar.testing}
    return {prefix + name for prefix, module in modules.items() for name in module.__all__}


def list_flags():
    return {
        f"{name} {flag}"
        for name in NAMES
        for one in load_command(name).params
        for flag in (*one.opts, *one.secondary_opts)
        if flag.startswith("-")
    }


def list_keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from list_keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from list_keys(item, path)


def list_json_keys(cli):
    Path("twins.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 3\n")
    return {
        key
        for line, *more in JSON_COMMANDS
        for record in cli(f"{line} --json", *more)[1].splitlines()
        for key in list_keys(json.loads(record), line.split()[0])
    }


def list_lessons(cli):
    records = [json.loads(line) for line in cli("scenes --json")[1].splitlines()]
    return {
        f"{record['name']} {topic} {','.join(names)}".rstrip()
        for record in records
        for topic in record["topics"]
        for names in [[one["name"] for one in record["parameters"] if one["topic"] == topic]]
    }


def make_instances(renderer):
    scene = nearfar.Scene([card(5), card(5)])
    findings = nearfar.check(scene, nearfar.Camera(), size=(32, 24))
    return {
        "Camera": nearfar.Camera(),
        "Finding": findings[0],
        "Findings": findings,
        "Fix": findings[0].fix,
        "Frame": renderer.render(scene, outputs=("color", "depth", "depth_buffer", "ids")),
        "Intrinsics": nearfar.Intrinsics(1, 1, 0, 0, (2, 2)),
        "Mesh": scene.objects[0],
        "Observer": nearfar.Observer(),
        "Renderer": renderer,
        "Scene": scene,
        "Split": nearfar.Split(),
    }


def test_names():
    assert list_names() == pinned("name")
    assert all(map(find, list_names()))


def test_parameters():
    paths = {line.split()[0] for line in pinned("parameter")}
    real = {line for path in paths for line in describe_parameters(path)}
    assert pinned("parameter") - real == set()
    assert [line for line in real - pinned("parameter") if line.endswith("required")] == []


def test_attributes(renderer):
    instances, pairs = make_instances(renderer), [line.split() for line in pinned("attribute")]
    assert {kind for kind, _ in pairs} == instances.keys()
    assert [(kind, name) for kind, name in pairs if not hasattr(instances[kind], name)] == []


def test_flags():
    assert list_flags() == pinned("flag")


def test_json_keys(cli):
    assert list_json_keys(cli) == pinned("json")


def test_lessons(cli):
    """A new page needs no line until it is released. The topics' order decides which one opens."""
    assert pinned("lesson") - list_lessons(cli) == set()
    for name, *topics in map(str.split, pinned("topics")):
        assert list(load_topics(name))[: len(topics)] == topics
