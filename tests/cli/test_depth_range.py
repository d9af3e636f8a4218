"""`explain`, `matrix` and `depth` agree on the depth range that a matrix was made for."""

import json

import numpy as np
import pytest
from pyglm import glm

FLIP_Y = glm.scale((1, -1, 1))
# Each matrix, its range, and the encoding of its buffer.
MATRICES = {
    "OpenGL": (glm.perspectiveRH_NO(1, 1.5, 0.3, 70), "-1..1", "standard"),
    "WebGPU": (glm.perspectiveRH_ZO(1, 1.5, 0.3, 70), "0..1", "zero-to-one"),
    "OpenGL, y down": (FLIP_Y * glm.perspectiveRH_NO(1, 1.5, 0.3, 70), "-1..1", "standard"),
    "Vulkan, fitted": (FLIP_Y * glm.perspectiveRH_ZO(1, 1.5, 0.31379, 70), "0..1", "zero-to-one"),
    "Direct3D, fitted": (glm.perspectiveLH_ZO(1, 1.5, 0.31379, 70), "0..1", "zero-to-one"),
    "reversed": (glm.perspectiveRH_ZO(1, 1.5, 70, 0.3), "0..1", "reversed"),
    "OpenGL, swapped": (glm.perspectiveRH_NO(1, 1.5, 70, 0.3), "-1..1", "standard"),
    "orthographic": (glm.orthoRH_ZO(-2, 2, -1, 1, 0.3, 70), "0..1", "zero-to-one"),
}


def convert(cli, matrix, value, options=""):
    command = f"depth --json --value {value} {options} --projection"
    return json.loads(cli(command, np.array(matrix).tolist())[1])


@pytest.mark.parametrize("name", MATRICES)
def test_all_three_commands_give_the_same_range(cli, name):
    matrix, clip, encoding = MATRICES[name]
    text = np.array(matrix).tolist()
    notes = json.loads(cli("explain --json", text)[1])["notes"]
    assert f"probably made for {clip}," in " ".join(notes)
    low = clip.removesuffix("..1")
    converted = cli("matrix --projection", text)[1]
    assert f"z from {low} to 1;" in converted or f"z from 1 to {low};" in converted

    point = matrix * glm.vec4(0, 0, 5 if "Direct3D" in name else -5, 1)
    value = point.z / point.w if clip == "0..1" else (point.z / point.w + 1) / 2
    record = convert(cli, matrix, value, f"--encoding {encoding}")
    assert (record["depth"], record["warnings"]) == (pytest.approx(5, rel=1e-5), [])
    wrong = "" if clip == "0..1" else "--encoding zero-to-one"
    (warning,) = convert(cli, matrix, value, wrong)["warnings"]
    assert f"probably made for {clip}," in warning
    assert warning.endswith(f"try --encoding {encoding}.")


def test_a_matrix_that_does_not_tell_gets_both_readings_until_one_is_chosen(cli):
    matrix = glm.infinitePerspective(1, 1.5, 0.5)
    (warning,) = convert(cli, matrix, 0.5)["warnings"]
    assert "-1..1 is assumed, with near 0.5 and" in warning
    assert "Under 0..1 it has near 1 and" in warning
    for encoding in ("standard", "zero-to-one", "linear"):
        assert convert(cli, matrix, 0.5, f"--encoding {encoding}")["warnings"] == []
