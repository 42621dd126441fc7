"""Fails unless the site in a folder describes each public name, method and field exactly once."""

import dataclasses
import inspect
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import moonpfd

#: An entry of its own, such as a class, a function, a method or a property.
ENTRY = re.compile(r'<dt class="sig sig-object py" id="moonpfd\.([\w.]+)"')
#: A term under "Parameters" or "Attributes", which may name several fields.
TERM = re.compile(r"<dt>(?:<a [^>]*>|<code [^>]*>|<span [^>]*>|<strong>)+([\w*, ]+)")


def public_names() -> Iterator[str]:
    for name in moonpfd.__all__:
        yield name
        if inspect.isclass(item := getattr(moonpfd, name)):
            ours = [base for base in item.__mro__ if base.__module__.startswith("moonpfd")]
            members = {member for base in ours for member in vars(base)}
            if dataclasses.is_dataclass(item):
                members |= {field.name for field in dataclasses.fields(item)}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))


def described_names(site: Path) -> Iterator[str]:
    for page in site.rglob("*.html"):
        text = page.read_text("utf-8")
        entries = ENTRY.findall(text)
        yield from entries
        if page.parent.name == "reference":
            # What follows a second entry belongs to the methods, and not to the class.
            own_part = ENTRY.split(text)[2]
            terms = {
                name.strip("* ") for term in TERM.findall(own_part) for name in term.split(",")
            }
            fields = {f"{entries[0]}.{name}" for name in terms}
            # An argument of the constructor may also be a property.
            yield from fields if ">Attributes<" in own_part else fields.difference(entries)


def main() -> None:
    described = Counter(described_names(Path(sys.argv[1])))
    names = sorted(public_names())
    faults = [
        f"{name} is described {described[name]} times" for name in names if described[name] != 1
    ]
    if faults:
        sys.exit("\n".join(faults))
    print(f"The reference has all {len(names)} public names, methods and fields.")


if __name__ == "__main__":
    main()
