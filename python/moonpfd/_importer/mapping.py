"""A mapping: how a plant's own documents are read. One may serve its registers and its logs."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from .._formats.cells import Cell, label
from .._formats.numerals import tidy
from .._formats.writing import FilePath
from .._problems import unreadable
from . import record_columns, register_columns
from .dates import DATE_ORDERS
from .headers import Column, Vocabulary
from .mapping_hints import UNKNOWN
from .source import read_bytes

#: A TOML file, or what `tomllib` would make of one.
GivenMapping: TypeAlias = FilePath | Mapping[str, Any]

_SETTINGS = ("sheet", "encoding", "date_order")
_TABLES = ("columns", "words", "rows", "fill")
_EVERY_COLUMN = (*register_columns.COLUMNS, *record_columns.COLUMNS.values())


class Rule(NamedTuple):
    """How one column is read. Without a `name`, it is passed over."""

    name: str | None
    unit: str | None = None
    #: Finds the part of a cell that counts: its first group, or else all that it matches.
    pattern: re.Pattern[str] | None = None
    #: The header of the column that gives each row's unit.
    unit_column: str | None = None


class Fill(NamedTuple):
    """Cells for the blanks of some columns, in the rows that have one of some tidied texts."""

    where: dict[str, frozenset[str]]
    cells: dict[str, Cell]


@dataclass(frozen=True)
class PlantMapping:
    """The texts in `words` and `rows` are tidied."""

    file: str = "mapping"
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    columns: dict[str, Rule] = field(default_factory=dict)
    words: dict[str, Cell] = field(default_factory=dict)
    rows: frozenset[str] = frozenset()
    fills: tuple[Fill, ...] = ()


def is_of_both_readers(name: str) -> bool:
    """Tell whether a column is one of registers and of test records alike."""
    return sum(column.name == name for column in _EVERY_COLUMN) > 1


def read_mapping(given: GivenMapping | None) -> PlantMapping:
    """Check a mapping as far as can be done without a table."""
    if given is None:
        return PlantMapping()
    if not isinstance(given, Mapping | str | os.PathLike):
        raise TypeError(f"mapping is of type {type(given).__name__}; it must be a path or a dict")
    file = "mapping" if isinstance(given, Mapping) else os.fspath(given)
    content = given if isinstance(given, Mapping) else read_bytes(given)
    try:
        return _checked(file, _from_toml(content) if isinstance(content, bytes) else content)
    except ValueError as error:
        raise unreadable(file, str(error), code="bad_mapping") from None


def _from_toml(content: bytes) -> dict[str, Any]:
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        return tomllib.loads(content.decode("utf-16" if is_wide else "utf-8-sig"))
    except UnicodeError:
        raise ValueError("is not UTF-8 text; save it as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"is not sound TOML: {error}") from None


def _checked(file: str, data: Mapping[str, Any]) -> PlantMapping:
    _only_keys("a mapping", data, (*_SETTINGS, *_TABLES))
    sheet, encoding, order = (_text(key, data[key]) if key in data else None for key in _SETTINGS)
    if order not in (None, *DATE_ORDERS):
        raise ValueError(f'date_order is {order!r}; it must be "dmy" or "mdy"')
    columns, words, rows = (_table(f"[{key}]", data.get(key, {})) for key in _TABLES[:3])
    answers = {text: _text(f"the row {text!r}", what) for text, what in rows.items()}
    if wrong := [text for text, what in answers.items() if what != "ignore" or not text.strip()]:
        raise ValueError(f'[rows] has {wrong[0]!r}; each line must be a cell\'s text = "ignore"')
    if not isinstance(fills := data.get("fill", []), list):
        raise ValueError("fill must be written [[fill]], with two pairs of brackets")
    if any(not word.strip() for word in words):
        raise ValueError("[words] has a blank; blank cells are filled by [[fill]]")
    return PlantMapping(
        file,
        sheet,
        encoding,
        order,
        {header.strip(): _rule(f"the column {header!r}", rule) for header, rule in columns.items()},
        {tidy(word): _cell(f"the word {word!r}", meaning) for word, meaning in words.items()},
        frozenset(map(tidy, rows)),
        tuple(_fill(f"[[fill]] number {i}", each) for i, each in enumerate(fills, 1)),
    )


def _only_keys(what: str, data: Mapping[str, Any], keys: tuple[str, ...]) -> None:
    if unknown := [key for key in data if key not in keys]:
        raise ValueError(f"{what} has no key {unknown[0]!r}; its keys are {', '.join(keys)}")


def _table(what: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise ValueError(f"{what} is {value!r}; it must be a table of keys and values")
    return value


def _text(what: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{what} is {value!r}; it must be text in quotation marks")
    if value == UNKNOWN:
        raise ValueError(f'{what} is still "{UNKNOWN}"; put the answer in its place')
    return value


def _cell(what: str, value: Any) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return float(value) if isinstance(value, int | float) else _text(what, value)


def _column(what: str, name: str) -> Column:
    """Find a column by its name, or else by one of its spellings."""
    if named := next((column for column in _EVERY_COLUMN if column.name == name), None):
        return named
    heading = Vocabulary(_EVERY_COLUMN[::-1]).recognise(name)
    if heading and not heading.unit and not heading.unknown_unit:
        return heading.column
    names = ", ".join(dict.fromkeys(column.name for column in _EVERY_COLUMN))
    raise ValueError(f"{what} names {name!r}, which is no column; the columns are {names}")


def _rule(what: str, value: Any) -> Rule:
    given = {"column": value} if isinstance(value, str) else _table(what, value)
    _only_keys(what, given, ("column", "unit", "pattern", "unit_column"))
    texts = {key: _text(f"the {key} of {what}", text) for key, text in given.items()}
    if texts == {"column": "ignore"}:
        return Rule(None)
    if "column" not in texts:
        raise ValueError(f'{what} needs a key column, such as column = "test_interval"')
    column, unit = _column(what, texts["column"]), texts.get("unit")
    if column.quantity is None and texts.keys() & {"unit", "unit_column"}:
        raise ValueError(f"{what} has a unit, but {column.name} takes none")
    if column.quantity and unit is not None and not column.quantity.unit(tidy(unit)):
        raise ValueError(f"{what} has the unknown unit {unit!r}; use {column.quantity.units}")
    try:
        pattern = re.compile(texts["pattern"]) if "pattern" in texts else None
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"the pattern of {what} is no regular expression: {error}") from None
    return Rule(column.name, unit, pattern, texts.get("unit_column"))


def _fill(what: str, value: Any) -> Fill:
    cells = dict(_table(what, value))
    where = {}
    for key, texts in _table(f"the where of {what}", cells.pop("where", {})).items():
        listed = texts if isinstance(texts, list) else [texts]
        where[key] = frozenset(tidy(label(_cell(f"{key} in {what}", text))) for text in listed)
    if not cells:
        raise ValueError(f'{what} fills nothing; give a column and its value, such as beta = "5%"')
    given = {_column(what, key).name: _cell(f"{key} in {what}", c) for key, c in cells.items()}
    return Fill(where, given)
