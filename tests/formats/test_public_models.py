"""Public files with known answers. Collected only if NEARFAR_MODELS names their folder."""

import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest

import nearfar

FOLDER = Path(os.environ["NEARFAR_MODELS"])
with (FOLDER / "expected.tsv").open(encoding="utf-8", newline="") as table:
    ROWS = list(csv.DictReader(table, delimiter="\t"))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["path"])
def test_a_model_has_the_expected_geometry_and_shows(cli, renderer, row):
    if "meshopt_compression" in row["exercises"]:
        pytest.importorskip("meshoptimizer", reason="run ./run install meshopt")
    status, output, _ = cli("info --json", FOLDER / row["path"])
    assert status == 0
    found, scene = json.loads(output), nearfar.load(FOLDER / row["path"])
    bounds = np.array([row["bounds_min"].split(), row["bounds_max"].split()], dtype=float)
    np.testing.assert_allclose(found["bounds"], bounds, atol=1e-3 * np.ptp(bounds, axis=0).max())
    if "only the bounds are binding" not in row["exercises"]:
        assert found["triangles"] == int(row["triangles"])
        assert found["area"] == pytest.approx(float(row["area"]), rel=1e-3)
    assert (renderer.render(scene, outputs="ids").ids >= 0).any()
