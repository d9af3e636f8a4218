"""Imports run from higher layers to lower ones, as docs/architecture.md describes."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import nearfar
from nearfar.cli.main import SECTIONS, load_command

PACKAGE = Path(nearfar.__file__).parent
LAYERS = [
    ["errors"],
    ["utils"],
    ["geometry"],
    ["scene"],
    ["matrices", "precision", "town"],
    ["gpu", "formats", "depth_buffers"],
    ["render", "diagnostics", "compare"],
    ["course", "repair"],
    ["content", "checker"],
    ["api", "viewer", "inspection"],
    ["browser", "cli", "testing", "pytest_plugin"],
    ["__init__", "__main__"],
]
LEVELS = {package: level for level, layer in enumerate(LAYERS) for package in layer}
MODULES = [
    (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), ast.parse(path.read_text("utf-8")))
    for path in PACKAGE.rglob("*.py")
]
NODES = [(package, node) for package, tree in MODULES for node in ast.walk(tree)]
IMPORTS = [
    (package, ".".join(filter(None, [getattr(node, "module", ""), alias.name])).split("."))
    for package, node in NODES
    if isinstance(node, ast.Import | ast.ImportFrom)
    for alias in node.names
]


def test_every_package_has_a_layer():
    assert {package for package, _ in MODULES} == LEVELS.keys()


def test_a_package_imports_only_from_lower_layers():
    assert not [node for _, node in NODES if isinstance(node, ast.ImportFrom) and node.level]
    upwards = {
        f"{package} imports {'.'.join(name)}"
        for package, name in IMPORTS
        if name[0] == "nearfar" and name[1:2] != [package]
        # Only the entry points may import a name from the top of the package.
        if LEVELS.get(".".join(name[1:2]), LEVELS["viewer"]) >= LEVELS[package]
    }
    assert upwards == set()


def test_only_the_gpu_package_uses_moderngl():
    assert {package for package, name in IMPORTS if name[0] == "moderngl"} == {"gpu"}


def test_no_two_classes_share_a_name():
    """The WebGL layer stands in for other classes, and so has their names."""
    names = [
        node.name
        for package, node in NODES
        if isinstance(node, ast.ClassDef) and package != "browser"
    ]
    assert {name for name in names if names.count(name) > 1} == set()


def test_a_command_starts_without_what_only_some_commands_need():
    code = "import sys, nearfar.cli.main as m; [*map(m.load_command, m.NAMES)]; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "nearfar.cli.render" in loaded
    assert not loaded & {"moderngl", "PIL", "nearfar.render", "nearfar.course.lesson"}


@pytest.mark.parametrize("option", ["--version", "--help", "-h"])
def test_the_version_and_the_help_need_no_numpy(option):
    code = "import sys; sys.modules['numpy'] = None; import nearfar.__main__"
    assert "nearfar" in subprocess.check_output([sys.executable, "-c", code, option], text=True)


def test_the_help_gives_each_commands_own_summary():
    listed = {name: text for section in SECTIONS.values() for name, text in section.items()}
    assert listed == {name: load_command(name).get_short_help_str(100) for name in listed}
