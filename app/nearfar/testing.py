"""Screenshot, depth and projection assertions, for pytest or any other test runner.

`NEARFAR_RENEW=1` in the environment writes the baselines instead of checking them.
`NEARFAR_FAILURES` names the folder where the images of a failure are saved.
"""

import os
import re
import sys
import traceback
import zlib
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nearfar.compare.comparison import Comparison, Limits, compare
from nearfar.compare.difference import draw_difference, visualize
from nearfar.compare.rasters import Raster, RasterKind, make_raster, read_raster
from nearfar.errors import InputError
from nearfar.formats.output import check_destination, encode_array, encode_image, write_files
from nearfar.matrices.explanation import explain
from nearfar.render.frame import Frame
from nearfar.utils.text import printable

__all__ = ["assert_depth", "assert_projection", "assert_screenshot"]

_HOW_TO_RENEW = "run pytest --nearfar-renew, or set NEARFAR_RENEW=1"
_ROLES = ("the baseline", "the result")
_TRUE_VALUES = ("1", "yes", "true", "on")
_renewed_baselines: set[Path] = set()  # by this process, even if they were unchanged
_failure_counts: Counter[str] = Counter()  # per test; only failures with no baseline file
written_baselines: list[Path] = []  # the pytest plugin moves these to its summary
inexact_matches: list[str] = []  # and these


def assert_screenshot(
    result: Frame | ArrayLike,
    baseline: str | os.PathLike[str] | Frame | ArrayLike,
    *,
    tolerance: float | None = None,
    max_share: float | None = None,
    exact_edges: bool = False,
) -> None:
    """Check a frame's colours, or any H×W×3 or H×W×4 uint8 image, against a baseline.

    The baseline is a .png file, or another frame or image.

    A channel may differ by `tolerance` levels of 255 (default 8). An edge may shift by one pixel,
    unless `exact_edges` is set. Otherwise only a few isolated pixels may change or, if `max_share`
    is given, that fraction of all pixels. A match that needs any of this says so on standard
    error, and in pytest's summary.
    """
    __tracebackhide__ = True
    _check(result, baseline, ".png", _to_image, Limits(tolerance, max_share, exact_edges))


def assert_depth(
    result: Frame | ArrayLike,
    baseline: str | os.PathLike[str] | Frame | ArrayLike,
    *,
    tolerance: float | None = None,
    max_share: float | None = None,
    exact_edges: bool = False,
) -> None:
    """Check a frame's depth, or any H×W array such as `frame.ids`, against a baseline.

    The baseline is a .npy file, or another frame or array.

    `tolerance` is relative to the depth (default 1e-4). Only a discontinuity may shift. See
    `assert_screenshot` for the rest.
    """
    __tracebackhide__ = True
    _check(result, baseline, ".npy", _to_depths, Limits(tolerance, max_share, exact_edges))


def assert_projection(
    matrix: str | ArrayLike,
    *,
    fov: float | None = None,
    aspect: float | None = None,
    near: float | None = None,
    far: float | None = None,
    api: str = "opengl",
    hfov: float | None = None,
    ortho: float | None = None,
    mapping: str | None = None,
    handedness: str | None = None,
    layout: str | None = None,
) -> None:
    """Check a projection matrix against the camera that it should describe. Angles are degrees.

    The failure message is the diagnosis of `nearfar.explain`, which describes the keywords.
    """
    __tracebackhide__ = True
    meant: dict[str, Any] = {"fov": fov, "hfov": hfov, "ortho": ortho, "aspect": aspect}
    meant |= {"near": near, "far": far}
    if all(value is None for value in meant.values()):
        raise InputError(f"there is nothing to check; give one of {', '.join(meant)}.")
    meant |= {"layout": layout, "mapping": mapping, "handedness": handedness}
    result = explain(matrix, api, kind="projection", **meant)
    if result.problems:
        problems = (f"{problem.kind}: {problem.message}" for problem in result.problems)
        raise AssertionError("\n".join([*problems, result.summary]))


def _to_image(given: object, role: str) -> Raster:
    raster = _to_raster(given.color if isinstance(given, Frame) else given, role)
    if raster.kind is not RasterKind.IMAGE:
        raise InputError(f"{role} is not an H×W×3 uint8 image; for H×W depths, use assert_depth.")
    return raster


def _to_depths(given: object, role: str) -> Raster:
    raster = _to_raster(given.depth if isinstance(given, Frame) else given, role)
    if raster.kind is RasterKind.IMAGE:
        raise InputError(f"{role} is an image, not an H×W array; use assert_screenshot.")
    return raster


def _to_raster(values: object, role: str) -> Raster:
    try:
        return make_raster(np.asarray(values))
    except ValueError as error:
        raise InputError(f"cannot check {role}: {error}.") from None


def _check(
    result: object,
    baseline: object,
    suffix: str,
    convert: Callable[[object, str], Raster],
    limits: Limits,
) -> None:
    __tracebackhide__ = True
    raster = convert(result, "the result")
    if isinstance(baseline, str | os.PathLike):
        _check_file(raster, Path(baseline), suffix, limits)
        return
    comparison = compare(convert(baseline, "the baseline"), raster, _ROLES, limits)
    if not comparison.matches:  # there is no file to renew, so this fails even when renewing
        saved = _save_failure(_new_test_folder(), _encode_failure(comparison))
        problem = f"The result does not match the baseline: {comparison.message}"
        raise AssertionError(f"{problem}\n{saved}")
    _report_match(comparison, "the baseline")


