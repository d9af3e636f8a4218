"""Group findings by cause, and within a cause by repeated part, so that each fix is stated once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from nearfar.diagnostics import messages
from nearfar.diagnostics.findings import Detection, Fix, Kind
from nearfar.utils.text import count

MAX_UNMERGED = 5  # findings of one cause; a short list has room for each
COPY_NUMBER = re.compile(r"[\s._#()\[\]-]{0,3}\d+[)\]]?")  # as in door.001 and door (2)


@dataclass(frozen=True)
class RepeatedPart:
    """The most noticeable of the findings whose names differ only in their numbers."""

    detection: Detection
    fix: Fix
    repeats: int

    @property
    def subject(self) -> str:
        return messages.describe_subject(self.detection, self.fix, self.repeats)

    @property
    def text(self) -> str:
        return f"{self.subject}: {messages.describe_evidence(self.detection, self.fix)}"


@dataclass(frozen=True)
class Cause:
    kind: Kind
    text: str
    advice: str
    parts: list[RepeatedPart]

    def describe_rest(self, shown: int) -> str:
        """Return a line for the parts after the first `shown`, or nothing if there are none."""
        rest = sum(1 + part.repeats for part in self.parts[shown:])
        return f"And {count(rest, 'more finding')}." if rest else ""


def group_by_cause(fixes: Mapping[Detection, Fix], merge_repeats: bool = True) -> list[Cause]:
    """Causes and their parts keep the order of their first findings."""
    groups: dict[object, list[Detection]] = {}
    for d, fix in fixes.items():
        settings = fix.near, fix.far, fix.mapping, bool(fix.gap)
        looks = d.is_noticeable, d.is_enclosed, d.is_in_sight
        key = (d.facing, looks) if d.facing else (d.kind, bool(d.pairs), settings)
        groups.setdefault(key, []).append(d)
    causes = []
    for group in groups.values():
        repeated: dict[object, list[Detection]] = {}
        for d in group:
            stems = sorted(COPY_NUMBER.sub("", name) for name in d.objects)
            is_merged = merge_repeats and len(group) > MAX_UNMERGED
            repeated.setdefault(tuple(stems) if is_merged else d, []).append(d)
        parts = [RepeatedPart(first, fixes[first], len(rest)) for first, *rest in repeated.values()]
        advice = messages.describe_fix(group[0], [fixes[d] for d in group])
        causes.append(Cause(group[0].kind, messages.describe_cause(group[0]), advice, parts))
    return causes
