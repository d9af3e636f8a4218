import copy
import gc
import math
import pickle
import subprocess
import sys

import numpy as np
import psutil
import pytest

import nearfar
from nearfar.gpu import scene_renderer
from tests.support.shapes import CENTER, EVERYTHING, SIZE, card, cube, draw


def test_arrays_have_the_promised_shapes_types_and_empty_values(renderer):
    frame = draw(renderer, card(5))
    arrays = [getattr(frame, name) for name in EVERYTHING]
    assert [array.dtype for array in arrays] == [np.uint8, np.float32, np.float32, np.int32]
    assert [array.shape for array in arrays] == [(120, 160, 3), *[(120, 160)] * 3]
    assert [array[0, 0] for array in arrays[1:]] == [math.inf, 1, -1]
    assert frame.depth[CENTER] == pytest.approx(5, rel=2e-7)


def test_the_top_row_is_first_and_the_left_column_too(renderer):
    frame = draw(renderer, card(9, half=0.1), card(5, half=1, at=(-2, 1.5), color=(1, 0, 0)))
    top_left = (29, 38)
    assert (frame.ids[top_left], frame.ids[CENTER]) == (1, 0)
    assert frame.color[top_left][0] > 200 > 10 > frame.color[top_left][2]
    assert frame.depth[top_left] == pytest.approx(5)
    assert frame.depth_buffer[top_left] < 1


@pytest.mark.parametrize("output", EVERYTHING)
def test_each_output_alone_is_the_same_as_with_the_others(renderers, output):
    renderer, meshes = renderers(size=(37, 23)), (card(5, tilt=0.4), card(9, half=5))
    together = draw(renderer, *meshes)
    draw(renderer, card(1))
    alone = renderer.render(nearfar.Scene(meshes), nearfar.Camera(), [output])
    np.testing.assert_array_equal(getattr(alone, output), getattr(together, output))


def test_an_output_that_was_not_asked_for_says_how_to_get_it(renderer):
    frame = renderer.render(nearfar.Scene([]))
    assert np.isinf(frame.depth).all()
    with pytest.raises(nearfar.NearfarError, match="outputs="):
        _ = frame.ids


def test_a_frame_outlives_later_renders_and_its_renderer():
    with nearfar.Renderer(SIZE) as renderer:
        first = draw(renderer, card(5))
        draw(renderer, card(7))
    assert first.depth[CENTER] == pytest.approx(5)
    with pytest.raises(nearfar.NearfarError, match="closed"):
        draw(renderer, card(5))


def test_two_renderers_take_turns_and_one_outlives_the_other():
    scene = nearfar.Scene([card(5)])
    with nearfar.Renderer((40, 30)) as small:
        with nearfar.Renderer((80, 60)) as large:
            for renderer in (small, large, small, large):
                depth = renderer.render(scene, nearfar.Camera()).depth
                assert depth.shape[::-1] == renderer.size
                assert depth.min() == pytest.approx(5)
        assert small.render(scene, nearfar.Camera()).depth.min() == pytest.approx(5)


def test_closing_frees_the_memory():
    def resident_after(rounds):
        closed = []  # kept, so that only `close` can have freed anything
        for _ in range(rounds):
            with nearfar.Renderer((1500, 1500)) as renderer:
                draw(renderer, card(5))
            closed.append(renderer)
        return psutil.Process().memory_info().rss

    before, attachments = resident_after(4), 1500 * 1500 * 16
    assert resident_after(12) - before < 3 * attachments


GROWTH = """
import math, psutil, nearfar
from tests.support.shapes import SIZE, card, globe
renderer, scene = nearfar.Renderer(SIZE), nearfar.Scene([globe(1), card(5)])
for frames in (50, 500):
    for angle in range(frames):
        camera = nearfar.Camera((3 * math.sin(angle), 1, 3 * math.cos(angle)), (0, 0, 0))
        renderer.render(scene, camera, ("color", "depth", "depth_buffer", "ids"))
    print(psutil.Process().memory_info().rss)
"""


