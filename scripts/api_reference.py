"""Writes docs/api.md from the public names and their docstrings. A test keeps it current."""

import inspect
import re
from pathlib import Path

import moonpfd

PAGE = Path(__file__).parent.parent / "docs" / "api.md"
SECTIONS = {
    "One vote": ("_vote.formulas", "_warnings"),
    "Test records and uncertainty": ("_estimation",),
    "Test planning": ("_planning",),
    "Whole safety functions": ("_plant",),
    "Studies": ("_study",),
    "Sweeps": ("_vote.sweep",),
    "Files": ("_tables", "_register", "_report", "_logs"),
    "Follow-up": ("_follow_up",),
    "Plots": ("_plots",),
    "Installation": ("_arrays.config",),
}
INTRODUCTION = """# API reference

Every public name is in `moonpfd` itself; its submodules are private. `help(name)` has each one's
parameters and an example. For the Rust crate, run `cargo doc --open`.

The constants are in hours: `HOUR`, `DAY`, `WEEK`, `MONTH` (730), `YEAR` (8760) and `FIT` (1e-9 per
hour). `__version__` is the version.
"""


def call(name, function):
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return f"`{name}{inspect.Signature(bare)}`"


def entry(name, item):
    text = inspect.getdoc(item)
    summary = text.splitlines()[0]
    if not inspect.isclass(item) or "\nParameters\n" in text:
        return [f"- {call(name, item)}<br>{summary}"]
    if issubclass(item, Exception):
        return [f"- `{name}`, a `{item.__base__.__name__}`<br>{summary}"]
    fields = re.findall(r"^(\w+(?:, \w+)*)(?: :|$)", text.partition("-----\n")[2], re.MULTILINE)
    members = {key: each for key, each in vars(item).items() if not key.startswith("_")}
    fields += [key for key, each in members.items() if not callable(each)]
    methods = [f"  {entry(f'.{key}', each)[0]}" for key, each in members.items() if callable(each)]
    return [f"- `{name}`: {', '.join(fields)}<br>{summary}", *methods]


def render():
    items = {name: getattr(moonpfd, name) for name in moonpfd.__all__}
    lines = [INTRODUCTION]
    for title, modules in SECTIONS.items():
        lines.append(f"## {title}\n")
        for name, item in sorted(items.items(), key=lambda pair: inspect.isclass(pair[1])):
            if callable(item) and moonpfd._HOMES[name].startswith(modules):
                lines += entry(name, item)
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
