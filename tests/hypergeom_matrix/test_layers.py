"""The order of the folders, as docs/architecture.md draws it."""

import ast
import importlib.util
import typing
from pathlib import Path

import pytest

import hypergeom_matrix as hm
from hypergeom_matrix._calls.annotations import MethodName
from hypergeom_matrix._choice.methods import METHODS, OPTIONS

ROOT = Path(hm.__file__).parent
LAYERS = [
    "_numbers",
    "result",
    "spectrum",
    "_series",
    "_methods",
    "_choice",
    "_calls",
]  # then all that is public


def imports(path):
    """The parts of each name of the core that a file imports, after the package's own."""
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            base = "." * node.level + (node.module or "") if isinstance(node, ast.ImportFrom) else ""
            prefix = importlib.util.resolve_name(base, package) + "." if base else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1:] for name in names if name[0] == ROOT.name and name[1:])


def level(name):
    return LAYERS.index(name) if name in LAYERS else len(LAYERS)


def test_each_folder_uses_only_those_below_it():
    upward = [
        (path.name, name)
        for path in ROOT.rglob("*.py")
        for name in imports(path)
        if level(name[0]) > level(path.relative_to(ROOT).parts[0].removesuffix(".py"))
    ]
    assert not upward
    assert not list(ROOT.glob("_[!_]*.py"))


@pytest.mark.parametrize(("folder", "door"), [(ROOT / "stats", "_core.py"), (ROOT.parent / "obtl", None)])
def test_the_private_core_is_reached_by_one_door_or_none(folder, door):
    paths = [path for path in folder.rglob("*.py") if path.name != door]
    assert paths
    assert not [(path.name, name) for path in paths for name in imports(path) if name[0].startswith("_")]


def test_no_chooser_knows_a_method_by_name():
    names = {method.name for method in METHODS}
    for path in [*ROOT.glob("_choice/*.py"), *ROOT.glob("_calls/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare):
                assert not names & {
                    leaf.value for leaf in ast.walk(node) if isinstance(leaf, ast.Constant)
                }, path


def test_editors_know_every_option():
    assert set(OPTIONS) <= set(typing.get_args(MethodName))
