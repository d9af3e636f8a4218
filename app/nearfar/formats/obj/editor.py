"""Replace triangles in an OBJ. Lines that need no change keep their bytes."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path

import numpy as np

from nearfar.formats.editing import MeshCut, PartState, SavedModel, is_same_folder
from nearfar.formats.obj import VN, V, read_assembled
from nearfar.formats.obj.relocation import move_material_files, split_lines
from nearfar.formats.obj.statements import ABSENT, ATTRIBUTES, ObjElements, Statements
from nearfar.formats.source import ModelFile
from nearfar.geometry.arrays import Bools, Floats, Ints, unit

MAX_ROUNDING = 1e-5  # of the model's size. Up to this, new positions get the file's own decimals


class ObjEditor:
    may_use_texture_alpha = True

    def __init__(self, source: ModelFile) -> None:
        self._source, self._statements = source, Statements(source)
        self.scene, self._model = read_assembled(source, self._statements)
        locked = "in a file with free-form curves" if self._statements.has_curves else ""
        self.states = [PartState(locked=locked)] * len(self.scene.objects)

    def apply(self, cuts: Mapping[int, MeshCut]) -> "ObjEditor":
        lines = split_lines(self._source.data)
        self._edit(lines, cuts)
        return ObjEditor(ModelFile(self._source.path, b"".join(lines)))

    def save(self, output: Path) -> SavedModel:
        if is_same_folder(self._source.path, output):
            return SavedModel({output: self._source.data}, [])
        lines = split_lines(self._source.data)
        files = move_material_files(self._source, lines, self._statements.library, output)
        return SavedModel(files | {output: b"".join(lines)}, [])

    def _edit(self, lines: list[bytes], cuts: Mapping[int, MeshCut]) -> None:
        faces, (triangles, cut) = self._model.elements["f"], self._merge(cuts)
        line_numbers = np.repeat(faces.lines, faces.counts)[triangles[:, 0]]
        lists = [
            _GrownList(self._statements, k, self._model.lists[k], row[triangles], cut, line_numbers)
            for k, row in enumerate(faces.corners)
        ]
        kept = np.isin(line_numbers, line_numbers[cut.replaced])  # the rest of a cut polygon
        kept[cut.replaced] = False
        corners = np.stack([np.vstack([one.kept(kept), one.pieces]).ravel() for one in lists])
        words, numbers = (
            iter(_format_corners(corners)),
            np.append(line_numbers[kept], line_numbers[cut.sources]),
        )
        replacements: dict[int, list[bytes]] = {n: [] for n in line_numbers[cut.replaced].tolist()}
        for number in numbers.tolist():
            replacements[number].append(b" ".join([b"f", *islice(words, 3)]))
        for kind, elements in self._model.elements.items():
            for number, text in _renumber(kind, elements, lists, lines):
                replacements.setdefault(number, [text])
        _write_statements(lines, replacements, chain(*(one.format_lines() for one in lists)))

    def _merge(self, cuts: Mapping[int, MeshCut]) -> tuple[Ints, MeshCut]:
        """Return all triangles as offsets into the corners, and one cut for the whole file."""
        model, positions = self._model, self._model.lists[V][:, :3]
        triangles = np.vstack([offsets for kind, offsets in model.offsets if kind == "f"])
        counts = [len(offsets) if kind == "f" else 0 for kind, offsets in model.offsets]
        starts = np.cumsum([0, *counts])
        cut = MeshCut(
            np.concatenate([starts[k] + one.replaced for k, one in cuts.items()]),
            np.concatenate([starts[k] + one.sources for k, one in cuts.items()]),
            np.concatenate([one.weights for one in cuts.values()]),
        )
        if (decimals := _count_decimals(positions)) is not None:
            corners = model.elements["f"].corners[V][triangles[cut.sources]]
            cut = _drop_slivers(cut, positions[corners], 10.0**-decimals)
        return triangles, cut


def _renumber(
    kind: str, elements: ObjElements, lists: list["_GrownList"], lines: list[bytes]
) -> Iterator[tuple[int, bytes]]:
    """Yield the line number and new text of each element whose indices the new entries change."""
    shifted = elements.corners.copy()
    for one, row in zip(lists, shifted, strict=False):
        row[:] = one.renumber(row)
    owners = np.repeat(np.arange(len(elements.counts)), elements.counts)
    is_stale = np.zeros(len(elements.counts), dtype=bool)
    is_stale[owners[(shifted != elements.corners).any(axis=0)]] = True
    later = np.flatnonzero(elements.lines > min(one.first_line for one in lists))
    texts = (lines[number - 1] for number in elements.lines[later].tolist())
    # A negative index counts back, so it changes even if its vertex has not moved.
    is_stale[later] |= np.array([b"-" in text or b"\\" in text for text in texts], dtype=bool)
    words = iter(_format_corners(shifted[:, is_stale[owners]]))
    for number, size in np.column_stack([elements.lines, elements.counts])[is_stale].tolist():
        yield number, b" ".join([kind.encode(), *islice(words, size)])


def _write_statements(
    lines: list[bytes],
    replacements: Mapping[int, list[bytes]],
    additions: Iterable[tuple[int, bytes]],
) -> None:
    """Replace the statements at some line numbers, and add statements after others."""
    newline = b"\r\n" if lines[0].endswith(b"\r\n") else b"\n"
    for number, texts in replacements.items():
        last = _find_end(lines, number - 1)
        if comment := re.search(rb"[ \t]*#[^\r\n]*", lines[last]):
            texts = [*texts[:-1], b"".join(texts[-1:]) + comment[0]]
        lines[number - 1 : last + 1] = [b""] * (last + 2 - number)
        lines[last] = b"".join(text + newline for text in texts)
    following = defaultdict(list)
    for number, text in additions:
        following[_find_end(lines, number - 1)].append(text + newline)
    for index, texts in following.items():
        lines[index] = lines[index].rstrip(b"\r\n") + newline + b"".join(texts)


class _GrownList:
    """One of the v, vt and vn lists, with the new corners' entries.

    Each goes after the last entry before its face, since many readers cannot look ahead.
    """

    def __init__(
        self,
        statements: Statements,
        which: int,
        values: Floats,
        corners: Ints,
        cut: MeshCut,
        line_numbers: Ints,
    ) -> None:
        self._which, self._corners = which, corners
        self._lines = np.concatenate(
            [np.zeros(0, int), *statements.attribute_lines[ATTRIBUTES[which]]]
        )
        has_values = (corners[cut.sources].min(axis=1) >= 0) & (
            corners[cut.sources].max(axis=1) < len(values)
        )
        usable = MeshCut(cut.replaced, cut.sources[has_values], cut.weights[has_values])
        added = usable.interpolate(values, corners)
        if which != V:  # exporters write NaN for a degenerate face, and a line needs its numbers
            added = np.nan_to_num(added, posinf=0, neginf=0)
        owners = usable.sources[np.nonzero(usable.is_new)[0]]
        places = np.maximum(
            np.searchsorted(self._lines, line_numbers[owners]), corners[owners].max(axis=1) + 1
        )
        if which == VN:
            added = unit(added)
        if which == V and (decimals := _count_decimals(values[:, :3])) is not None:
            added[:, :3] = np.round(added[:, :3], decimals)
        keys = np.column_stack([places, np.nan_to_num(added, nan=-1)])
        _, first, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self._places, self._added = places[first], added[first]
        self.first_line = int(self._lines[self._places[0] - 1]) if len(first) else 2**62

        pieces = self.renumber(usable.nearest(corners))
        pieces[usable.is_new] = (self._places + np.arange(len(first)))[numbers.ravel()]
        self.pieces = np.full((len(cut.sources), 3), ABSENT)
        self.pieces[has_values] = pieces

    def renumber(self, indices: Ints) -> Ints:
        return np.asarray(indices + np.searchsorted(self._places, indices, "right"))

    def kept(self, chosen: Bools) -> Ints:
        return self.renumber(self._corners[chosen])

    def format_lines(self) -> Iterator[tuple[int, bytes]]:
        """Yield each new statement, with the number of the line that it follows."""
        for number, row in zip(
            self._lines[self._places - 1].tolist(), self._added.tolist(), strict=True
        ):
            words = (f"{value + 0.0:.13g}" for value in row if not math.isnan(value))
            yield number, " ".join([ATTRIBUTES[self._which], *words]).encode()


def _count_decimals(positions: Floats) -> int | None:
    """Return the file's decimals if they are fine enough to keep, as `check` relies on them."""
    sample = positions[:: 1 + len(positions) // 10_000]
    for decimals in range(12):
        if np.allclose(np.round(sample, decimals), sample, rtol=1e-15, atol=0):
            is_fine = 10.0**-decimals <= MAX_ROUNDING * np.ptp(sample, axis=0).max()
            return decimals if is_fine else None
    return None


def _drop_slivers(cut: MeshCut, faces: Floats, step: float) -> MeshCut:
    """Drop the pieces that rounding to this step could turn over, or push onto their neighbours."""
    pieces = cut.weights @ faces
    edges = pieces - np.roll(pieces, 1, axis=1)
    doubled_areas = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1)
    keep = doubled_areas > step * np.linalg.norm(edges, axis=2).max(axis=1)
    return MeshCut(cut.replaced, cut.sources[keep], cut.weights[keep])


def _format_corners(corners: Ints) -> list[bytes]:
    columns = [[b"%d" % (k + 1) if k >= 0 else b"" for k in row] for row in corners.tolist()]
    return [b"/".join(words).rstrip(b"/") for words in zip(*columns, strict=True)]


def _find_end(lines: list[bytes], index: int) -> int:
    """Return the last line of the statement that starts here. A backslash continues it."""
    while index + 1 < len(lines) and lines[index].partition(b"#")[0].rstrip().endswith(b"\\"):
        index += 1
    return index
