"""OpenEXR: find the depth among a file's parts, layers and channels."""

import io
from collections import Counter
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.images.stored import (
    LOSSY_WARNING,
    StoredImage,
    channel_error,
    check_size,
    damaged_error,
)

MAX_SAMPLES = 2**29  # in all channels together, since the library unpacks every one


@dataclass(frozen=True)
class ExrChannel:
    part: int
    name: str  # within its part
    path: str  # the name, after the part's name if that is needed to tell channels apart

    @property
    def layer(self) -> str:
        return self.path.rpartition(".")[0]

    @property
    def component(self) -> str:
        return self.path.rpartition(".")[2].upper()


def decode_exr(data: bytes, name: str | None) -> StoredImage:
    """Return the channel or layer with this name or, with no name, the one that holds depth."""
    headers = [part.header for part in _read_parts(data, header_only=True)]
    _check_headers(headers)
    channels = _list_channels(headers)
    chosen = _find_named(channels, name) if name else _find_depth(channels)
    parts = _read_parts(data, header_only=False)
    if len(parts) != len(headers):  # the library leaves out a part that it cannot read
        raise damaged_error()
    planes = [_read_plane(parts[one.part], one.name) for one in chosen]
    image = StoredImage(np.dstack(planes))
    image.channel = chosen[0].path if len(chosen) == 1 else chosen[0].layer or "RGB"
    image.has_more_channels = len(channels) > len(chosen)
    if _is_lossy(parts[chosen[0].part], chosen[0]):
        image.warnings.append(LOSSY_WARNING)
    return image


def _read_parts(data: bytes, header_only: bool) -> list[Any]:
    try:
        with redirect_stdout(io.StringIO()):  # it prints a warning for a damaged part
            file = OpenEXR.File(io.BytesIO(data), separate_channels=True, header_only=header_only)
    except (RuntimeError, ValueError):
        raise damaged_error() from None
    return list(file.parts)


def _measure_window(window: tuple[NDArray[Any], NDArray[Any]]) -> tuple[int, int]:
    (left, top), (right, bottom) = (corner.tolist() for corner in window)
    return right - left + 1, bottom - top + 1


def _check_headers(headers: list[dict[str, Any]]) -> None:
    samples = 0
    for header in headers:
        if header.get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile):
            raise InputError("it is a deep image, with several depths in a pixel; flatten it")
        check_size(*_measure_window(header["displayWindow"]))
        width, height = _measure_window(header["dataWindow"])
        samples += width * height * len(header["channels"])
    if samples > MAX_SAMPLES:
        raise InputError(
            f"its channels hold {samples:,} numbers, and the limit is {MAX_SAMPLES:,}; "
            "save the depth alone"
        )


def _list_channels(headers: list[dict[str, Any]]) -> list[ExrChannel]:
    channels = []
    counts = Counter(one.name for header in headers for one in header["channels"])
    for part, header in enumerate(headers):
        for name in (one.name for one in header["channels"]):
            needs_part = len(headers) > 1 and (counts[name] > 1 or "." not in name)
            channels.append(
                ExrChannel(part, name, f"{header['name']}.{name}" if needs_part else name)
            )
    return channels


def _find_named(channels: list[ExrChannel], name: str) -> list[ExrChannel]:
    exact = [one for one in channels if name in (one.path, one.name)]
    layer = [one for one in channels if name == (one.layer or "RGB")]
    if found := exact if len(exact) == 1 else _order_layer(layer):
        return found
    raise channel_error(f"it has no single channel {name!r}", [one.path for one in channels])


def _find_depth(channels: list[ExrChannel]) -> list[ExrChannel]:
    """Return the best-named candidate. A layer's Z may belong to a normal, or Blender's mist."""
    has_x = any(one.name == "X" for one in channels)
    candidates = (
        [one for one in channels if one.name == "Z" and not has_x],
        [one for one in channels if "depth" in one.path.lower().split(".")],
        [one for one in channels if "depth" in one.path.lower()],
        channels,
    )
    best = next(filter(None, candidates), [])
    if len({one.layer for one in best}) == 1 and (found := _order_layer(best)):
        return found
    raise channel_error("it is unclear which channel holds depth", [one.path for one in best])


def _order_layer(layer: list[ExrChannel]) -> list[ExrChannel]:
    """Return a layer's one channel, or its red, green and blue. Return nothing if it is neither."""
    if len(layer) == 1:
        return layer
    components = {one.component: one for one in layer if one.component != "A"}
    if components.keys() == set("RGB"):
        return [components[letter] for letter in "RGB"]
    return list(components.values()) if len(components) == 1 else []


def _read_plane(part: Any, name: str) -> NDArray[Any]:
    """Return the display window, which is the camera's image. Pixels with no data are infinite."""
    channel, header = part.channels[name], part.header
    if channel.xSampling != 1 or channel.ySampling != 1:
        raise InputError(f"its channel {name!r} is subsampled; save it at full resolution")
    pixels = np.asarray(channel.pixels)
    width, height = _measure_window(header["displayWindow"])
    left, top = (header["dataWindow"][0].astype(np.int64) - header["displayWindow"][0]).tolist()
    if (top, left) == (0, 0) and pixels.shape == (height, width):
        return pixels
    plane = np.full((height, width), np.inf, np.promote_types(pixels.dtype, np.float16))
    inside = pixels[max(-top, 0) : max(height - top, 0), max(-left, 0) : max(width - left, 0)]
    plane[max(top, 0) :, max(left, 0) :][: inside.shape[0], : inside.shape[1]] = inside
    return plane


def _is_lossy(part: Any, channel: ExrChannel) -> bool:
    """Each lossy method leaves some kinds of channel exact."""
    dtype = part.channels[channel.name].pixels.dtype
    match part.compression().name.removesuffix("_COMPRESSION"):
        case "PXR24":
            return bool(dtype == np.float32)
        case "B44" | "B44A":
            return bool(dtype == np.float16)
        case "DWAA" | "DWAB" | "LJ2K":
            return dtype.kind == "f" and channel.component in ("R", "G", "B", "Y")
    return False