def test_memory_stays_flat_from_frame_to_frame(pytestconfig):
    """It has its own process, since zink 22.3 may leak once any other context was destroyed."""
    output = subprocess.check_output([sys.executable, "-c", GROWTH], cwd=pytestconfig.rootpath)
    before, after = map(int, output.split())
    assert after - before < 1e6  # a frame's arrays take 0.3e6


def test_a_scene_is_uploaded_once_and_freed_when_dropped(renderers, monkeypatch):
    events, renderer = [], renderers(size=(8, 8))

    class Counted(scene_renderer.GpuScene):
        def __init__(self, *arguments):
            events.append("upload")
            super().__init__(*arguments)

        def release(self):
            events.append("release")
            super().release()

    monkeypatch.setattr(scene_renderer, "GpuScene", Counted)
    scene = nearfar.Scene([card(5)])
    for near in (0.1, 0.2, 0.3):
        renderer.render(scene, nearfar.Camera(near=near))
    del scene
    gc.collect()
    renderer.render(nearfar.Scene([]))
    assert events == ["upload", "release", "upload"]


@pytest.mark.parametrize(
    ("double_sided", "cull", "seen"),
    [(False, None, False), (True, None, True), (True, True, False), (False, False, True)],
)
def test_back_faces_follow_the_mesh_unless_overruled(renderer, double_sided, cull, seen):
    frame = draw(renderer, card(5, double_sided=double_sided), eye=(0, 0, -9), cull=cull)
    assert (frame.ids[CENTER] == 0) == seen


def test_a_mirrored_mesh_keeps_its_outside_out(renderer):
    frame = draw(renderer, cube((0, 0, -5), transform=np.diag([-1, 1, 1, 1])))
    assert frame.depth[CENTER] == pytest.approx(4)


@pytest.mark.parametrize("y", [5, -5])
def test_looking_straight_up_or_down_just_works(renderer, y):
    assert draw(renderer, cube((0, y, 0)), target=(0, y, 0)).depth[CENTER] == pytest.approx(4)


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e9, 0), (1, 8178626.3)])
def test_the_picture_is_the_same_at_any_scale_and_place(renderer, scale, offset):
    def picture(scale, offset):
        place = np.array([1, 0, -1]) * offset
        pose = {"eye": place + scale * np.array([2, 1.5, 3]), "target": place}
        meshes = (
            cube(place, scale),
            cube((0, 0, 0), scale / 2),
        )  # the second keeps the origin in play
        return draw(renderer, *meshes, **pose, near=scale, far=9 * scale)

    home, away = picture(1, 0), picture(scale, offset)
    np.testing.assert_allclose(away.depth / scale, home.depth, rtol=1e-5)
    np.testing.assert_allclose(away.color, home.color, atol=1)


def test_the_depth_buffer_view_shows_the_buffer(renderer):
    frame = draw(renderer, card(4, tilt=1), near=2, far=9, view="depth-buffer")
    np.testing.assert_allclose(frame.color[..., 1], 255 * frame.depth_buffer, atol=0.51)


def test_the_depth_view_darkens_with_distance_and_keeps_black_for_nothing(renderer):
    grey = draw(renderer, card(4, tilt=1), view="depth").color[..., 0].astype(int)
    assert grey[0, 0] == 0
    assert (np.diff(grey[40:100:4, CENTER[1]]) > 0).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"size": (0, 10)}, "1 to 8192"),
        ({"size": (8193, 10)}, "1 to 8192"),
        ({"size": (1.5, 10)}, "integer"),
        ({"mapping": "upside-down"}, "choose from standard"),
        ({"depth_format": 12}, "choose from 16"),
    ],
)
def test_bad_settings_are_refused_by_name(arguments, cause):
    with pytest.raises(nearfar.NearfarError, match=cause):
        nearfar.Renderer(**arguments)


@pytest.mark.parametrize("outputs", [None, 3, [None]])
def test_outputs_that_are_not_names_are_refused(renderer, town, outputs):
    with pytest.raises(nearfar.InputError, match=r"output.*color"):
        renderer.render(town, outputs=outputs)


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy, copy.deepcopy])
def test_a_renderer_cannot_be_pickled_or_copied(renderer, duplicate):
    with pytest.raises(nearfar.InputError, match="make a new one in each process"):
        duplicate(renderer)
