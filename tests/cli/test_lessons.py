import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import nearfar
from nearfar.course.contents import LESSONS

SMALL = (480, 300)


@pytest.fixture
def picture(cli):
    def render(line):
        status, _, errors = cli(f"render {line} --size 480x300 -o page.png")
        assert (status, errors) == (0, "")
        with Image.open("page.png") as image:
            return np.asarray(image)

    return render


def test_scenes_lists_every_parameter_with_a_valid_default(cli):
    records = [json.loads(line) for line in cli("scenes --json")[1].splitlines()]
    assert [record["name"] for record in records] == ["town", *LESSONS]
    for record in records:
        for one in record["parameters"]:
            settings = {"topic": one["topic"], one["name"]: one["default"]}
            assert nearfar.load(record["name"], settings=settings).name == record["name"]
    assert "topic=cone: tilt (0 to 90), height (0 to 1.5)" in cli("scenes conics")[1]


def test_set_finds_the_topic_and_draws_what_the_api_does(picture, renderers):
    scene = nearfar.load("clipping", settings={"topic": "alpha", "p2": (-1, -2), "keep": "both"})
    expected = renderers(size=SMALL).render(scene).color
    assert (picture("clipping --set p2=-1,-2 --set Keep=BOTH") == expected).all()


def test_time_animates_a_lesson_and_near_sets_its_parameter(picture, cli):
    assert (picture("conics --time 3.5") == picture("conics --set k=3")).all()
    assert (picture("two-planes --near 400") == picture("two-planes --set near=400")).all()
    lines = (cli(f"render two-planes --time {time} --json --size 64x64")[1] for time in (0, 2, 4))
    nears = [json.loads(line)["near"] for line in lines]
    assert nears[0] < nears[1] < nears[2]


def test_an_ignored_option_gives_a_warning(cli):
    assert "--fov has no effect" in cli("render frustum --set travel=1 --fov 90 --json")[2]


def test_morph_implies_observer(picture):
    assert (picture("frustum --morph 0") == picture("frustum --observer")).all()
    assert (picture("frustum --morph 1") != picture("frustum --observer")).any()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("conics --set q=1", ["no topic with 'q'", "k (0 to 3)", "tilt (0 to 90)"]),
        ("conics --set k=1 --set tilt=1", ["'k' and 'tilt'", "topic=cone"]),
        ("conics --set k=4", ["k cannot be '4'", "0 to 3"]),
        ("conics --set k=nan", ["0 to 3"]),
        ("conics --set k=0,5", ["0 to 3"]),
        ("conics --set k", ["0 to 3"]),
        ("conics --set topic=oval", ["map|cone|signs"]),
        ("picket-fence --set picket=1.5", ["integer 1 to 12", "spacing (0.5 to 2)"]),
        ("lines --set p=1", ["X,Y within"]),
        ("cube --set column=q", ["w|x|y|z"]),
        ("frustum --set topic=popping --set near=2", ["this topic has no 'near'"]),
        ("two-planes --set near=2 --near 3", ["given twice"]),
        ("town --set k=1", ["has no parameters"]),
        ("cube --ortho 3", ["perspective camera"]),
        ("cube --split near=1", ["no split screen"]),
        ("town --morph 1.5", ["from 0 to 1"]),
        ("conic", ["did you mean 'conics'"]),
    ],
)
def test_a_bad_setting_lists_what_is_valid(cli, line, words):
    status, output, errors = cli(f"render {line} -o page.png")
    assert (status, output, errors.count("\n"), Path("page.png").exists()) == (2, "", 1, False)
    assert [word for word in words if word not in errors] == []
