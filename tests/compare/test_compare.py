"""`nearfar compare`, on real renders and on files as other programs save them."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from nearfar.formats.depth_png import encode_depth_png
from tests.support.screenshots import BASELINES
from tests.support.shapes import card, cube, draw, floor, globe

PINK, GOLD = (255, 31, 176), (255, 200, 87)


@pytest.fixture(scope="module")
def lookout():
    with Image.open(BASELINES / "lookout.png") as image:
        return np.asarray(image)


@pytest.fixture
def yard(renderers):
    """Render a sphere and a tilted card on a floor, with any extra meshes."""

    def render(*more, offset=0.0):
        meshes = floor(1, 50), globe(1, (offset - 2, 0, -6)), card(7, 1, 0.6, at=(2, offset)), *more
        return draw(renderers(size=(640, 360)), *meshes)

    return render


@pytest.fixture
def compare(cli):
    """Save and compare two arrays, and return the exit status and the JSON."""

    def run(a, b, options=""):
        names = [f"{name}.{'png' if np.ndim(a) == 3 else 'npy'}" for name in "ab"]
        for name, values in zip(names, (a, b), strict=True):
            if np.ndim(a) == 3:
                Image.fromarray(values).save(name, compress_level=0)
            else:
                np.save(name, values)
        status, output, errors = cli(f"compare --json {options}", *names)
        return status, json.loads(output) if output else errors

    return run


def shifted(values, down, across):
    padding = [(1, 1), (1, 1), (0, 0)][: values.ndim]
    height, width = values.shape[:2]
    return np.pad(values, padding, "edge")[1 - down :, 1 - across :][:height, :width]


def test_the_same_picture_matches(compare, lookout):
    status, report = compare(lookout, lookout)
    assert (status, report["match"], report["changed"], report["box"]) == (0, True, 0, None)


def test_the_json_counts_the_pixels_that_a_match_excuses(compare):
    a, b = np.full((2, 10, 10, 3), 100, np.uint8)
    a[:5], b[:6], b[9, :3] = 0, 0, 104
    status, report = compare(a, b)
    assert (status, report["changed"], report["shifted"], report["tolerated"]) == (0, 0, 10, 3)


def test_an_edge_may_move_by_one_pixel_but_not_by_two(compare, yard):
    frame = yard()
    for values in (frame.color, frame.ids):
        moved = shifted(values, 0, 1)
        assert compare(values, moved)[0] == 0
        assert compare(values, moved, "--exact-edges")[0] == 1
        assert compare(values, shifted(moved, 0, 1))[0] == 1


def test_a_silhouette_may_gain_depths_that_no_neighbour_has(compare, renderers):
    """The larger card lies in the same plane, so its new edge is nearer than every old depth."""
    a, b = (draw(renderers(), floor(3, 50), card(5, half, 0.8)).depth for half in (1, 1.025))
    assert compare(a, b, "--exact-edges")[1]["changed"] > 40
    assert compare(a, b)[0] == 0


@pytest.mark.parametrize("output", ["color", "depth", "depth_buffer", "ids"])
def test_a_missing_object_of_four_pixels_fails_in_either_order(compare, yard, output):
    without, full = yard(), yard(cube((0, -0.9, -9), 0.028, color=(1, 0, 0)))
    assert np.sum(full.ids == 3) == 4
    a, b = getattr(without, output), getattr(full, output)
    for status, report in (compare(a, b), compare(b, a)):
        assert (status, report["changed"], report["box"][2:]) == (1, 4, [2, 2])


def test_a_whole_image_may_shift_by_a_pixel(compare, lookout):
    assert compare(lookout[1:, 1:], lookout[:-1, :-1], "--max-share 1e-5")[0] == 0


def test_a_colour_that_is_no_mix_of_its_neighbours_is_a_change(compare):
    rows = np.array([(255, 0, 0), (0, 255, 0), (255, 255, 0), (0, 0, 0)], np.uint8)
    a, b = (np.tile(pair[:, None], (10, 20, 1)) for pair in (rows[:2], rows[2:]))
    assert compare(a, b)[1]["changed"] == 400
    greys = np.repeat([30, 220], 600).reshape(20, 20, 3).astype(np.uint8)
    lined = greys.copy()
    lined[10] = (220, 30, 30)
    assert compare(greys, lined)[0] == 1


def test_a_missing_hairline_fails(compare):
    plain = np.full((50, 50, 3), 200, np.uint8)
    lined = plain.copy()
    lined[range(10, 40), range(10, 40)] = 0
    assert compare(plain, lined)[1]["changed"] == 30


def test_a_few_specks_pass_and_many_fail(compare):
    plain = np.full((200, 200, 3), 200, np.uint8)
    for count, status in ((20, 0), (21, 1)):
        specked = plain.copy()
        specked[100, 5 : 5 * count + 5 : 5] = 0
        assert compare(plain, specked)[0] == status
        assert compare(plain, specked, "--max-share 0")[0] == 1


def test_tolerance_and_max_share_are_exact_limits(compare):
    plain = np.full((100, 100, 3), 100, np.uint8)
    assert [compare(plain, plain + step)[0] for step in (8, 9)] == [0, 1]
    assert [compare(plain, plain + 20, f"--tolerance {t}")[0] for t in (20, 19)] == [0, 1]
    patched = plain.copy()
    patched[10:20, 10:20] = 0
    assert [compare(plain, patched, f"--max-share {s}")[0] for s in ("1%", 0.01, 0.0099)] == [
        0,
        0,
        1,
    ]


def test_a_slope_does_not_hide_an_error_in_depth(compare, yard):
    depth = yard().depth
    assert compare(depth, depth * 1.00005)[0] == 0
    status, report = compare(depth, depth * 1.001)
    assert status == 1
    assert report["changed"] > 0.9 * np.isfinite(depth).sum()
    assert compare(depth, depth * 1.001, "--tolerance 0.002")[0] == 0


def test_nan_matches_only_nan(compare):
    depth = np.full((20, 20), 5.0)
    holed = depth.copy()
    holed[5:9, 5:9] = np.nan
    assert (compare(holed, holed)[0], compare(depth, holed)[1]["changed"]) == (0, 16)


def test_different_sizes_are_a_mismatch_that_names_both(compare, lookout):
    status, report = compare(lookout, lookout[:100, :200], "--diff d.png")
    assert (status, report["sizes"]) == (1, [[640, 360], [200, 100]])
    assert "a.png is 640x360, and b.png is 200x100" in report["message"]
    assert Path("d.png").exists()


def test_the_diff_marks_and_outlines_what_changed(compare, lookout):
    changed = lookout.copy()
    changed[300:304, 500:504] = 255
    compare(lookout, changed, "--diff d.png")
    with Image.open("d.png") as image:
        picture = np.asarray(image)
    pink, gold = (np.argwhere((picture == color).all(axis=2)) for color in (PINK, GOLD))
    assert (pink.min(axis=0).tolist(), pink.max(axis=0).tolist()) == ([300, 500], [303, 503])
    assert 8 <= np.abs(gold - (302, 502)).max(axis=1).min() < 24


def test_one_picture_matches_however_it_was_saved(cli, lookout):
    image = Image.fromarray(lookout[150:250, 200:360]).quantize(64)
    image.convert("RGB").save("plain.png")
    image.save("palette.gif")
    image.convert("RGBA").save("alpha.webp", lossless=True)
    image.convert("RGB").save("misnamed.npy", "BMP")
    np.save("array.npy", np.asfortranarray(image.convert("RGB")))
    rotated = Image.Exif()
    rotated[0x0112] = 3
    image.convert("RGB").rotate(180).save("turned.png", exif=rotated)
    for name in ("palette.gif", "alpha.webp", "misnamed.npy", "array.npy", "turned.png"):
        assert cli("compare --tolerance 0 --exact-edges --max-share 0 plain.png", name)[0] == 0


def with_alpha(color, alpha):
    return np.dstack(
        [np.broadcast_to(color, (20, 20, 3)), np.broadcast_to(alpha, (20, 20))]
    ).astype(np.uint8)


def left_half(left, right):
    return np.repeat([left, right], 10, axis=0)


RED, GREEN, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 0)


@pytest.mark.parametrize("alpha", [0, 1, 9, left_half(0, 1), left_half(0, 255), left_half(1, 255)])
def test_alpha_hides_no_colour(compare, alpha):
    red, green = (with_alpha(left_half(color, (9, 9, 99)), alpha) for color in (RED, GREEN))
    assert compare(red, red)[0] == 0
    status, report = compare(red, green)
    assert (status, report["changed"]) == (1, 200)


def test_an_alpha_of_0_everywhere_is_ignored_and_any_other_counts(compare):
    statuses = [
        compare(with_alpha(RED, a), with_alpha(RED, 255))[0] for a in (0, 128, left_half(0, 255))
    ]
    assert statuses == [0, 1, 1]
    assert compare(with_alpha(RED, 0), with_alpha(RED, 0)[..., :3])[0] == 0
    assert compare(with_alpha(RED, 0), with_alpha(BLACK, 0))[0] == 1


def test_only_a_single_colour_may_be_erased_under_zero_alpha(compare):
    cut_out, erased = (with_alpha(left_half(c, RED), left_half(0, 255)) for c in (GREEN, BLACK))
    assert compare(cut_out, erased)[0] == compare(erased, cut_out)[0] == 0
    cut_out[:5, :5, 2] = 200
    status, report = compare(cut_out, erased)
    assert status == 1
    assert "All of them have an alpha of 0" in report["message"]


def test_transparency_survives_a_round_trip_through_premultiplied_alpha_or_webp(cli):
    noise = np.random.default_rng(1).integers(0, 256, (20, 20, 3))
    Image.fromarray(with_alpha(noise, left_half(0, 255))).save("a.png")
    Image.fromarray(with_alpha(noise, left_half(0, 255))).save("a.webp", lossless=True)
    glow = Image.fromarray(with_alpha((200, 120, 40), np.arange(20) ** 1.8))
    glow.save("b.png")
    glow.convert("RGBa").convert("RGBA").save("c.png")
    for files in ("a.png a.webp", "b.png c.png"):
        assert cli(f"compare --exact-edges --max-share 0 {files}")[0] == 0


def test_a_failure_names_a_flip_or_a_channel_swap(compare, lookout, yard):
    patched = shifted(lookout, 1, 0).copy()
    patched[50:54, 50:54] = 0
    depth = yard().depth
    for a, b, cause in (
        (lookout, lookout[::-1], "b.png is upside down: with that undone, nothing changed"),
        (lookout, lookout[..., ::-1], "b.png has red and blue swapped:"),
        (lookout, lookout[::-1, :, ::-1], "b.png is upside down, and has red and blue swapped:"),
        (lookout, patched[::-1], "b.png is upside down: with that undone, 16 pixels changed"),
        (with_alpha(RED, 200), with_alpha(RED[::-1], 200), "b.png has red and blue swapped:"),
        (depth, depth[::-1], "b.npy is upside down:"),
    ):
        status, report = compare(a, b)
        assert status == 1
        assert cause in report["message"]
    for a, b in ((lookout, patched), (lookout, ~lookout), (depth, 2 * depth)):
        message = compare(a, b)[1]["message"]
        assert "It seems" not in message
        assert "is shifted" not in message


def test_a_depth_png_is_compared_as_distances(cli, yard):
    depth = yard().depth
    np.save("d.npy", depth.astype(">f8"))
    for name, values, scale in (("a", depth, 1000), ("b", depth, 100), ("c", depth * 1.01, 1000)):
        Path(f"{name}.png").write_bytes(encode_depth_png(values, scale).data)
    assert [cli("compare a.png", name)[0] for name in ("d.npy", "b.png", "c.png")] == [0, 0, 1]


def test_another_engines_millimetres_need_their_scale(cli, yard):
    depth = yard().depth
    np.save("d.npy", depth)
    Image.fromarray(np.where(depth < 60, depth * 1000, 0).astype(np.uint16)).save("mm.png")
    assert "--depth-scale" in cli("compare d.npy mm.png")[2]
    assert [cli(f"compare d.npy mm.png --depth-scale {s}")[0] for s in (1000, 990)] == [0, 1]


def saved(values, **options):
    stream = io.BytesIO()
    if options:
        Image.fromarray(values).save(stream, **options)
    else:
        np.save(stream, values)
    return stream.getvalue()


def with_chunk(text):
    chunks = PngInfo()
    chunks.add_text("nearfar-depth", text)
    return saved(np.ones((4, 4), np.uint16), format="PNG", pnginfo=chunks)


NOISE = np.random.default_rng(0).integers(0, 255, (40, 40, 3), np.uint8)
BAD_FILES = {
    "it is empty": b"",
    "neither an image": b"hello",
    "git lfs pull": b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
    "damaged or truncated": saved(NOISE, format="PNG")[:-900],
    "it is truncated": saved(np.ones((9, 9)))[:-8],
    "header is damaged": saved(np.ones((9, 9)))[:30],
    "from 1 to 8192": saved(np.ones((9, 9))).replace(b"(9, 9), }      ", b"(9999, 9999), }"),
    "array of object": saved(np.array([[None]])),
    "float64 with the shape": saved(np.ones((4, 4, 3))),
    "several frames": saved(
        NOISE, format="GIF", save_all=True, append_images=[Image.fromarray(~NOISE)]
    ),
    "version 2; update": with_chunk('{"version": 2}'),
    "no valid scale": with_chunk("[]"),
    "two of the same kind": saved(np.ones((40, 40))),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused_by_name(cli, cause):
    Image.fromarray(NOISE).save("good.png")
    Path("bad").write_bytes(BAD_FILES[cause])
    status, output, errors = cli("compare good.png bad --diff d.png")
    assert (status, output, Path("d.png").exists()) == (2, "", False)
    assert cause in errors
    assert "bad" in errors


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--diff ./a.png", "it is the input"),
        ("--tolerance -1", "from 0 to 255"),
        ("--tolerance 0.05", "levels of 255"),
        ("--max-share 5", "not a fraction"),
    ],
)
def test_a_bad_option_is_refused(compare, options, cause):
    status, errors = compare(NOISE, NOISE, options)
    assert status == 2
    assert cause in errors