def _check_file(result: Raster, baseline: Path, suffix: str, limits: Limits) -> None:
    __tracebackhide__ = True
    if baseline.suffix.lower() != suffix:
        raise InputError(f"the baseline must be a {suffix} file; rename {baseline.name!r}.")
    renewing = _is_renewing()
    if renewing and baseline.resolve() not in _renewed_baselines:
        _renew(result, baseline)
        return
    name = printable(str(baseline))
    if not baseline.exists():
        saved = _save_failure(_baseline_folder(baseline), _encode_files("result", result))
        raise AssertionError(
            f"There is no baseline {name}. To create it, {_HOW_TO_RENEW}; then review and "
            f"commit it.\n{saved}"
        )
    comparison = compare(read_raster(baseline), result, _ROLES, limits)
    if not comparison.matches:
        remedy = f"If the change is intended, {_HOW_TO_RENEW}."
        if renewing:
            remedy = "This run already renewed it from another result; use separate baselines."
        saved = _save_failure(_baseline_folder(baseline), _encode_failure(comparison))
        problem = f"The result does not match {name}: {comparison.message}"
        raise AssertionError(f"{problem}\n{saved}\n{remedy}")
    _report_match(comparison, name)


def _report_match(comparison: Comparison, name: str) -> None:
    """Say what a match rests on, unless the two are identical."""
    if not comparison.is_identical:
        message = f"the result matches {name}, but is not identical: {comparison.message}"
        inexact_matches.append(message)
        print(f"nearfar: {message}", file=sys.stderr)


def _is_renewing() -> bool:
    """Read NEARFAR_RENEW. Refuse unknown values: a wrong guess would overwrite every baseline."""
    value = os.environ.get("NEARFAR_RENEW", "").strip().lower()
    if value not in (*_TRUE_VALUES, "", "0", "no", "false", "off"):
        raise InputError(f"NEARFAR_RENEW is {value!r}; set it to 1 or 0.")
    return value in _TRUE_VALUES


def _encode(raster: Raster) -> bytes:
    return (encode_image if raster.kind is RasterKind.IMAGE else encode_array)(raster.values)


def _renew(result: Raster, baseline: Path) -> None:
    """Write the baseline, unless it holds the same values, to avoid noise in version control."""
    _renewed_baselines.add(baseline.resolve())
    with suppress(InputError):
        old = read_raster(baseline)
        if old.kind is result.kind and np.array_equal(old.values, result.values, equal_nan=True):
            return
    _write({baseline: _encode(result)})
    written_baselines.append(baseline)
    print(printable(f"nearfar: wrote the baseline {baseline}"), file=sys.stderr)


def _write(files: dict[Path, bytes]) -> None:
    for path in files:
        with suppress(OSError):  # check_destination reports the problem
            path.parent.mkdir(parents=True, exist_ok=True)
        check_destination(path, [path.suffix.lower()])
    write_files(files)


def _encode_files(role: str, raster: Raster) -> dict[str, bytes]:
    if raster.kind is RasterKind.IMAGE:
        return {f"{role}.png": _encode(raster)}
    return {f"{role}.npy": _encode(raster), f"{role}.png": encode_image(visualize(raster))}


def _encode_failure(comparison: Comparison) -> dict[str, bytes]:
    files = {"difference.png": encode_image(draw_difference(comparison))}
    return files | _encode_files("result", comparison.b) | _encode_files("baseline", comparison.a)


def _failures_folder() -> Path:
    return Path(os.environ.get("NEARFAR_FAILURES") or "failed-screenshots").resolve()


def _baseline_folder(baseline: Path) -> Path:
    """Return the folder for a baseline's failure, named after its path."""
    failures, path = _failures_folder(), baseline.resolve()
    root = next((one for one in path.parents if one in failures.parents), path.parents[-1])
    return failures / path.relative_to(root)


def _new_test_folder() -> Path:
    """Return a new folder for a failure that has no baseline file, named after the running test."""
    caller = next(one for one in reversed(traceback.extract_stack()) if one.filename != __file__)
    test = os.environ.get("PYTEST_CURRENT_TEST") or f"{caller.filename}::{caller.name}"
    _failure_counts[test] += 1
    # This name is valid on every file system, and the checksum keeps truncated names unique.
    name = re.sub(r"\W+", "-", test.removesuffix(" (call)").partition("::")[2], flags=re.ASCII)
    checksum = zlib.crc32(os.fsencode(test))
    return _failures_folder() / f"{name.strip('-')[:60]}-{checksum:08x}-{_failure_counts[test]}"


def _save_failure(folder: Path, files: dict[str, bytes]) -> str:
    """Write the files, and return a sentence that says where they are."""
    try:
        _write({folder / name: data for name, data in files.items()})
    except InputError as error:
        return printable(f"Nothing was saved: {error}")
    return printable(f"See {', '.join(files)} in {folder}")
