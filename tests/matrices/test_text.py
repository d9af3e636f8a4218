"""Pasted matrices: each way of printing gives the same entries, and nothing is misread."""

import json
import random

import numpy as np
import pyrr
import pytest
from pyglm import glm

from nearfar.errors import InputError
from nearfar.matrices.text import MAX_BYTES, as_pasted, parse_matrix

# No two rows or columns are alike, so any wrong order shows.
ROWS = [[1.375, 0, 0.25, 0], [0, 2.125, -0.5, 0], [0, 0, -1.004, -0.6012], [0, 0, -1, 0]]
FLAT = [value for row in ROWS for value in row]
PLAIN = ", ".join(map(str, FLAT))


def rows(line, entry="{:g}", comma=", ", between="\n", order=range(4)):
    """Print each row as `line`, in which @ is the entries. i and I count rows, j and J columns."""

    def fill(form, i, j=0):
        names = {"i": i, "I": i + 1, "j": j, "J": j + 1, "k": 4 * i + j}
        return form.format(ROWS[i][j], **names, a="xyzw"[i], A="XYZW"[i], b="xyzw"[j])

    return between.join(
        fill(line, i).replace("@", comma.join(fill(entry, i, j) for j in order)) for i in order
    )


def shuffled(entry):
    lines = rows("@", entry, "\n").split("\n")
    random.Random(1).shuffle(lines)
    return "\n".join(lines)


