"""Write findings, or a repair, as one self-contained HTML page with no scripts."""

import base64
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import starmap

from PIL import Image

from nearfar.diagnostics import messages
from nearfar.diagnostics.check import CheckResult
from nearfar.diagnostics.findings import Detection, Kind
from nearfar.diagnostics.illustrations import Illustration, illustrate
from nearfar.diagnostics.overview import draw_overview
from nearfar.diagnostics.summary import Cause, group_by_cause
from nearfar.scene.scene import Scene
from nearfar.utils.resources import ASSETS
from nearfar.utils.text import printable

MAX_ILLUSTRATED = 8  # parts for each cause
MAX_PLAIN_ILLUSTRATED = 2  # if the surfaces have one colour
BEFORE = {
    Kind.FAR_FROM_ORIGIN: "Before, with positions rounded to float32",
    Kind.COPLANAR: "Before. It may take motion to show",
}


def _escape(text: str) -> str:
    return escape(printable(text))


def _format_lines(lines: Iterable[str]) -> str:
    return "".join(f"<p>{_escape(line)}</p>" for line in lines)


def _format_figure(image: Image.Image, caption: str) -> str:
    stream = io.BytesIO()
    image.save(stream, "WEBP", lossless=True, method=1, quality=30)
    source = f"data:image/webp;base64,{base64.b64encode(stream.getvalue()).decode()}"
    return (
        f'<figure><img src="{source}" alt="{caption}"><figcaption>{caption}</figcaption></figure>'
    )


def _format_illustration(detection: Detection, illustration: Illustration) -> str:
    where = "Where it is"
    if illustration.is_cutaway:
        where += ", with what is in front cut away"
    figures = [(illustration.surroundings, where)]
    if not detection.is_in_sight:
        figures.append((illustration.highlighted, "In pink, behind the surfaces in the picture"))
    else:
        figures.append((illustration.highlighted, "The affected pixels, in pink"))
        figures.append((illustration.before, BEFORE.get(detection.kind, "Before")))
        if illustration.after:
            figures.append((illustration.after, "After the fix"))
    return f'<div class="figures">{"".join(starmap(_format_figure, figures))}</div>'


def _format_overview(result: CheckResult, detections: list[Detection]) -> str:
    if not detections:
        return ""
    front, back = draw_overview(result.sampler, result.viewpoints[-1].view, detections)
    figures = _format_figure(front, "From the front. A dashed ring is behind other surfaces")
    return f'<div class="overview">{figures}{_format_figure(back, "From behind")}</div>'


def _format_cause(
    cause: Cause,
    figures: Mapping[Detection, Illustration],
    commands: Mapping[Detection, str],
    advice: str,
) -> str:
    html = f'<h3><span class="kind">{cause.kind}</span> {_escape(cause.text)}</h3>'
    if advice:
        html += f'<p class="fix">{_escape(advice)}</p>'
    shown = [part for part in cause.parts if part.detection in figures]
    for part in shown:
        badge = f'<span class="badge">{list(figures).index(part.detection) + 1}</span>'
        html += f"<h4>{badge} {_escape(part.text if advice else part.subject)}</h4>"
        html += _format_illustration(part.detection, figures[part.detection])
        if part.detection in commands:
            html += f"<pre>{_escape(commands[part.detection])}</pre>"
    if rest := cause.describe_rest(len(shown)):
        lines = _format_lines(
            part.text if advice else part.subject for part in cause.parts[len(shown) :]
        )
        html += f"<details><summary>{rest}</summary>{lines}</details>"
    return f"<article>{html}</article>"


def _list_illustrated(causes: list[Cause]) -> list[Detection]:
    return [
        part.detection
        for cause in causes
        for index, part in enumerate(cause.parts)
        if index < (MAX_ILLUSTRATED if part.detection.is_noticeable else MAX_PLAIN_ILLUSTRATED)
    ]


@dataclass
class Report:
    """Adding a result renders, so its OpenGL context must be current."""

    title: str
    _rows: list[str] = field(default_factory=list)
    _sections: list[str] = field(default_factory=list)

    def _add_section(self, path: str, status: str, is_good: bool, body: str) -> None:
        anchor, color = f"model-{len(self._rows)}", f'class="{"good" if is_good else "bad"}"'
        link = f'<a href="#{anchor}">{_escape(path)}</a>'
        self._rows.append(f"<tr><td>{link}</td><td {color}>{_escape(status)}</td></tr>")
        heading = f"<h2>{_escape(path)}</h2><p {color}>{_escape(status)}</p>"
        self._sections.append(f'<section id="{anchor}">{heading}{body}</section>')

    def add_error(self, path: str, message: str) -> None:
        self._add_section(path, "Not checked.", False, _format_lines([message]))

    def add(
        self, path: str, result: CheckResult, commands: Mapping[Detection, str], repair: str
    ) -> None:
        """`repair` is the `nearfar fix` command, if that would help."""
        causes = group_by_cause(result.fixes)
        figures = illustrate(result, _list_illustrated(causes))
        body = _format_overview(result, list(figures))
        body += _format_lines(
            messages.list_limits(result.safe_near, result.safe_distance, result.hidden)
        )
        body += _format_lines(f"Warning: {warning}" for warning in result.warnings)
        if repair:
            body += f"<p>To repair the overlaps in a copy:</p><pre>{_escape(repair)}</pre>"
        body += "".join(_format_cause(cause, figures, commands, cause.advice) for cause in causes)
        totals = messages.describe_totals(result.fixes, len(result.viewpoints))
        self._add_section(path, totals[0].upper() + totals[1:], not causes, body)

    def add_repair(
        self, path: str, lines: list[str], is_complete: bool, before: CheckResult, after: Scene
    ) -> None:
        causes = group_by_cause(before.fixes)
        figures = illustrate(before, _list_illustrated(causes), after)
        body = _format_overview(before, list(figures)) + _format_lines(lines[1:])
        body += "".join(_format_cause(cause, figures, {}, "") for cause in causes)
        self._add_section(path, lines[0], is_complete, body)

    def to_html(self) -> bytes:
        index = f"<table>{''.join(self._rows)}</table>" if len(self._rows) > 1 else ""
        template = (ASSETS / "report.html").read_text(encoding="utf-8").replace("TITLE", self.title)
        return template.replace("<!-- models -->", index + "\n".join(self._sections)).encode()
