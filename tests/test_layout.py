"""The package's layers, and the names that pickles and type checkers rely on."""

import ast
import doctest
import graphlib
import inspect
from pathlib import Path

import pytest
from support import run_python

import moonpfd

PACKAGE = Path(moonpfd.__file__).parent
LAYERS = [
    "_arrays",
    "_vote",
    "_estimation _planning _plant",
    "_study",
    "_formats",
    "_typed",
    "_importer",
    "_register",
    "_follow_up",
    "_report",
    "_plots _cli",
]
FILES = [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("__")]
CLASSES = [name for name in moonpfd.__all__ if inspect.isclass(getattr(moonpfd, name))]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            targets = (base, *(base / alias.name for alias in node.names))
            yield from (file for each in targets if (file := each.with_suffix(".py")) in FILES)


def folder(path):
    return path.relative_to(PACKAGE).parent.parts[:1]


def layer(path):
    return next((i for i, names in enumerate(LAYERS) if set(folder(path)) & set(names.split())), -1)


def test_folders_import_only_from_earlier_layers():
    pairs = [(path, other) for path in FILES for other in imported_by(path)]
    assert len(pairs) > 100
    assert [(a, b) for a, b in pairs if folder(a) != folder(b) and layer(b) >= layer(a)] == []


def test_the_importer_never_calls_the_engine():
    files = [path for path in FILES if folder(path) == ("_importer",)]
    assert len(files) > 30
    assert [path for path in files if "_core" in path.read_text("utf-8")] == []


def test_no_circle():
    graph = graphlib.TopologicalSorter({path: set(imported_by(path)) for path in FILES})
    assert len(list(graph.static_order())) == len(FILES)


def test_checkers_see_every_lazy_name():
    tree = ast.parse((PACKAGE / "__init__.py").read_text("utf-8"))
    (branch,) = (node for node in tree.body if isinstance(node, ast.If))
    seen = {alias.name: node.module for node in branch.body for alias in node.names}
    assert seen == {name: moonpfd._HOMES[name] for name in moonpfd.__all__ if name[0] != "_"}


def test_import_loads_next_to_nothing():
    code = "import sys, moonpfd; print(sorted(m for m in sys.modules if m.startswith('moonpfd._')))"
    loaded = {name for name in ast.literal_eval(run_python(code)) if "_files" not in name}
    assert loaded == {"moonpfd._core", "moonpfd._stored"}


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_is_named_by_the_package_and_its_examples_run(name):
    kind = getattr(moonpfd, name)
    assert kind.__module__ == "moonpfd"
    # pytest collects only the docstrings of classes that name the module they stand in.
    names = {each: getattr(moonpfd, each) for each in moonpfd.__all__}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(kind, module=False, globs=names):
        assert not runner.run(example).failed