GRID = rows("@", comma=" ")
SORTED = (3, 0, 1, 2)  # w, x, y, z
PRINTED = {
    "numpy": repr(np.float32(ROWS)),
    "numpy scalars": repr([np.float32(value) if value else 0 for value in FLAT]),
    "numpy shape": f"array([{PLAIN}], shape=(16,), dtype=float32).reshape(4, 4)",
    "notebook": f"Out[12]: {np.array(ROWS)!r}",
    "torch": f"tensor([{rows('[@],', '{:.4f}')}], device='cuda:0', grad_fn=<MmBackward0>)",
    "PyGLM str": str(glm.transpose(glm.mat4(*FLAT))),
    "PyGLM repr": repr(glm.mat4(*FLAT)),
    "pyrr": repr(pyrr.Matrix44(np.array(ROWS))),
    "pandas": "   0  1  2  3\n" + rows("{i}  @", comma="  "),
    "pandas series": rows("@", "{k}  {:f}", "\n") + "\ndtype: float32",
    "Blender": f"<Matrix 4x4 {rows('(@)', '{:.4f}')}>",
    "Babylon": f"t {{ _isIdentity3x2: false, updateFlag: 7, _m: Float32Array(16) [{PLAIN}] }}",
    "sorted JSON": json.dumps({str(k): value for k, value in enumerate(FLAT)}, sort_keys=True),
    "JSON fields": json.dumps({"near": 0.3, "viewport": [0, 0, 640, 480], "clip": ROWS}),
    "Chrome": f"(16) [{PLAIN}]\n" + shuffled("{k}: {}") + "\nlength: 16",
    "VTK": f"vtkMatrix4x4 (0x55d0c1a2)\n  Modified Time: 74\n  Count: 1\n  Elements:\n{GRID}",
    "gdb": f"$1 = std::vector of length 16, capacity 16 = {{{PLAIN}}}",
    "gdb unions": "$2 = {" + rows("{{@}}", "{{{b} = {0}, r = {0}, s = {0}}}") + "}",
    "gdb indices": "{" + rows("[{i}] = {{@}},", "[{j}] = {}") + "}",
    "gdb memory": rows("0x7ffe4{i}0:\t@", comma="\t"),
    "gdb Eigen": f"{{<Eigen::Storage<float, 16, 4, 4, 0>> = {{array = {{{PLAIN}}}}}}}",
    "lldb": "(float[16]) m = {\n" + rows("@", "  [{k}] = {}", "\n") + "\n}",
    "Unity": rows("@", "{:.5f}", "\t"),
    "Unity fields": shuffled("    e{i}{j}: {}"),
    "Unity escaped": '"' + rows("@", "{:.5f}", "\\t", "\\n") + '"',
    "Rider": shuffled("m{i}{j} = {{float}} {}") + "\nisIdentity = {bool} false",
    "System.Numerics": "{ " + rows("{{@}}", "M{I}{J}:{}", " ", " ") + " }",
    "raylib": shuffled("m{k}={}"),
    "assignments": shuffled("m[{i}][{j}] = {:f}f;"),
    "Eigen assignments": shuffled("m({i}, {j}) = {};"),
    "DirectXMath fields": shuffled("\t\t_{I}{J}\t{:.8f}\tfloat"),
    "DirectXMath rows": "-\t\tr\t0x00f8 {{m128_f32=0x00f8 {1.375, 0, 0.25, 0} ...}, ...}\n"
    + rows("+\t\t[{i}]\t{{m128_f32=0x00f8 {{@}} m128_u64=0x00f8 {{10684, 0}} ...}}\t__m128"),
    "Visual Studio": "\n".join(rows("+\t\tm[{i}]\t0x004f {{@}}\tfloat[4]").split("\n")[::-1]),
    "natvis": rows("row {I}   [@]", comma=" "),
    "Unreal": "[2025.03.01-10.20.30:456][ 42]LogTemp: " + rows("[@]", comma=" ", between=" "),
    "Unreal planes": rows("{A}Plane=(@)", "{b}={:f}", ",", ",", SORTED),
    "Godot": "[" + rows("{A}: (@)", between=", ") + "]",
    "glam": "Mat4 { " + rows("{a}_axis: Vec4(@)", between=", ") + " }",
    "glam pretty": "[src/main.rs:9:5] m = Mat4 {\n" + rows("{a}_axis: Vec4(\n@),", comma=",\n"),
    "sorted fields": rows("{a}_axis: {{@}}", "{b}: {}", order=SORTED),
    "Rust literals": f"[{rows('@,', '{}_f32')}]",
    "nalgebra": "  ┌    ┐\n" + rows("  │ @ │", comma=" ") + "\n  └    ┘",
    "Swift": f"simd_float4x4(columns: ({rows('SIMD4<Float>(@)', between=', ')}))",
    "JOML": rows("@", "{: .3E}", " ").replace("E+0", "E+").replace("E-0", "E-"),
    "Qt": f"QMatrix4x4(type:General\n{GRID}\n)".replace(" -0.6012", "-0.6012000"),
    "OpenCV": "[" + rows("@", between=";\n ") + "]",
    "OpenCV YAML": f"%YAML:1.0\n---\nP: !!opencv-matrix\n rows: 4\n cols: 4\n data: [ {PLAIN} ]",
    "YAML": rows("- - @", comma="\n  - "),
    "MATLAB": "P =\n\n   1.0e-03 *\n\n" + "\n".join(str(np.array(r) * 1000)[1:-1] for r in ROWS),
    "MATLAB blocks": "  Columns 1 through 3\n\n"
    + "".join(f"{a} {b} {c}\n" for a, b, c, _ in ROWS)
    + "\n  Column 4\n\n"
    + "".join(f"{row[3]}\n" for row in ROWS),
    "Julia": "4×4 Matrix{Float32}:\n" + rows("@", "{}f0", "  "),
    "StaticArrays": f"4×4 SMatrix{{4, 4, Float32, 16}} with indices SOneTo(4)×SOneTo(4):\n{GRID}",
    "R": "     [,1] [,2] [,3] [,4]\n" + rows("[{I},] @", comma=" "),
    "Mathematica": ("{" + rows("{{@}},") + "}").replace("-0.6012", "-6.012`*^-1"),
    "RenderDoc": rows("proj.row{i}\t@\t{k}\tfloat4"),
    "HLSL": f"static const float4x4 P = float4x4({rows('float4(@)', between=',')});",
    "C": "/* 60 degrees, 4/3 */ float m[16] = {\n" + rows("@, // row {i}", "{}f") + "\n};",
    "C without zeros": f"{{{PLAIN}}}".replace("0.25", ".25f").replace("-1,", "(GLfloat)-1.f,"),
    "commented out": rows("// @"),
    "Python log": rows("2025-03-01 10:20:30,456 - camera2 - INFO - @", comma=" "),
    "logcat": rows("03-01 10:20:30.456  812  830 D Camera: @"),
    "ROS log": rows("\x1b[32m[ INFO] [1740824430.456]: @\x1b[0m"),
    "bare time": rows("[  12.5{i}] @"),
    "title": f"Camera 2, 1920x1080, near = 0.3\n{GRID}\n4 rows",
    "Unicode": GRID.replace("-0.6012", "-6.012×10⁻¹").replace("-", "−").replace(" ", "\xa0"),
    "LaTeX": r"P=\begin{pmatrix}" + rows("@", comma=" & ", between=r"\\").replace("-1.", "- 1."),
    "Markdown": "| | 1 | 2 | 3 | 4 |\n|--|--|--|--|--|\n" + rows("| **{I}** | @ |", comma=" | "),
    "German Unity": rows("@", "{:.5f}", "\t").replace(".", ","),
    "German labels": rows("{{@}}", "M{I}{J}:{}", " ", " ").replace(".", ","),
    "German vectors": rows("(@)").replace(".", ","),
    "German CSV": rows("@", '"{}"', ",").replace(".", ","),
    "German CSV, quoted if needed": rows("@", '"{}"', ",").replace(".", ",").replace('"0"', "0"),
    "sorted columns": "w,x,y,z\n" + "\n".join(f"{w},{x},{y},{z}" for x, y, z, w in ROWS),
    "full width": "".join(chr(ord(c) + 0xFEE0) for c in PLAIN.replace(" ", "")),
    "spaces between rows": rows("@", comma=",", between=" "),
}


