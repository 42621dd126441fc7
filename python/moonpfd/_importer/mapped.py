"""A source as the user's options and mapping have it read.

A mapping changes the cells themselves, so that a file of results shows what was used, and reads
again without it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from .._formats import limits
from .._formats.cells import Cell, Unreadable, as_text, is_blank, label
from .._formats.coded import Coded
from .._formats.numerals import is_bare_number, tidy
from .._formats.sheet import Sheet
from .._notes import Notes
from .._problems import InputError, Problem, unreadable
from .._progress import Progress
from .headers import ReadAs, Vocabulary, stem_of
from .mapping import GivenMapping, PlantMapping, Rule, is_of_both_readers, read_mapping
from .source import Input, Request, Source, load

_LETTER = re.compile("[A-Z]{1,2}")


class Options(NamedTuple):
    """What the user says of how a source is read. An argument goes before the mapping's line."""

    sheet: str | None
    encoding: str | None
    read_as: ReadAs
    mapping: PlantMapping
    #: Whether `read_as` is for another file too, so that this one need not have all its headers.
    is_for_two: bool = False


def options_of(
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    mapping: GivenMapping | None = None,
) -> Options:
    """Gather the arguments that the readers share."""
    read_as: ReadAs = dict.fromkeys([ignore] if isinstance(ignore, str) else ignore)
    return Options(sheet, encoding, read_as | dict(columns or {}), read_mapping(mapping))


def open_source(
    given: Input,
    vocabulary: Vocabulary,
    options: Options,
    progress: Progress | None = None,
    *,
    may_be_empty: bool = False,
    most_rows: int | None = None,
) -> tuple[Source, ReadAs]:
    """Load a source, with the mapping's columns and words put in, and say what its headers mean."""
    mapping, names = options.mapping, {column.name for column in vocabulary.columns}
    rules = {key: rule for key, rule in mapping.columns.items() if rule.name in {None, *names}}
    by_header = {key: _target(rule) for key, rule in rules.items() if len(key) > 1}
    request = Request(
        vocabulary.reading(by_header | options.read_as),
        options.sheet,
        options.encoding or mapping.encoding,
        [key for key in rules if _LETTER.fullmatch(key)],
        mapping.rows,
        progress,
        may_be_empty,
        mapping.sheet,
        most_rows or limits.MAX_ROWS,
    )
    source, lettered = load(given, request)
    read_as: ReadAs = {}
    absent = {}
    for key, rule in rules.items():
        if (header := lettered.get(key) or header_named(key, source.header)) is None:
            absent[key] = rule
        elif rule.pattern or rule.unit_column:
            source = _with_derived(source, header, rule, read_as, mapping.file)
        else:
            read_as[header] = _target(rule)
    given_as = options.read_as
    if options.is_for_two:
        present = set(map(request.vocabulary.own_name, source.header))
        given_as = {key: name for key, name in given_as.items() if not name or tidy(key) in present}
    overruled = set(map(tidy, given_as))
    read_as = {key: name for key, name in read_as.items() if tidy(key) not in overruled}
    read_as |= given_as
    known = vocabulary.reading(read_as, source.header)
    source = _with_absent_noted(source, absent, known)
    return _with_words(source, mapping.words, known), read_as


def _target(rule: Rule) -> str | None:
    return f"{rule.name} ({rule.unit})" if rule.unit else rule.name


def header_named(key: str, headers: list[str]) -> str | None:
    """Find a header as it is written, or else in any letter case, or else without its unit."""
    for form in (str, tidy, stem_of):
        wanted = key if form is str else tidy(key)
        if len(found := {header for header in headers if form(header) == wanted}) == 1:
            return found.pop()
    return None


def _with_absent_noted(source: Source, absent: dict[str, Rule], known: Vocabulary) -> Source:
    """Refuse a header that is not there, unless it may be one of the plant's other documents."""
    present = {column.name for column in known.found_in(source.header)}
    notes, missing = Notes(), []
    for key, name in ((key, rule.name) for key, rule in absent.items() if rule.name):
        if name in present or is_of_both_readers(name):
            notes.add("mapping_header_absent", about=key)
        else:
            missing.append(key)
    if missing:
        message = f"is in the mapping, but not among the headers, which are {source.header}"
        where = source.file, source.header_row
        raise InputError(*(Problem(*where, key, message, code="missing_column") for key in missing))
    return replace(source, notes=(*source.notes, *notes.lines()))


def _with_derived(source: Source, header: str, rule: Rule, read_as: ReadAs, file: str) -> Source:
    """Add the column that a pattern or a column of units makes of another, which is kept."""
    position, units = source.header.index(header), None
    read_as[header] = None
    if rule.unit_column:
        if (named := header_named(rule.unit_column, source.header)) is None:
            message = f"the unit_column {rule.unit_column!r} is not in {source.file}"
            raise unreadable(file, message, code="bad_mapping")
        read_as[named], units = None, source.header.index(named)
    # A file of results has this column already.
    derived = f"{rule.name} from {header}"
    read_as[derived] = _target(rule)
    at = source.header.index(derived) if derived in source.header else len(source.header)
    sheet = Sheet.of(source.rows)
    cells = sheet.column(position).changed(partial(_matched, rule.pattern))
    if units is not None:
        stated = [label(unit) or rule.unit for unit in sheet.column(units).cells()]
        cells = Coded(list(map(_with_unit, cells.cells(), stated)))
    sheet = sheet.with_column(at, cells, is_new=at == len(source.header))
    headers = [*source.header[:at], derived, *source.header[at + 1 :]]
    return replace(source, header=headers, rows=sheet)


def _with_unit(cell: Cell, unit: str | None) -> Cell:
    if is_blank(cell) or isinstance(cell, Unreadable) or not is_bare_number(as_text(cell)):
        return cell
    return f"{as_text(cell)} {unit}" if unit else Unreadable(label(cell), "has no unit beside it")


def _matched(pattern: re.Pattern[str] | None, cell: Cell) -> Cell:
    if pattern is None or is_blank(cell) or isinstance(cell, Unreadable):
        return cell
    found = pattern.search(text := label(cell))
    part = found and found[min(pattern.groups, 1)]
    return part or Unreadable(text, f"does not match the mapping's pattern {pattern.pattern}")


def _with_words(source: Source, words: dict[str, Cell], known: Vocabulary) -> Source:
    if not words:
        return source

    def meant(cell: Cell) -> Cell:
        return cell if isinstance(cell, Unreadable) else words.get(tidy(label(cell)), cell)

    sheet = Sheet.of(source.rows)
    for position in (i for i, header in enumerate(source.header) if known.recognise(header)):
        sheet = sheet.with_column(position, sheet.column(position).changed(meant))
    return replace(source, rows=sheet)
