"""The search for coplanar pairs agrees with brute force, and its work stays near linear."""

from collections import Counter

import numpy as np
import pytest

import nearfar
from nearfar.diagnostics.coplanar import bvh
from nearfar.diagnostics.coplanar.polygons import overlap_areas
from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.faces import Faces
from nearfar.geometry.transforms import compose_trs, rotation
from tests.support.brute_force import find_overlaps
from tests.support.overlaps import square
from tests.support.planted import sheet
from tests.support.shapes import cube


def search(*meshes):
    return CoplanarSearch(Faces.in_scene_order(nearfar.Scene(meshes)))


def find_areas(*meshes):
    found, areas = search(*meshes), Counter()
    faces, pairs = found.faces, found.find_pairs()
    codes = faces.encode_paths(pairs.larger, pairs.smaller)
    sizes = overlap_areas(faces, pairs.smaller, pairs.larger)
    for code, opposed, area in zip(codes, pairs.opposed, sizes, strict=True):
        areas[faces.decode_paths(code), "opposite" if opposed else "same"] += area
    return areas


def fan(count, turns=1):
    angles = np.arange(count + 1) * 2 * np.pi * turns / count
    vertices = np.vstack([np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), (0, 0, 0)])
    return nearfar.Mesh(vertices, [(count + 1, k, k + 1) for k in range(count)], "fan")


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_brute_force_on_boxes_on_a_grid(seed):
    random = np.random.default_rng(seed)
    pose = compose_trs(random.normal(size=3), rotation(random.normal(size=3), seed))
    meshes = [
        cube(random.integers(-3, 4, 3), random.integers(1, 4, 3), name=str(k), transform=pose)
        for k in range(15)
    ]
    meshes.append(sheet("floor", (0, 0, 1), (5, 5), 9).instance("floor", pose))
    expected = find_overlaps(nearfar.Scene(meshes))
    assert len(expected) > 10
    assert find_areas(*meshes) == pytest.approx(expected)


@pytest.mark.parametrize("z", [1e-16, 4e-7, -3e-6])
def test_noise_round_zero_is_coplanar_and_a_small_real_gap_is_not(z):
    wall = square("wall", half=5)
    assert find_areas(wall, square("poster", z=z)) == {
        (("poster", "wall"), "same"): pytest.approx(4)
    }
    assert not find_areas(wall, square("poster", z=1e-4))
    assert not find_areas(square("ground", half=1e4), square("marking", z=1e-3))


def test_an_error_of_several_float32_steps_is_coplanar():
    z = np.float32(37.1)
    assert find_areas(square("wall", half=3, z=z), square("poster", z=z + 6 * np.spacing(z)))


def test_a_surface_that_winds_over_itself_is_searched():
    assert not find_areas(fan(100))
    assert sum(find_areas(fan(151, 1.5)).values()) == pytest.approx(np.pi / 2, rel=0.01)


def test_copies_and_slivers_do_not_give_a_quadratic_number_of_pairs():
    copies = search(nearfar.Mesh(np.eye(3), [(0, 1, 2)] * 10_000))
    pairs = copies.find_pairs()
    assert len(pairs.larger) < 10_010
    assert len(np.union1d(pairs.larger, pairs.smaller)) == 10_000
    slivers = search(fan(5000))
    tree, leaves = slivers.tree
    assert tree.find_pairs(slivers.groups[leaves]).size == 0
    assert copies.warnings == slivers.warnings == []


def test_a_heap_of_different_faces_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr(bvh, "MIN_PAIR_LIMIT", 10_000)
    heap = search(*(square("heap", (k / 1000, 0)) for k in range(300)))
    pairs = heap.find_pairs()
    assert len(pairs.larger) < 10_000
    assert len(np.union1d(pairs.larger, pairs.smaller)) > 500
    assert "may be missing" in heap.warnings[0]