@pytest.mark.parametrize("name", PRINTED)
def test_each_way_of_printing_gives_the_same_entries(name):
    assert parse_matrix(PRINTED[name]).values == pytest.approx(np.array(ROWS), rel=1e-15)


def test_rows_that_count_are_not_taken_for_a_header():
    counting = np.arange(16).reshape(4, 4)
    assert (parse_matrix(str(counting)).values == counting).all()


SHORT = PLAIN.removesuffix(", 0")
REFUSED = [
    ("", "found 0 numbers"),
    (SHORT, "found 15 numbers"),
    (f"{PLAIN}\n7", "found 17 numbers"),
    (f"1, {PLAIN}", "found 17 numbers"),
    (f"Camera 2\n{SHORT}", "found 15 numbers.*not counting 1"),
    (str(np.eye(3)), "9 numbers, as in a 3×3"),
    (str(ROWS[:3]), "12 numbers, as in a 3×4"),
    (f"P: {FLAT[:12]} D: [0, 0, 0, 0]", "brackets hold 12, 4"),
    (f"view: {ROWS}\nprojection: {ROWS}", "two matrices"),
    (shuffled("a{k}={}") + "\n" + shuffled("b{k}={}1"), "two matrices"),
    (shuffled("m{i}{j}={}").replace("m33", "m32"), "two entries have the label m32"),
    ("[[1, 0, 0], [0, 0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]", "brackets hold 3, 5, 4, 4"),
    ("{1.375, 0, 0.25, 0, 0, ...}", "cut short"),
    (rows("@", comma=",").replace(".", ","), "decimal commas"),
    (rows("@", comma=" ", order=range(3)).replace(".", ","), "read as decimal commas"),
    ("1,8,0,0,0,0,2,4,0,0,0,0,-1,002,-0,2", "commas are ambiguous"),
    ("1,500 0 0 0 0 2,250 0 0 0 0 1 0 0 0 0 1", "1,500 is ambiguous"),
    (GRID.replace("2.125", "2,125.5"), "commas in thousands"),
    (GRID.replace("2.125 -0.5", "2,125.5"), "commas are ambiguous"),
    (f"0.5 * mat4({PLAIN})", "expression"),
    (f"[{PLAIN}] / 2", "expression"),
    (PLAIN.replace("-1.004", "1.004-"), "'1.004-' is part of an expression"),
    (f"-[{PLAIN}]", "expression"),
    (PLAIN.replace("-1.004", "-nan(ind)"), "entry 11 of 16 .* NaN.*near equal to far"),
    (GRID.replace("1.375", "1.#INF00"), "entry 1 of 16 .* infinite.*aspect"),
    (GRID.replace("-0.6012", "-1.#IND"), "entry 12 of 16 .* NaN.*far = infinity"),
    (PRINTED["System.Numerics"].replace("2.125", "∞"), "entry 6 of 16 .* infinite"),
    (f"[{PLAIN}]".replace("1.375", "null"), "entry 1 of 16 .* NaN"),
    (PLAIN.replace("1.375", "1e999"), "infinite"),
    (" " * MAX_BYTES + PLAIN, "1 MiB"),
    ("1 " * 5000, "over 2,000 numbers"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_matrix(text)


@pytest.mark.parametrize(
    "expression",
    [
        *("1/2", "1 / 2", "1//2", "2*n", "n*2", "2**3", "2^3", "1-2", "1 - 2", "1 -2", "1+2"),
        *("n-1", "f - 1", "1 - n", "tan(0.5)", "√2", "-(2)", "2n"),
    ],
)
def test_an_expression_is_never_misread(expression):
    for count in (15, 16):  # with 15 entries, two operands would make 16 numbers
        for place in range(count):
            entries = [*FLAT[:place], expression, *FLAT[place + 1 : count]]
            with pytest.raises(InputError):
                parse_matrix(f"[{', '.join(map(str, entries))}]")


def print_each(form):
    return lambda matrix: " ".join(form % value for value in matrix.flat)


PRINTERS = {
    **{form: print_each(form) for form in ("%g", "%.4g", "%.9g", "%.2f", "%.5f", "%.3e", "%#.6g")},
    "JSON": lambda matrix: json.dumps(matrix.tolist()),
    "rounded": lambda matrix: str(matrix.astype(float).round(4).tolist()),
    "numpy": str,
    "numpy, suppressed": lambda matrix: np.array2string(matrix, precision=3, suppress_small=True),
}


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("printer", PRINTERS)
def test_the_true_matrix_is_within_the_errors(printer, dtype):
    rng = np.random.default_rng(13)
    for _ in range(25):
        near, far = 10 ** rng.uniform(-2, 1), 10 ** rng.uniform(2, 6)
        planes = (far, near) if rng.random() < 0.5 else (near, far)
        true = np.zeros((4, 4))
        true[0, 0], true[1, 1], true[3, 2] = *rng.uniform(0.5, 4, 2), -1
        true[2, 2:] = np.array([planes[1], near * far]) / (planes[0] - planes[1])
        pasted = parse_matrix(text := PRINTERS[printer](true.astype(dtype)))
        assert (abs(pasted.values - true) <= pasted.errors).all(), text


@pytest.mark.parametrize(
    ("entries", "errors"),
    [
        ("1.81066 -1.002 -0.2002 0", [5e-6, 5e-6, 5e-7, 0]),
        ("1.81066 -1.00200 -0.20020 0.00000", [5e-6] * 4),
        ("1.81 -1.00 -0.20 0.00", [5e-3] * 4),
        ("1.811E+0 -1.002E+0 -2.002E-1 0.000E+0", [5e-4, 5e-4, 5e-5, 0]),
        ("1.811 -1.002 -0.2 0.", [5e-4] * 4),
        ("1.81066 -1.002 -0.2002 0.00", [5e-6] * 4),  # at least two decimals, as in RenderDoc
        ("1.5 -1 -0.2 0", [1.5 * 2**-22, 2**-22, 0.2 * 2**-22, 0]),
        ("1.8106601238250732 -1 0.5 0", [1.81 * 2**-22, 2**-22, 2**-23, 0]),
        ("1.8106601717798212 -1 0.5 0", [8.5e-16, 4.9e-16, 2.3e-16, 0]),
    ],
)
def test_errors_follow_how_the_whole_text_was_printed(entries, errors):
    assert parse_matrix(f"{entries}\n" * 4).errors[0] == pytest.approx(errors, rel=0.1, abs=0)


def test_an_array_has_the_error_that_its_values_show():
    doubles = np.array(ROWS) / 3
    assert as_pasted(doubles).errors == pytest.approx(abs(doubles) * 2**-51, abs=0)
    for singles in (np.float32(doubles), np.float32(doubles).ravel().tolist(), ROWS):
        pasted = as_pasted(singles)
        assert (pasted.values.ravel() == np.ravel(singles)).all()
        assert pasted.errors == pytest.approx(abs(pasted.values) * 2**-22, abs=0)


def test_matrices_of_other_libraries_are_arrays():
    assert as_pasted(pyrr.Matrix44(np.array(ROWS))).values.tolist() == ROWS
    assert as_pasted(glm.transpose(glm.dmat4(*FLAT))).values.tolist() == ROWS


@pytest.mark.parametrize(
    "array", [np.eye(3), np.ones((2, 8)), np.eye(4) * 1j, [[1], [2, 3]], None, np.full(16, np.nan)]
)
def test_other_arrays_are_refused(array):
    with pytest.raises(InputError):
        as_pasted(array)


@pytest.mark.parametrize("dash", "\u2212\u2013\u2014\u2015\ufe63")
def test_any_dash_is_a_minus_sign_and_is_never_dropped(dash):
    assert parse_matrix(PLAIN.replace("-", dash)).values.tolist() == ROWS
    with pytest.raises(InputError, match="expression"):
        parse_matrix(PLAIN.replace(",", "").replace("-", f"{dash} "))
