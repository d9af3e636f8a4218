"""Say what a built matrix does, and which depth state its API needs."""

import math

import numpy as np

from nearfar.geometry.depth import Mapping
from nearfar.matrices.api_matrix import ApiMatrix, Handedness, SourceMatrix
from nearfar.matrices.apis import Api
from nearfar.matrices.code import format_float
from nearfar.scene.axes import Axes
from nearfar.utils.text import number

DEPTH_STATES = {
    Api.OPENGL: ["glEnable(GL_DEPTH_TEST);", "glClearDepth({clear});", "glDepthFunc(GL_{TEST});"],
    Api.VULKAN: [
        "clearValue.depthStencil.depth = {clear}f;",
        "depthStencilState.depthCompareOp = VK_COMPARE_OP_{TEST};",
    ],
    Api.DIRECT3D: [
        "context->ClearDepthStencilView(view, D3D11_CLEAR_DEPTH, {clear}f, 0);",
        "depthStencilDesc.DepthFunc = D3D11_COMPARISON_{TEST};  // D3D12_COMPARISON_FUNC_{TEST}",
    ],
    Api.METAL: [
        "renderPassDescriptor.depthAttachment.clearDepth = {clear};",
        "depthStencilDescriptor.depthCompareFunction = MTLCompareFunction{Test};",
    ],
    Api.WEBGPU: [
        "depthStencilAttachment.depthClearValue = {clear};",
        'depthStencil.depthCompare = "{test}";',
    ],
}
FLOAT_FORMATS = {
    Api.OPENGL: "GL_DEPTH_COMPONENT32F",
    Api.VULKAN: "VK_FORMAT_D32_SFLOAT",
    Api.DIRECT3D: "DXGI_FORMAT_D32_FLOAT",
    Api.METAL: "MTLPixelFormatDepth32Float",
    Api.WEBGPU: "depth32float",
}
CLIP_CONTROL = "glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);  // OpenGL 4.5 or ARB_clip_control"


def list_depth_state(built: ApiMatrix) -> list[str]:
    """Return the statements that set the clear value and the depth test."""
    test, clear = built.depth_test, built.mapping.clear_depth
    words = {"clear": clear, "test": test, "Test": test.title(), "TEST": test.upper()}
    lines = [line.format(**words) for line in DEPTH_STATES[built.api]]
    needs_clip_control = built.api is Api.OPENGL and built.mapping.needs_clip_control
    return [CLIP_CONTROL, *lines] if needs_clip_control else lines


def measure_view(built: ApiMatrix) -> tuple[float, float]:
    """Return the view's width and height: in degrees, or if orthographic in scene units."""
    edges = built.edges
    left, right, bottom, top = np.degrees(np.arctan(edges)) if built.is_perspective else edges
    return float(abs(right - left)), float(abs(top - bottom))


def describe_matrix(built: ApiMatrix) -> list[str]:
    width, height = map(number, measure_view(built))
    near, far = number(built.near, 6), number(built.far, 6)
    lens = f"perspective, {width} degrees wide and {height} degrees high"
    if not built.is_perspective:
        lens = f"orthographic, {width} wide and {height} high"
    planes = "an oblique near plane" if built.is_oblique else f"near {near}, far {far}"
    at_near, at_far = built.mapping.ndc_range
    is_left = built.handedness is Handedness.LEFT
    ahead = {Axes.OPENGL: "-z", Axes.DIRECT3D: "+z", Axes.OPENCV: "+z, with y down"}[built.axes]
    lines = [
        f"{built.api.label}: {lens}, {planes}.",
        f"Eye space is {built.handedness}-handed and looks down {ahead}. "
        f"NDC z is {at_near:g} at near and {at_far:g} at far.",
    ]
    if built.mapping is Mapping.REVERSED:
        lines.append(f"Reversed-Z gains precision with a float buffer: {FLOAT_FORMATS[built.api]}.")
    if built.api.y_down and built.axes is Axes.OPENCV:
        lines.append(
            "NDC y points down too, as in Gaussian splatting, whose code stores its transpose."
        )
    elif built.api.y_down:
        lines.append("y is flipped, as NDC y points down. Keep the viewport's height positive.")
    if built.api is Api.DIRECT3D and built.axes is not Axes.OPENCV:
        call = format_directxmath_call(built)
        lines.append(f"It equals {call}." if call else "No DirectXMath function builds it.")
        other = Handedness.RIGHT if is_left else Handedness.LEFT
        lines.append(
            f"For a view from XMMatrixLookAt{other[0].upper()}H, use --handedness {other}."
        )
    return lines


def describe_source(source: SourceMatrix) -> str:
    at_near, at_far = source.ndc_range
    return (
        f"The given matrix was read as {source.handedness}-handed, with NDC y "
        f"{'down' if source.y_down else 'up'} and z from {at_near:g} to {at_far:g}; see --from-api."
    )


def format_directxmath_call(built: ApiMatrix) -> str | None:
    """Return the DirectXMath call that builds the same matrix, if there is one."""
    (p00, p01), (p10, p11) = built.clip_from_eye[:2, :2]
    if built.is_oblique or math.isinf(built.far) or p01 or p10 or min(p00, p11) < 0:
        return None
    planes = [built.near, built.far][:: -1 if built.mapping is Mapping.REVERSED else 1]
    left, right, bottom, top = edges = built.edges
    if built.clip_from_eye[:2, 2:].any():
        name = "PerspectiveOffCenter" if built.is_perspective else "OrthographicOffCenter"
        lens = list(edges * planes[0] if built.is_perspective else edges)
    elif built.is_perspective:
        name, lens = "PerspectiveFov", [2 * math.atan(top), right / top]
    else:
        name, lens = "Orthographic", [right - left, top - bottom]
    arguments = ", ".join(format_float(value, "f") for value in [*lens, *planes])
    return f"XMMatrix{name}{built.handedness[0].upper()}H({arguments})"
