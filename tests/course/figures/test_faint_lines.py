"""No idea rests on a faint line."""

import numpy as np
import pytest

import nearfar
from nearfar.render.diagrams.marks import Stroke
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.scene.view import View
from nearfar.utils.theme import FAINT, GRID
from tests.support.pages import PAGE_SIZE, PAGES


def is_square_grid(stroke):
    """Return True if every line is parallel to one of two axes."""
    moves = np.diff(stroke.points, axis=1) != 0
    return (moves.sum(axis=-1) == 1).all() and moves.any(axis=(0, 1)).sum() == 2


@pytest.mark.parametrize(("name", "topic"), PAGES)
def test_only_the_grid_of_a_plane_in_space_is_faint(name, topic):
    scene = nearfar.load(name, settings={"topic": topic})
    for pane in scene.figure(View(scene.default_camera(), PAGE_SIZE)).panes:
        faint = [m for m in pane.marks if isinstance(m, Stroke) and m.color in (FAINT, GRID)]
        assert all(isinstance(pane, Pane3D) and is_square_grid(stroke) for stroke in faint)
