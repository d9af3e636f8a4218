"""MATRIX on the command line: text, unquoted words, files as people save them, standard input."""

import io

import click
import numpy as np
import pytest

from nearfar.cli.matrix_argument import parse_matrix_argument
from nearfar.cli.rejoin import rejoin_values
from nearfar.cli.values import ParsedType
from nearfar.errors import InputError
from nearfar.matrices.text import MAX_BYTES

ROWS = [[-1.5, 0, 0.25, 0], [0, 2.5, 0, 0], [0, 0, -1.25, -0.75], [0, 0, -1, 0]]
CSV = "\n".join(",".join(map(str, row)) for row in ROWS)
WORDS = CSV.replace(",", " ").replace("\n", " ")
MATRIX = ParsedType(parse_matrix_argument, components=16)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


FILES = {
    "bom": CSV.encode("utf-8-sig"),
    "powershell": CSV.replace("\n", "\r\n").encode("utf-16"),
    "header": f"c0,c1,c2,c3\n{CSV}\n\n".encode(),
    "numbered header": f"0,1,2,3\n{CSV}".encode(),
    "row labels": "".join(f"row {i}\t{line}\n" for i, line in enumerate(CSV.split())).encode(),
    "german": f"Größe 4;;;\n{CSV.replace(',', ';').replace('.', ',')}".encode("cp1252"),
    "comment": f"# near 1/3, 0 0 0 0\n{CSV}".encode(),
    "npy": npy(np.asfortranarray(ROWS, np.float32)),
    "flat npy": npy(np.ravel(ROWS)),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_or_standard_input_is_read_however_it_was_saved(name, tmp_path, monkeypatch):
    (path := tmp_path / "camera 1.txt").write_bytes(FILES[name])
    assert parse_matrix_argument(str(path)).values.tolist() == ROWS
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(FILES[name])))
    assert parse_matrix_argument("-").values.tolist() == ROWS


BAD_FILES = {
    "empty": b"\n",
    "not text": np.float32(ROWS).tobytes(),
    "1 MiB": b"0" * (MAX_BYTES + 1),
    r"shape \(3, 3\)": npy(np.eye(3)),
    "truncated": npy(np.eye(4))[:-1],
    "damaged": npy(np.eye(4))[:20],
    "array of object": npy(np.full(16, None)),
    "found 3 numbers": b"1 2 3",
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_named_with_the_cause(cause, tmp_path):
    (path := tmp_path / "m").write_bytes(BAD_FILES[cause])
    with pytest.raises(InputError, match=f"cannot read .*m: .*{cause}"):
        parse_matrix_argument(str(path))


@pytest.mark.parametrize("name", ["m.txt", "proj", "out/2025/1_2", r"C:\my scans\camera 2.csv"])
def test_a_missing_file_is_called_one(name):
    with pytest.raises(InputError, match="no such file"):
        parse_matrix_argument(name)


@pytest.mark.parametrize("text", ["1.5", "1,2,3", "[1]", "vec3(1.f, 2.f, 3.f)"])
def test_too_few_numbers_are_not_called_a_file(text):
    with pytest.raises(InputError, match=r"^found"):
        parse_matrix_argument(text)


def parse_line(words, *parameters):
    command = click.Command("try", params=[*parameters, click.Option(["--json"], is_flag=True)])
    return command.make_context("try", rejoin_values(command, words)).params


TYPED = [WORDS.split(), WORDS.replace(" ", ", ").split(), str(ROWS).split(), [WORDS], [CSV]]


@pytest.mark.parametrize("words", [*TYPED, ["--", WORDS], [f"-\tm\t{{{CSV}}}\tfloat[16]"]])
def test_a_matrix_argument_needs_no_quotes_and_may_start_with_a_minus(words):
    parsed = parse_line(["--json", *words], click.Argument(["matrix"], type=MATRIX))
    assert (parsed["matrix"].values.tolist(), parsed["json"]) == (ROWS, True)


@pytest.mark.parametrize("words", [*TYPED, ["[[", *WORDS.split(), "]]"]])
def test_a_matrix_option_leaves_the_next_words_alone(words):
    parameters = click.Option(["--matrix"], type=MATRIX), click.Argument(["scene"])
    parsed = parse_line(["--matrix", *words, "7", "--json"], *parameters)
    assert (parsed["matrix"].values.tolist(), parsed["scene"]) == (ROWS, "7")


@pytest.mark.parametrize(
    ("extra", "message"), [("7", "found 17"), ("vulkan", "extra argument"), ("--jsn", "--jsn")]
)
def test_a_word_after_a_matrix_argument_is_not_ignored(extra, message):
    with pytest.raises(click.UsageError, match=message):
        parse_line([*WORDS.split(), extra], click.Argument(["matrix"], type=MATRIX))
