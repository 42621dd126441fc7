"""No files of the crate import each other in a circle, and neither do the plant's folders."""

import graphlib
import re

from support import ROOT

SOURCE = ROOT / "src"
#: Each may use only those before it.
PLANT = (
    "chance few reused model calendar compile integrate pairing_search cost iec mission study "
    "verdict register"
)


def module_of(path):
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


#: A file's unit tests may use anything.
TEXTS = {
    module_of(path): path.read_text("utf-8").partition("#[cfg(test)]\nmod tests")[0]
    for path in SOURCE.rglob("*.rs")
    if path.stem != "tests"
}


def used_by(module, prefix=""):
    """Give the whole path of each name in a module's `use` lines."""
    for line in re.findall(rf"^{prefix}use ([^;]+);", TEXTS[module], re.MULTILINE):
        stem, _, names = "".join(line.split()).rstrip("}").partition("{")
        for name in names.rstrip(",").split(","):
            first, *rest = (stem + name).removesuffix("::self").split("::")
            start = {"crate": (), "super": module[:-1]}.get(first, (*module, first))
            if start in TEXTS:
                yield (*start, *rest)


def home(path):
    """Give the module that defines a name, behind any `pub use`."""
    if path in TEXTS:
        return path
    owner = home(path[:-1])
    exported = (each for each in used_by(owner, r"pub(?:\(crate\))? ") if each[-1] == path[-1])
    return next(map(home, exported), owner)


IMPORTS = {module: set(map(home, used_by(module))) - {module} for module in TEXTS}


def test_no_circle_of_files():
    assert sum(map(len, IMPORTS.values())) > 300
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(TEXTS)


def test_the_plant_goes_one_way():
    def stage(module):
        return PLANT.split().index(module[1]) if module[:1] == ("plant",) and module[1:] else -1

    pairs = [(a, b) for a, others in IMPORTS.items() for b in others if stage(a) >= 0]
    assert [(a, b) for a, b in pairs if stage(b) > stage(a)] == []
