"""Show the overlaps that could be seen in a model, before and after its repair."""

from dataclasses import replace
from pathlib import Path

from nearfar.diagnostics.check import Filters, run_check
from nearfar.diagnostics.findings import Facing, Kind
from nearfar.diagnostics.report import Report
from nearfar.diagnostics.viewpoints import choose_viewpoints
from nearfar.gpu.depth_peeling import DepthPeeler
from nearfar.repair.repair import RepairedModel
from nearfar.scene.view import View


def build_report(
    peeler: DepthPeeler, settings: View, path: Path, repaired: RepairedModel, lines: list[str]
) -> bytes:
    repair, scene, after, _ = repaired
    viewpoints = choose_viewpoints(scene, settings, {})
    filters = Filters(set(Kind) - {Kind.COPLANAR})
    before = run_check(peeler, scene, viewpoints, filters, whole_model=True)
    same_facing = {d: fix for d, fix in before.fixes.items() if d.facing is Facing.SAME}
    page, before = Report("nearfar fix"), replace(before, fixes=same_facing)
    page.add_repair(str(path), lines + repair.warnings, not repair.remaining, before, after)
    return page.to_html()
