"""Targets, demand modes and figures that a title or a note states, and no column."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._formats.numerals import tidy
from ..._typed.columns import OF_FUNCTION, TARGETS
from .. import mapping_hints
from ..headers import words_in
from ..statements import Remark, refuse_remark
from ..table import Table
from .demand_words import high_demand_in
from .other_readings import OtherReadings, strictest
from .sorting import NO_FUNCTION

_SIL = re.compile(r"\bsil[ :=|-]*([1-4]|iv|i{1,3})\b")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ASKED = (
    r"(?:target|required|requirement|req\b|allocated|assigned|needed|shall|must|lopa|tolerable|"
    r"allow(?:ed|able)|permitted|ziel|soll|gefordert)"
)
_ASKS = re.compile(rf"\b{_ASKED}")
_ACHIEVED = re.compile(
    r"capab|certif|achiev|calculat|result|claim|rated|suitable|actual|verified|erreicht"
)
_FIGURE = r"\d[\d.,]*(?:e-?\d+)?"
_LIMIT = re.compile(
    rf"\b(?:(?:{_ASKED}|max|maximum|min|minimum)\W+(rrf|pfd|pfh|risk reduction)\D{{0,12}}"
    rf"|(rrf|pfd|pfh)(?:avg)? ?(?:[<≤]|limit|{_ASKED})\D{{0,16}}|(rrf)\W{{0,4}})({_FIGURE})"
)
#: Figures that a title may give for all rows, and whose defaults are in the plant's favour.
_FOR_ALL_ROWS = ("mission", "lifetime", "beta", "beta_d", "test_coverage", "mrt", "test_duration")


class Statement(NamedTuple):
    """The words of a text that give a column a value, which is None if it cannot be read."""

    name: str
    value: Any
    words: str


def asks(text: str) -> bool:
    """Tell whether a tidied text speaks of what is required."""
    return bool(_ASKS.search(text))


def is_achieved(text: str) -> bool:
    """Tell whether a tidied text speaks of what is reached, and not of what is required."""
    return bool(_ACHIEVED.search(text)) and not asks(text)


def statements_in(table: Table, text: str) -> Iterator[Statement]:
    """Find what a tidied text says that a column could."""
    if words := high_demand_in(text):
        yield Statement("demand", "high", words)
    if (found := _SIL.search(text)) and not is_achieved(text):
        yield Statement("target_sil", int(_ROMAN.get(found[1], found[1])), found[0])
    if found := _LIMIT.search(text):
        name = f"target_{found[1] or found[2] or found[3]}".replace("risk reduction", "rrf")
        yield Statement(name, table.value_of(name, found[4].rstrip(".,")), found[0])
    for found in re.finditer(rf"(\D{{1,60}})({_FIGURE})(?=( ?%| ?[^\W\d]+|))", text):
        before = [word for word in re.split(r"[\s:=|]+", found[1]) if word not in ("", "is", "of")]
        for start in range(max(len(before) - 4, 0), len(before)):
            heading = table.vocabulary.recognise(words := " ".join(before[start:]))
            if heading and (name := heading.column.name) in _FOR_ALL_ROWS:
                cells = (found[2] + found[3], found[2].rstrip(".,"))
                values = (table.value_of(name, cell, heading.unit) for cell in cells)
                yield Statement(name, next((v for v in values if v is not None), None), words)
                break


def doubt_what_is_stated(readings: OtherReadings, remarks: list[Remark]) -> None:
    """Have the functions judged by what remarks state too."""
    table, sorting = readings.table, readings.sorting
    is_real = np.append(sorting.count(sorting.devices) > 0, False)
    found = defaultdict(list)
    for remark in (*remarks, *_headers(table)):
        # The title of one function says nothing of the others.
        owner = NO_FUNCTION if remark.place is None else sorting.owners[remark.place]
        for said in statements_in(table, remark.text):
            found[said.name, owner if is_real[owner] else NO_FUNCTION].append((said, remark))
    lacking = {name: lacks(readings, name) for name in {name for name, _ in found}}
    levels = set(sorting.given["target_sil"].tolist()) if found else set()
    for (name, owner), pairs in found.items():
        values = {said.value for said, _ in pairs}
        value = None if None in values else strictest(name, values)
        said, remark = next(pair for pair in pairs if pair[0].value == value)
        functions = np.flatnonzero(is_real) if owner == NO_FUNCTION else np.array([owner])
        concerned = lacking[name][functions]
        if name == "target_sil" and asks(remark.text) and value not in levels:
            concerned |= [(own or value) < value for own in sorting.given[name][functions]]
        # A title of a section may hold for some of the functions only.
        is_sure = len(values) == 1 and name == "target_sil" and asks(remark.text)
        where = {} if owner == NO_FUNCTION else {"sif": sorting.names[owner]}
        lines = mapping_hints.filled(
            name, str(value) if is_sure else mapping_hints.UNKNOWN, **where
        )
        if value is None and concerned.any():
            refuse_remark(table, remark, said.words, f"a {name}", lines)
            continue
        fields = {"words": remark.quoting(said.words), "name": name}
        for function in functions[concerned].tolist():
            rows = () if name in OF_FUNCTION else readings.rows_of([function])
            changes = {
                "in_place_of": {
                    row.place: [{name: value}] for row in rows if not row.is_certificate
                },
                "of_function": {name: value} if name in OF_FUNCTION else None,
            }
            readings.add(function, "stated_apart", "sif", lines, fields, **changes)


def lacks(readings: OtherReadings, name: str) -> Any:
    """Tell for each function whether it goes without what a column says."""
    sorting = readings.sorting
    if name in TARGETS or name == "demand":
        return ~sorting.states(*(TARGETS if name in TARGETS else ("demand", "target_pfh")))
    return np.full(len(sorting.names), not readings.table[name].given.any())


def _headers(table: Table) -> Iterator[Remark]:
    """Give the headers that may say more than which column theirs is."""
    for header in table.source.header:
        heading = table.vocabulary.recognise(header)
        # "Demand (high demand or low)" only explains its cells.
        is_its_own = heading and heading.column.name in ("demand", "capability", *TARGETS)
        if not (is_its_own or table.vocabulary.ignores(header) or "low" in words_in(header)):
            yield Remark(table.source.header_row, tidy(header), header)
