"""Parse OBJ statements into arrays. A corner is one `v/vt/vn` index triple of an element."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.limits import check_counts, invalid_error
from nearfar.formats.lines import SPACE, TextLines, parse_exactly, split_chunks
from nearfar.formats.obj.mtl import MaterialLibrary
from nearfar.formats.source import ModelFile
from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.utils.validation import MAX_MAGNITUDE

ATTRIBUTES = ("v", "vt", "vn")  # the lists that a corner indexes
ELEMENTS = ("f", "l", "p")
ABSENT = -1
NAME_STATEMENT = re.compile(rb"[ \t]*(o|g|usemtl|mtllib)[ \t]")
STATEMENT = re.compile(rb"\s*(v[tnp]?|[flpogs]|usemtl|mtllib)\s")
SLASH = ord("/")


class ObjPart(NamedTuple):
    block: int  # how many `o` statements came before
    object: str
    group: str
    material: str


@dataclass
class ObjElements:
    """Faces, lines or points."""

    corners: Ints  # a row each for v, vt and vn, or only as many as are used
    counts: Ints  # how many corners each element has
    parts: Ints  # which of `Statements.parts` it belongs to
    lines: Ints  # its line number in the file

    def line_of(self, corner: np.integer[Any]) -> int:
        return int(np.repeat(self.lines, self.counts)[corner])


class Statements:
    def __init__(self, source: ModelFile) -> None:
        self._source = source
        self.library = MaterialLibrary(source)
        self.attributes: dict[str, list[Floats]] = {name: [] for name in ATTRIBUTES}
        self.attribute_lines: dict[str, list[Ints]] = {name: [] for name in ATTRIBUTES}
        self.has_curves = False
        self.elements: dict[str, list[ObjElements]] = defaultdict(list)
        self._state = ObjPart(0, "", "", "")
        self.parts = {self._state: 0}
        self.unknown: set[str] = set()
        self._lengths = dict.fromkeys(ATTRIBUTES, 0)
        self._triangles = 0
        self._bad_position: InputError | None = None

        text = self._text = _preprocess(source.utf8())
        if len(text) > 1e8:  # a quick count can reject a huge file before it is parsed
            check_counts(text.count(b"\nf "))
        for lines in split_chunks(source, text):
            self._parse_chunk(lines)
        if self._bad_position and self.elements:  # a point cloud may have NaN for empty pixels
            raise self._bad_position

    def _parse_chunk(self, lines: TextLines) -> None:
        kinds, bare = _classify_lines(lines)
        others = np.flatnonzero(~np.any(list(kinds.values()), axis=0))
        parts = [self._part_index()]
        for index in others.tolist():
            try:
                self._parse_statement(lines.line(index).split())
            except InputError as error:
                raise lines.error(index, error) from None
            parts.append(self._part_index())

        for name in (name for name in ELEMENTS if kinds[name].any()):
            where, subset = np.flatnonzero(kinds[name]), bare.select(kinds[name])
            corners = _parse_corners(subset)
            for row, list_name in zip(corners, ATTRIBUTES, strict=False):
                if row.min(initial=0) < 0:  # a negative index counts back from the latest entry
                    latest = self._lengths[list_name] + np.cumsum(kinds[list_name])[where]
                    row += np.where(row < 0, np.repeat(latest + 1, subset.word_counts), 0)
            owners = np.take(parts, np.searchsorted(others, where))
            self._add(
                name, ObjElements(corners - 1, subset.word_counts, owners, subset.line_numbers)
            )
        for name in (name for name in ATTRIBUTES if kinds[name].any()):
            self.attributes[name].append(self._parse_attribute(name, bare.select(kinds[name])))
            self.attribute_lines[name].append(lines.line_numbers[kinds[name]])
            self._lengths[name] += len(self.attributes[name][-1])

    def _parse_attribute(self, name: str, lines: TextLines) -> Floats:
        if name != "v":
            return lines.columns(2, at_least=1) if name == "vt" else lines.columns(3, at_least=3)
        colored = lines.word_counts >= 6  # a colour may follow the position
        entries = lines.columns(6 if colored.any() else 3, at_least=3)
        entries[~colored, 3:] = np.nan
        if not (usable := (np.abs(entries[:, :3]) <= MAX_MAGNITUDE)).all():
            problem = f"the vertex is NaN, infinite or beyond ±{MAX_MAGNITUDE:g}; repair the model"
            error = lines.error(usable.all(axis=1).argmin(), problem)
            self._bad_position = self._bad_position or error
        return entries

    def _add(self, name: str, elements: ObjElements) -> None:
        if name == "f":
            if len(short := elements.lines[elements.counts < 3]):
                if short[-1] == self._last_line:
                    problem = "the last face is incomplete; the file may be cut off"
                    raise InputError(f"line {short[-1]}: {problem}")
                self._source.warn(
                    f"Faces of fewer than three vertices are left out, as on line {short[0]}."
                )
            self._triangles += int(np.sum(np.maximum(elements.counts - 2, 0)))
            check_counts(self._triangles)
        self.elements[name].append(elements)

    @cached_property
    def _last_line(self) -> int:
        written = self._text.rstrip()
        return written.count(b"\n") + written.count(b"\v") + 1

    def _part_index(self) -> int:
        return self.parts.setdefault(self._state, len(self.parts))

    def _parse_statement(self, words: list[str]) -> None:
        keyword, rest = "".join(words[:1]), " ".join(words[1:])
        match keyword:
            case "o":
                self._state = self._state._replace(
                    block=self._state.block + 1, object=rest, group=""
                )
            case "g":  # exporters write these for "no group"
                unnamed = rest in ("default", "(null)", "off") and self._state.object
                self._state = self._state._replace(group="" if unnamed else rest)
            case "usemtl":
                self._state = self._state._replace(material=rest)
            case "mtllib":
                self.library.add(rest)
            case "curv" | "surf":
                self.has_curves = True
                self._source.warn("Free-form curves and surfaces are left out.")
            case _ if not re.fullmatch(
                r"(?![vf]\d)(?!(?i:v[tn]?|f)$)([A-Za-z]\w*)?", keyword, re.ASCII
            ):
                # Skipping a damaged vertex would shift every index after it.
                raise invalid_error(f"{keyword[:20]!r} is not an OBJ statement")
            case _:
                self.unknown.add(keyword)


def _preprocess(text: bytes) -> bytes:
    """Remove comments and join continued lines, preserving line numbers."""

    def strip_comment(match: re.Match[bytes]) -> bytes:
        start = match.start()
        if not (naming := NAME_STATEMENT.match(text, text.rfind(b"\n", 0, start) + 1)):
            return b""
        if naming[1] == b"usemtl":  # `MaterialLibrary` matches names with or without comments
            return match[0]
        return re.sub(rb"\s#(\s.*)?$", b"", text[start - 1 : match.end()])[1:]

    def join_line(match: re.Match[bytes]) -> bytes:
        """Join a continued line, unless it is a name whose last byte is that of a backslash."""
        in_a_name = NAME_STATEMENT.match(bare, bare.rfind(b"\n", 0, match.start()) + 1)
        return match[0] if in_a_name and STATEMENT.match(bare, match.end()) else b" \v"

    bare = re.sub(rb"#[^\n]*", strip_comment, text) if b"#" in text else text
    return re.sub(rb"\\[ \t]*(\n|\Z)", join_line, bare) if b"\\" in bare else bare


def _classify_lines(lines: TextLines) -> tuple[dict[str, Bools], TextLines]:
    """Return a mask of lines for each common keyword, and the lines with the keywords blanked."""
    codes, starts = np.append(lines.codes, [SPACE] * 2).astype(np.uint8), lines.bounds[:-1]
    if (codes[starts] <= SPACE).any():  # some are indented
        first_words = np.searchsorted(lines.word_starts, starts)
        following = np.append(lines.word_starts, len(codes))[first_words]
        starts = np.minimum(following, lines.bounds[1:] - 1)
    letters = [np.maximum(codes[starts + k], SPACE) for k in range(3)]
    kinds = {"": letters[0] == SPACE}
    for name in (*ATTRIBUTES, *ELEMENTS, "s"):
        matches = [a == b for a, b in zip(letters, f"{name} ".encode(), strict=False)]
        kinds[name] = np.all(matches, axis=0)
        for k in range(len(name)):
            codes[starts[kinds[name]] + k] = SPACE
    return kinds, TextLines(codes[:-2].tobytes(), lines.line_numbers)


def _parse_corners(lines: TextLines) -> Ints:
    """Return the indices of each `v/vt/vn` as written, with 0 for an omitted index."""
    text, widths = lines.text, np.ones(len(lines.word_starts), dtype=np.int64)
    if b"/" in text:
        slashes = np.flatnonzero(lines.codes == SLASH)
        widths += np.diff(np.searchsorted(slashes, lines.word_starts), append=len(slashes))
        gaps = slashes[np.isin(lines.codes[slashes + 1], list(b"/ \t\v\n"))]
        text = np.insert(lines.codes, gaps + 1, ord("0")).tobytes().replace(b"/", b" ")
    values = parse_exactly(text, int(widths.sum()), np.int64)
    if values is None or (width := int(widths.max(initial=1))) > 3:
        raise _corner_error(lines)
    if len(values) == width * len(widths):
        return np.ascontiguousarray(values.reshape(-1, width).T)
    rows = np.arange(width)[:, None]
    return np.where(rows < widths, values.take(np.cumsum(widths) - widths + rows, mode="clip"), 0)


def _corner_error(lines: TextLines) -> InputError:
    for index in range(len(lines.line_numbers)):
        for word in re.findall(r"[^ \t\v\n]+", lines.line(index)):
            if not re.fullmatch(r"[-+]?\d{1,18}(/([-+]?\d{1,18})?){0,2}", word, re.ASCII):
                return lines.error(index, f"{word[:40]!r} is not a vertex number; export it again")
    return lines.error(0, "the faces from here on cannot be read; export it again")
