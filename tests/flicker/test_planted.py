"""Planted faults are found, and their clean twins are not. `./run bench checking` tries more."""

import pytest

from nearfar.flicker.examination import examine
from nearfar.flicker.findings import Shot
from nearfar.gpu.renderer import pipeline_of
from nearfar.scene.view import View
from tests.support.planted import FAULTS, FORMATS, SIZE, judged, trial


@pytest.mark.parametrize("planted", [True, False])
@pytest.mark.parametrize("fault", FAULTS)
def test_nothing_is_missed_and_nothing_is_false(renderers, tmp_path, fault, planted):
    with pipeline_of(renderers(size=SIZE)) as pipeline:
        for seed, kind in enumerate(FORMATS * 2):
            case = trial(seed, fault, kind, planted, tmp_path)
            found = examine(pipeline, case.scene, [Shot("it", View(case.camera, SIZE))]).findings
            assert judged(found, case.expected) == ([], []), (seed, kind)
