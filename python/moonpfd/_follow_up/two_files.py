"""A register and a log, read with one set of options."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from .._caller import beside_a_register
from .._formats.numerals import tidy
from .._importer.headers import Vocabulary
from .._importer.logs import shapes
from .._importer.logs.dated import DatedLog, read_dated
from .._importer.logs.opening import open_log
from .._importer.mapped import Options
from .._importer.registers import columns
from .._importer.source import Input
from .._progress import Progress
from .._register.reading import read_source
from .._register.register import Register, register_of


def _for_reader(options: Options, own: Vocabulary, other: Vocabulary) -> Options:
    """Leave out the columns of the other file: "kind" is the register's, and "type" the log's."""

    def is_own(name: str) -> bool:
        ours, theirs = own.recognise(name), other.recognise(name)
        if ours is None or theirs is None:
            return theirs is None
        return ours.column.name == name or theirs.column.name != name

    read_as = {key: name for key, name in options.read_as.items() if not name or is_own(name)}
    return options._replace(read_as=read_as, is_for_two=True)


def for_register(options: Options) -> Options:
    """Give the options that are the register's."""
    return _for_reader(options, columns.VOCABULARY, shapes.VOCABULARY)


def the_register(
    given: Register | Input,
    options: Options,
    overrides: Mapping[str, str | float] | None,
    strict: bool,
    progress: Progress | None,
) -> Register:
    """Read a register, unless it has been."""
    if not isinstance(given, Register):
        reading = read_source(given, for_register(options), overrides, progress)
        return register_of(reading, overrides or {}, strict=strict)
    if overrides:
        raise ValueError("the register has been read already; give overrides to read_register")
    return given


def the_log(
    given: Input,
    options: Options,
    register: Register,
    start: date | str | None,
    order: str | None,
    until: date | None,
    progress: Progress | None,
) -> DatedLog:
    """Read the log that goes with a register."""
    own = _for_reader(options, shapes.VOCABULARY, columns.VOCABULARY)
    # A mapping has one sheet, which is the register's.
    own = own._replace(mapping=replace(own.mapping, sheet=None))
    with beside_a_register():
        log = open_log(given, own, progress=progress)
    used = {tidy(key) for key in (*dict(register._read_as), *log.table.vocabulary.read_as)}
    for header, name in options.read_as.items():
        if name and tidy(header) not in used:
            raise ValueError(f"cannot read {header!r} as {name!r}: it is no header of that file")
    return read_dated(log, start, order, until, progress)
