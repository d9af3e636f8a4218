"""The text and JSON of `nearfar check`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from nearfar.cli.terminal import print_warning, wrap
from nearfar.diagnostics import messages
from nearfar.diagnostics.findings import Detection, Finding
from nearfar.diagnostics.summary import Cause, group_by_cause
from nearfar.utils.text import count, printable

if TYPE_CHECKING:
    from nearfar.diagnostics.check import CheckResult

MAX_LINES, MAX_PARTS, MAX_WARNINGS = 39, 5, 3  # a last line may name the report
INDENT = "    "
FINDING_KEYS = (
    "kind",
    "objects",
    "paths",
    "enclosed",
    "pixels",
    "distance",
    "gap",
    "place",
    "contrast",
)
CAMERA_KEYS = "eye", "target", "up", "fov", "ortho", "near", "far"


def make_record(
    path: str, result: "CheckResult", commands: Mapping[Detection, str], repair: str
) -> dict[str, object]:
    return {
        "path": path,
        **({"error": result.error} if result.error else {}),
        "findings": list(map(_make_finding_record, result.findings, commands.values())),
        "views": len(result.viewpoints),
        "safe_near": result.safe_near,
        "safe_distance": result.safe_distance,
        "fix_command": repair or None,
        "warnings": result.warnings,
    }


def _make_finding_record(finding: Finding, command: str) -> dict[str, object]:
    return {
        **{key: getattr(finding, key) for key in FINDING_KEYS},
        **({"area": finding.area, "facing": finding.facing} if finding.facing else {}),
        "fix": {key: value for key, value in vars(finding.fix).items() if value is not None},
        "view": {key: getattr(finding.camera, key) for key in CAMERA_KEYS},
        "command": command,
    }


def print_findings(
    path: str, result: "CheckResult", commands: Mapping[Detection, str], repair: str, show_all: bool
) -> None:
    """Unless `show_all` is set, list fewer parts and then fewer causes until the text fits."""
    warnings, causes = result.warnings, group_by_cause(result.fixes, not show_all)
    if len(warnings) > MAX_WARNINGS and not show_all:
        warnings = [*warnings[-MAX_WARNINGS:], f"--all lists {len(warnings) - MAX_WARNINGS} more."]
    print(
        printable(f"{path}: {messages.describe_totals(result.fixes, len(result.viewpoints))}"),
        flush=True,
    )
    for warning in warnings:
        print_warning(warning)
    ending = list(
        map(wrap, messages.list_limits(result.safe_near, result.safe_distance, result.hidden))
    )
    if commands:
        ending += ["To view the first finding:", printable(next(iter(commands.values())))]
    if repair:
        ending += ["To repair the overlaps in a copy:", printable(repair)]

    limits = [(len(causes), parts) for parts in range(MAX_PARTS, 1, -1)]
    limits += [(shown, 1) for shown in range(min(len(causes), MAX_LINES), -1, -1)]
    for shown, parts in [(len(causes), None)] if show_all else limits:
        text = "\n".join([*_format_causes(causes, shown, parts), *ending, ""])
        if text.count("\n") + len(warnings) + 2 <= MAX_LINES:
            break
    print(text, flush=True)


def _format_causes(causes: Sequence[Cause], shown: int, parts: int | None) -> list[str]:
    lines = [""] if causes else []
    for index, cause in enumerate(causes[:shown], 1):
        limit = parts or len(cause.parts)
        limit = 1 if parts and not cause.parts[0].detection.is_noticeable else limit
        lines.append(wrap(f"{index:2}. {cause.kind}: {cause.text}", INDENT))
        lines += [wrap(f"{INDENT}- {part.text}", f"{INDENT}  ") for part in cause.parts[:limit]]
        if rest := cause.describe_rest(limit):
            lines.append(f"{INDENT}- {rest} --all lists them.")
        lines += [wrap(INDENT + cause.advice, INDENT), ""]
    if len(causes) > shown:
        lines += [f"--all lists {count(len(causes) - shown, 'more cause')}.", ""]
    return lines
