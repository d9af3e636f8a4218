"""Write a projection matrix, and the function that linearizes its depth, as source code."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from nearfar.matrices.api_matrix import ApiMatrix
from nearfar.matrices.apis import Api


class Language(StrEnum):
    GLSL = "glsl"
    HLSL = "hlsl"
    MSL = "msl"
    WGSL = "wgsl"
    C = "c"
    JAVASCRIPT = "javascript"
    NUMPY = "numpy"


@dataclass(frozen=True)
class Syntax:
    """The templates for one language. `line` holds one column, or with `by_rows` one row."""

    title: str
    opening: str
    closing: str
    function: str = "float linear_depth({}) {{\n    return {};\n}}"
    parameter: str = "float {}"
    line: str = "{}"
    by_rows: bool = False
    float_suffix: str = ""
    comment: str = "//"


SYNTAXES = {
    Language.GLSL: Syntax(
        "GLSL, by columns: clip_from_eye * position", "const mat4 clip_from_eye = mat4(", ");"
    ),
    Language.HLSL: Syntax(
        "HLSL, by rows: mul(clip_from_eye, position)",
        "static const float4x4 clip_from_eye = float4x4(",
        ");",
        by_rows=True,
    ),
    Language.MSL: Syntax(
        "Metal Shading Language, by columns: clip_from_eye * position",
        "#include <metal_stdlib>\nconstant metal::float4x4 clip_from_eye = metal::float4x4(",
        ");",
        line="float4({})",
        float_suffix="f",
    ),
    Language.WGSL: Syntax(
        "WGSL, by columns: clip_from_eye * position",
        "const clip_from_eye = mat4x4f(",
        ");",
        function="fn linear_depth({}) -> f32 {{\n    return {};\n}}",
        parameter="{}: f32",
    ),
    Language.C: Syntax(
        "C, by columns: upload it without transposing",
        "const float clip_from_eye[16] = {",
        "};",
        float_suffix="f",
    ),
    Language.JAVASCRIPT: Syntax(
        "JavaScript, by columns: upload it without transposing",
        "const clipFromEye = new Float32Array([",
        "]);",
        function="function linearDepth({}) {{\n    return {};\n}}",
        parameter="{}",
    ),
    Language.NUMPY: Syntax(
        "numpy, by rows: clip_from_eye @ position. Upload clip_from_eye.T.tobytes()",
        "import numpy as np\nclip_from_eye = np.array([",
        "], dtype=np.float32)",
        function="def linear_depth({}):\n    return {}",
        parameter="{}",
        line="[{}]",
        by_rows=True,
        comment="#",
    ),
}
SHADER_LANGUAGES = {
    Api.OPENGL: Language.GLSL,
    Api.VULKAN: Language.GLSL,
    Api.DIRECT3D: Language.HLSL,
    Api.METAL: Language.MSL,
    Api.WEBGPU: Language.WGSL,
}


def format_float(value: float, suffix: str = "") -> str:
    """Return the shortest literal that gives the same float32."""
    return f"{np.float32(value + 0.0)!s}{suffix}"


def format_matrix(built: ApiMatrix, language: Language) -> str:
    syntax = SYNTAXES[language]
    lines = built.matrix if syntax.by_rows else built.matrix.T
    cells = [[format_float(value, syntax.float_suffix) for value in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    body = ",\n".join(
        "    " + syntax.line.format(", ".join(map(str.rjust, line, widths))) for line in cells
    )
    return f"{syntax.comment} {syntax.title}\n{syntax.opening}\n{body}\n{syntax.closing}"


def format_linear_depth(built: ApiMatrix, language: Language) -> str:
    """Return a function that inverts `ApiMatrix.find_depth_terms`."""
    syntax = SYNTAXES[language]
    a, b, p, q = built.find_depth_terms()
    # value - a - p·x - q·y is b / depth, or b·depth. Negate both sides if b is negative.
    terms = [(1.0, "value"), (-a, ""), (-p, "ndc_x"), (-q, "ndc_y")]
    total = _format_sum([(np.sign(b) * factor, name) for factor, name in terms], syntax)
    scale = format_float(abs(b), syntax.float_suffix)
    formula = f"{scale} / {total}" if built.is_perspective else f"{total} / {scale}"
    names = ["value", "ndc_x", "ndc_y"] if built.is_oblique else ["value"]
    notes = ["The distance along the view axis, from a depth buffer value."]
    if built.is_oblique:
        top = -1 if built.api.y_down else 1
        notes.append(f"ndc_x and ndc_y are the pixel's NDC: the top right corner is (1, {top}).")
    function = syntax.function.format(", ".join(map(syntax.parameter.format, names)), formula)
    return "\n".join([*(f"{syntax.comment} {note}" for note in notes), function])


def _format_sum(terms: list[tuple[float, str]], syntax: Syntax) -> str:
    """Format a sum of factor * name, without its zero terms."""
    words = []
    for factor, name in terms:
        literal = (
            "" if name and abs(factor) == 1 else format_float(abs(factor), syntax.float_suffix)
        )
        if factor:
            words.append(("- " if factor < 0 else "+ ") + " * ".join(filter(None, [literal, name])))
    words.sort(key=lambda word: word[0])  # positive terms first
    text = " ".join(words).removeprefix("+ ")
    return f"({text})" if len(words) > 1 else text
