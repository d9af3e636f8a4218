import json
import shlex
from html.parser import HTMLParser
from pathlib import Path

import pytest

import nearfar
from tests.support.models import KIOSK
from tests.support.overlaps import square, write_obj

NAME = "<img src=x onerror=alert(1)>[red]\x1b[2J'$(x)"
SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
SMALL = "--size 200x150"


@pytest.fixture
def models(tmp_path):
    (tmp_path / "clean.obj").write_text(f"{SQUARE}f 1 2 3 4")
    (tmp_path / "it's $bad.obj").write_text(f"{SQUARE}o {NAME}\nf 1 2 3 4\no under\nf 1 2 3 4")
    return "clean.obj", "it's $bad.obj"


def test_the_status_is_the_worst_and_a_bad_file_does_not_stop_the_rest(cli, models):
    clean, faulty = models
    assert cli(f"check {SMALL}", clean)[0] == 0
    assert cli(f"check {SMALL}", faulty, clean)[0] == 1
    status, output, errors = cli(f"check {SMALL} --json", "gone.glb", faulty, clean)
    gone, first, second = map(json.loads, output.splitlines())
    assert (status, set(gone), second["findings"]) == (2, {"path", "error"}, [])
    assert "no such file" in errors
    (finding,) = first["findings"]
    assert (finding["kind"], finding["objects"], finding["gap"]) == ("coplanar", [NAME, "under"], 0)
    assert "near" not in finding["fix"]


def test_kinds_and_small_findings_can_be_ignored(cli, models):
    for option in ("--ignore near-clip,coplanar", "--min-pixels 100000"):
        assert cli(f"check {SMALL} {option}", models[1])[0] == 0
    assert "choose from precision" in cli("check clean.obj --ignore flicker")[2]


def test_json_holds_what_the_api_returns_and_its_command_draws_that_view(cli):
    record = json.loads(cli(f"check {SMALL} --camera careless --json", KIOSK)[1])
    scene = nearfar.load(KIOSK)
    findings = nearfar.check(scene, scene.cameras["careless"], size=(200, 150))
    assert [(f["objects"], f["pixels"], f["fix"]["near"]) for f in record["findings"]] == [
        (list(f.objects), f.pixels, f.fix.near) for f in findings
    ]
    drawn = json.loads(cli("render --json", *shlex.split(record["findings"][0]["command"])[2:])[1])
    assert (drawn["near"], drawn["far"], drawn["eye"]) == (0.001, None, [34, 9, 24])


def test_the_advice_is_plain_text_and_its_command_is_quoted(cli, models):
    output = cli(f"check {SMALL}", models[1])[1]
    assert "\x1b" not in output
    assert "Surfaces of one colour overlap in one plane" in output
    assert shlex.split(output.split("\n")[-3]) == [
        "nearfar",
        "fix",
        models[1],
        "-o",
        "it's $bad-fixed.obj",
    ]
    assert (
        shlex.split(output.partition("To view the first finding:\n")[2].splitlines()[0])[2]
        == models[1]
    )


def test_the_report_is_self_contained_and_escapes_names(cli, models):
    class Page(HTMLParser):
        def __init__(self):
            super().__init__()
            self.tags, self.words = [], ""

        def handle_starttag(self, tag, attributes):
            self.tags.append((tag, dict(attributes)))

        def handle_data(self, data):
            self.words += data

    assert cli(f"check {SMALL} --report page.html", *models, "<b>.glb")[0] == 2
    page = Page()
    page.feed(Path("page.html").read_text("utf-8"))
    sources = [attributes["src"][:15] for _, attributes in page.tags if "src" in attributes]
    assert sources == ["data:image/webp"] * (2 + 4)  # the overview, and the finding
    assert not {"script", "link", "b"} & {tag for tag, _ in page.tags}
    assert "<img src=x onerror=alert(1)>" in page.words


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check", "Missing argument"),
        ("check clean.obj clean.obj --near 0", "near must be above 0"),
        ("check clean.obj --report page.txt", "end the name with .html"),
        ("check clean.obj --min-contrast 2", "from 0 to 1"),
        ("check conics", "is a lesson"),
    ],
)
def test_bad_input_is_refused_once(cli, models, line, cause):
    status, _, errors = cli(line)
    assert (status, errors.count(cause)) == (2, 1)


def test_a_view_that_shows_nothing_is_an_error(cli, models):
    for target, expected in (("0,0,9", 2), ("0,0,0", 0)):
        pose = f"--eye 0,0,5 --target {target}"
        status, output, _ = cli(f"check {SMALL} --json --report page.html {pose}", models[0])
        record, page = json.loads(output), Path("page.html").read_text("utf-8")
        assert (status, record["findings"]) == (expected, [])
        assert ("error" in record) == ("nothing was checked" in page) == (expected == 2)
    assert cli("check --eye 0,0,5 --target 0,0,9", models[0])[:2] == (2, "")
    with pytest.raises(nearfar.InputError, match="nothing was checked"):
        nearfar.check(models[0], nearfar.Camera((0, 0, 5), (0, 0, 9)))


@pytest.mark.parametrize("columns", [60, 120])
def test_many_findings_fit_in_40_lines_and_the_json_keeps_all(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    names = [f"sign.{k:03}" for k in range(20)] + [letter * 300 for letter in "abcdefghij"]
    signs = [square(name, (3 * k, 0), 0.5, color=(1, 0, 0)) for k, name in enumerate(names)]
    write_obj(Path("row.obj"), [square("wall", (45, 0), 50), *signs])
    status, output, errors = cli(f"check {SMALL} row.obj")
    assert status == 1
    assert len((output + errors).splitlines()) <= 40
    assert output.count("No near plane helps") == 1
    assert cli(f"check {SMALL} --all row.obj")[1].count("\n    -") == 30
    findings = json.loads(cli(f"check {SMALL} --json row.obj")[1])["findings"]
    assert [(f["area"], f["facing"]) for f in findings] == [(pytest.approx(1), "same")] * 30
    assert cli(f"check {SMALL} --min-contrast 0.9 row.obj")[0] == 0
