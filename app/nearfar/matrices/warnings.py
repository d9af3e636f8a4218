"""Explain the wrong or blank image that a user's projection matrix gives in nearfar."""

from functools import lru_cache

from nearfar.geometry.depth import Mapping
from nearfar.matrices.explanation import explain
from nearfar.matrices.result import Explanation
from nearfar.scene.matrix_projection import Rows
from nearfar.scene.view import View
from nearfar.utils.text import number

STRETCH = 0.02  # a smaller difference between two aspect ratios is hard to see


def explain_view(view: View) -> Explanation:
    """Explain the matrix that the view's camera holds, under the mapping's depth range."""
    return _explain(view.camera.projection, view.mapping.needs_clip_control)


@lru_cache(maxsize=4)  # the window asks in every frame
def _explain(rows: Rows, zero_to_one: bool) -> Explanation:
    return explain(rows, "direct3d" if zero_to_one else "opengl", layout="rows", kind="projection")


def matrix_warnings(view: View) -> list[str]:
    """Return nothing for a matrix that suits the view, or for a camera that has no matrix."""
    if not view.camera.has_fixed_planes:
        return []
    result, lens, mapping = explain_view(view), view.camera.lens, view.mapping
    if result.problems:
        return [f"{problem.kind}: {problem.message}" for problem in result.problems]

    warnings, is_reversed = [], result.reversed
    if lens.looks_down_z and not lens.is_perspective:
        is_reversed = bool(result.matrix[2, 2] > 0)
    if is_reversed != (mapping is Mapping.REVERSED):
        remedy = "reversed" if is_reversed else "standard or zero-to-one"
        warnings.append(
            f"The matrix is {'' if is_reversed else 'not '}reversed-Z, so under the {mapping} "
            f"mapping the depth test keeps the farthest surface. Use the {remedy} mapping."
        )
    if result.handedness == "left" and result.forward and result.forward[2] > 0.999:
        warnings.append(
            "wrong-handedness: The matrix looks down +z and nearfar's camera down -z, so it draws "
            "what is behind the camera. Negate the third column."
        )
    elif not lens.looks_down_z:
        warnings.append("The matrix includes a view matrix, which is applied after the camera's.")
    elif lens.is_mirrored:
        culling = " That reverses the winding, so front faces are culled."
        if view.cull is False:
            culling = ""
        warnings.append(f"The matrix flips {'y' if result.y_flipped else 'x'}.{culling}")
    if result.aspect and not view.observer and abs(result.aspect / view.aspect - 1) > STRETCH:
        warnings.append(
            f"The matrix has the aspect ratio {number(result.aspect)} and the image has "
            f"{number(view.aspect)}, so the image is stretched."
        )
    return warnings
