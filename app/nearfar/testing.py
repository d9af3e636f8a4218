"""Screenshot and depth assertions, for pytest or any other runner.

Two environment variables steer them. `NEARFAR_RENEW=1` writes baselines in place of checking them,
and `NEARFAR_FAILURES` names the folder for the pictures of a failure.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.formats.output import array_bytes, check_destination, picture_bytes, write_files
from nearfar.gpu.frame import Frame
from nearfar.screenshots.comparison import Comparison, Limits, compare
from nearfar.screenshots.difference import difference_picture, visible
from nearfar.screenshots.rasters import Kind, Raster, raster_of, read_raster
from nearfar.text import printable

__all__ = ["assert_depth", "assert_screenshot"]

_HOW_TO_RENEW = "run pytest --nearfar-renew, or set NEARFAR_RENEW=1"
_YES = ("1", "yes", "true", "on")
_settled: set[Path] = set()  # baselines that this process has renewed, changed or not
_written: list[Path] = []  # until pytest has taken them for its summary


def assert_screenshot(
    result: Frame | ArrayLike,
    baseline: str | os.PathLike[str],
    *,
    tolerance: float | None = None,
    max_share: float | None = None,
    exact_edges: bool = False,
) -> None:
    """Check a frame's colours, or any H×W×3 or H×W×4 uint8 picture, against a .png file.

    A channel may be off by `tolerance` levels of 255, 8 by default, and an edge may move by a pixel
    unless `exact_edges`. Beyond that, only a few specks may change, or `max_share` of all pixels.
    """
    __tracebackhide__ = True
    raster = _raster(result.color if isinstance(result, Frame) else result)
    if raster.kind is not Kind.PICTURE:
        raise InputError("a screenshot is H×W×3 uint8; for H×W depths, use assert_depth.")
    _check(raster, Path(baseline), ".png", Limits(tolerance, max_share, exact_edges))


def assert_depth(
    result: Frame | ArrayLike,
    baseline: str | os.PathLike[str],
    *,
    tolerance: float | None = None,
    max_share: float | None = None,
    exact_edges: bool = False,
) -> None:
    """Check a frame's depth, or any H×W array such as `frame.ids`, against a .npy file.

    `tolerance` is a share of the depth, 1e-4 by default. The rest is as in `assert_screenshot`.
    """
    __tracebackhide__ = True
    raster = _raster(result.depth if isinstance(result, Frame) else result)
    if raster.kind is Kind.PICTURE:
        raise InputError("depths are an H×W array; for a picture, use assert_screenshot.")
    _check(raster, Path(baseline), ".npy", Limits(tolerance, max_share, exact_edges))


def _raster(values: ArrayLike) -> Raster:
    try:
        return raster_of(np.asarray(values))
    except ValueError as error:
        raise InputError(f"cannot check the result: {error}.") from None


def _check(result: Raster, baseline: Path, suffix: str, limits: Limits) -> None:
    __tracebackhide__ = True
    if baseline.suffix.lower() != suffix:
        raise InputError(f"this baseline is a {suffix} file; end {baseline.name!r} with that.")
    renewing = _is_renewing()
    if renewing and baseline.resolve() not in _settled:
        _renew(result, baseline)
        return
    name = printable(str(baseline))
    if not baseline.exists():
        raise AssertionError(
            f"There is no baseline {name}. To make it, {_HOW_TO_RENEW}; then look at it, and "
            f"commit it.\n{_saved(baseline, _files_of('result', result))}"
        )
    found = compare(read_raster(baseline), result, ("the baseline", "the result"), limits)
    if not found.matches:
        remedy = f"If the change is meant, {_HOW_TO_RENEW}."
        if renewing:
            remedy = "This run has renewed it from another result; give each its own baseline."
        raise AssertionError(
            f"The result does not match {name}: {found.words}\n{_saved(baseline, _evidence(found))}"
            f"\n{remedy}"
        )


def _is_renewing() -> bool:
    """A guess could overwrite every baseline, and keep a failing suite green."""
    word = os.environ.get("NEARFAR_RENEW", "").strip().lower()
    if word not in (*_YES, "", "0", "no", "false", "off"):
        raise InputError(f"NEARFAR_RENEW is {word!r}; set it to 1 or 0.")
    return word in _YES


def _encoded(raster: Raster) -> bytes:
    return (picture_bytes if raster.kind is Kind.PICTURE else array_bytes)(raster.values)


def _renew(result: Raster, baseline: Path) -> None:
    """A file that holds these very values is left alone, so that version control stays quiet."""
    _settled.add(baseline.resolve())
    with suppress(InputError):
        old = read_raster(baseline)
        if old.kind is result.kind and np.array_equal(old.values, result.values, equal_nan=True):
            return
    _write({baseline: _encoded(result)})
    _written.append(baseline)
    print(printable(f"nearfar: wrote the baseline {baseline}"), file=sys.stderr)


def _write(files: dict[Path, bytes]) -> None:
    for path in files:
        with suppress(OSError):  # which the next line puts into words
            path.parent.mkdir(parents=True, exist_ok=True)
        check_destination(path, [path.suffix.lower()])
    write_files(files)


def _files_of(role: str, raster: Raster) -> dict[str, bytes]:
    if raster.kind is Kind.PICTURE:
        return {f"{role}.png": _encoded(raster)}
    return {f"{role}.npy": _encoded(raster), f"{role}.png": picture_bytes(visible(raster))}


def _evidence(found: Comparison) -> dict[str, bytes]:
    difference = {"difference.png": picture_bytes(difference_picture(found))}
    return difference | _files_of("result", found.b) | _files_of("baseline", found.a)


def _saved(baseline: Path, files: dict[str, bytes]) -> str:
    """Give each baseline a folder of its own, named after its path. Return what to tell."""
    failures = Path(os.environ.get("NEARFAR_FAILURES") or "failed-screenshots").resolve()
    place = baseline.resolve()
    root = next((one for one in place.parents if one in failures.parents), place.parents[-1])
    folder = failures / place.relative_to(root)
    try:
        _write({folder / name: data for name, data in files.items()})
    except InputError as error:
        return printable(f"Nothing was saved: {error}")
    return printable(f"See {', '.join(files)} in {folder}")
