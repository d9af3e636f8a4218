import numpy as np

import nearfar
from nearfar.scene.scene import get_trimmed_bounds


def make_scene(points):
    return nearfar.Scene([nearfar.Mesh(points, np.arange(len(points)).reshape(-1, 3))])


def test_trimmed_bounds_drop_outliers_and_keep_a_compact_model_whole():
    points = np.random.default_rng(0).uniform((-4, -1, 0), (4, 1, 0.1), (3000, 3))
    compact = make_scene(points)
    assert (get_trimmed_bounds(compact) == compact.bounds).all()

    low, high = get_trimmed_bounds(make_scene(np.vstack([points, 1000 * np.eye(3) + 0.05])))
    assert (low == compact.bounds[0]).all()
    assert (compact.bounds[1] <= high).all()
    assert (high < compact.bounds[1] + 1.2).all()
