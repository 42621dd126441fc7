"""Targets, demand modes and figures that a title or a note states, and no column."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._typed.columns import OF_FUNCTION
from ..._typed.doubts import Doubt
from .. import mapping_hints
from ..statements import Remark
from ..table import Table
from ..wording import HIGH_DEMAND, SIL, is_achieved, is_asked
from .other_readings import OtherReadings, strictest
from .sorting import NO_FUNCTION

#: What a title may give for all rows, and whose default is in the plant's favour.
_FOR_ALL_ROWS = ("lifetime", "beta", "beta_d", "test_coverage", "mrt", "test_duration")
_NAME_AND_FIGURE = re.compile(r"(\D{1,60})(\d(?:[\d.,]*\d)?(?:e-?\d+)?)(?=( ?%| ?[^\W\d]+|))")


def statements_in(table: Table, text: str) -> Iterator[tuple[str, Any, str]]:
    """Give each column that a text names before a figure, its value or None, and the words."""
    if found := HIGH_DEMAND.search(text):
        yield "demand", "high", found[0]
    if (found := SIL.search(text)) and not is_achieved(text):
        yield "target_sil", table.meanings.as_if("target_sil", "sil").cell(found[1])[0], found[0]
    for before, figure, unit in _NAME_AND_FIGURE.findall(text):
        words = [word for word in re.split(r"[\s:=|<>≤≥]+", before) if word not in ("", "is", "of")]
        # A device has a PFD of its own, but only a function has an RRF.
        is_limit = is_asked(before) or "<" in before or "rrf" in words
        names = [f"target {word}" for word in words[-4:] if is_limit and word != "sil"]
        for header in (*(" ".join(words[-count:]) for count in (4, 3, 2, 1)), *names):
            heading = table.vocabulary.recognise(header)
            if heading and (name := heading.column.name) in (*_FOR_ALL_ROWS, *OF_FUNCTION):
                if heading.column.quantity:
                    read = table.meanings.as_if(name, header).cell
                    yield name, read(figure + unit)[0] or read(figure)[0], figure
                break


def doubt_what_is_stated(readings: OtherReadings, remarks: list[Remark]) -> None:
    """Have the functions judged by what remarks state too."""
    table, sorting = readings.table, readings.sorting
    is_real = np.append(sorting.count(sorting.devices) > 0, False)
    found: defaultdict[str, defaultdict[int, dict[Any, tuple[Remark, str]]]]
    found = defaultdict(lambda: defaultdict(dict))
    for remark in remarks:
        # The title of one function says nothing of the others.
        owner = NO_FUNCTION if remark.place is None else sorting.owners[remark.place]
        for name, value, words in statements_in(table, remark.text):
            found[name][owner if is_real[owner] else NO_FUNCTION].setdefault(value, (remark, words))
    highest = max(filter(None, sorting.given["target_sil"].tolist()), default=0) if found else 0
    for name, by_owner in found.items():
        lacking = readings.lacking(name)
        for owner, said in by_owner.items():
            remark, words = said[value := None if None in said else strictest(name, said)]
            functions = np.flatnonzero(is_real) if owner == NO_FUNCTION else np.array([owner])
            is_required = name == "target_sil" and is_asked(remark.text)
            is_news = is_required and value is not None and value > highest
            # One of several titles may hold for its own section only.
            answer = str(value) if is_required and len(said) == 1 else mapping_hints.UNKNOWN
            where = {} if owner == NO_FUNCTION else {"sif": sorting.names[owner]}
            lines = "" if highest and is_news else mapping_hints.filled(name, answer, **where)
            fields = {"words": remark.quoting(words), "name": name}
            doubt = Doubt("stated_apart", fields, "sif", lines)
            for function in functions[lacking[functions] | is_news].tolist():
                if value is None:
                    remark.refuse(table, words, f"a {name}", lines)
                    break
                readings.add_value(function, name, value, doubt)
