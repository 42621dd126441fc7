"""The rows of a register, sorted into functions, with what each says about its devices."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..._tables.cells import cell_at, label
from ..._tables.numerals import likeness_key, tidy
from ..._tables.source import Progress, reporting
from ..._tables.table import Table, Values
from .columns import OF_FUNCTION
from .typed import FunctionRows, TypedRow

RATE_COLUMNS = ("lambda_du", "lambda_d", "mttfd")
PFD_COLUMNS = ("fixed_pfd", "stated_pfd")
_CERTIFICATE = (*PFD_COLUMNS, "fixed_pfh", "stated_pfh")
_FIGURES = frozenset(("architecture", "test_interval", *RATE_COLUMNS, *_CERTIFICATE))
#: What a certificate's figure already includes.
_OF_RATES = frozenset(
    {
        "lambda_dd",
        "beta",
        "beta_d",
        "test_coverage",
        "partial_interval",
        "test_duration",
        "mrt",
        "beta_multiplier",
    }
)
#: Only planning needs these, so a fault in one does not stop an assessment.
_COSTS = ("test_cost", "partial_cost")
_NEEDED = frozenset(("group", "architecture", "lambda_du", "test_interval"))
#: What takes more than reading to become a device's rates.
_OTHER_FORMS = (
    frozenset((*RATE_COLUMNS, *_CERTIFICATE, "dc", "lambda_sd", "lambda_su", "certified_sil"))
    - _NEEDED
)
_TYPED = TypedRow._fields[2:]
_TOTAL = re.compile(r"(?i)\b(sub)?totals?\b|\bsum\b")


@dataclass
class Draft:
    """The rows of one function, as far as they have been read."""

    sif: str
    first_row: int
    rows: list[TypedRow] = field(default_factory=list)
    title_places: list[int] = field(default_factory=list)
    #: The mission, the targets and the demand mode, with the row that first gave each.
    given: dict[str, Any] = field(default_factory=dict)
    given_in: dict[str, int] = field(default_factory=dict)
    has_devices: bool = False


def holds_devices(table: Table, row: Values) -> bool:
    """Tell a row of equipment from a section's title, a total or a note."""
    if "architecture" in row.values:
        return True
    texts = table.texts(row)
    if (
        not cell_at(table.source.rows[row.place][1], table.positions.get("architecture", 1 << 20))
        or len(texts) == 1
    ):
        names = (label(cell) for cell in table.source.rows[row.place][1])
        if any(map(_TOTAL.search, names)) and "test_interval" not in row.values:
            return False
    if len(texts) == 1 and len(row.values) + len(row.faults) > 1:
        return False  # One cell that is merged across the table.
    if row.values.keys() & _FIGURES or (len(texts) > 1 and row.faults.keys() & _FIGURES):
        return True
    # A group with nothing but its name may be a device whose figures were forgotten.
    return "group" in row.values and ("sif" in row.values or table.positions["group"] > 0)


def is_certified(row: Values) -> bool:
    """Tell whether a row goes by a certificate: it has one, and its rate is blank or 0."""
    has_rate = any(row.values.get(name) or name in row.faults for name in RATE_COLUMNS)
    return not has_rate and any(name in row.values or name in row.faults for name in _CERTIFICATE)


def sort_rows(table: Table, progress: Progress | None) -> list[FunctionRows]:
    """Give the functions in the order of their first rows, without the rows that have faults."""
    rows = list(reporting(table.read(), "Checking", len(table.source.rows), progress))
    kinds = [holds_devices(table, row) for row in rows]
    # Where no row of equipment names its function, the rows between them do.
    titles_are_names = not any(
        "sif" in row.values for row, kind in zip(rows, kinds, strict=True) if kind
    )
    drafts: dict[str, Draft] = {}
    current: Draft | None = None
    before: dict[str, Any] = {}
    for row, is_equipment in zip(rows, kinds, strict=True):
        name = row.values.get("sif")
        if row.place in table.source.breaks:
            current = None
        if not is_equipment:
            is_total = any(map(_TOTAL.search, table.texts(row)))
            says_more = row.values.keys() & OF_FUNCTION and len(table.texts(row)) > 1
            if name is not None and not is_total and (says_more or titles_are_names):
                current = drafts.setdefault(tidy(name), Draft(name, row.row))
            else:
                table.notes.add("passed over as a title, a total or a note", row.row)
                if not says_more:
                    current = current if titles_are_names else None
                    continue
        elif name is not None:
            if (key := tidy(name)) not in drafts:
                drafts[key] = Draft(name, row.row)
            current = drafts[key]
        elif current is not None and "sif" not in row.faults:
            table.notes.add("without a sif, so taken as part of the function above", row.row)
        if current is None:
            if "sif" not in row.faults:
                table.complain(
                    row.row, "sif", "is empty, and no function is just above; fill it in"
                )
            table.is_sound(row, ())
            continue
        _agree(table, current, row)
        if is_equipment:
            current.has_devices = True
            _add(table, current, row, before)
            before = row.values
        else:
            current.title_places.append(row.place)
            table.is_sound(row, (), row.faults.keys() - OF_FUNCTION)
    for draft in drafts.values():
        if not draft.has_devices and draft.given:
            table.complain(draft.first_row, "sif", f"{draft.sif!r} has no devices; add their rows")
        elif not draft.has_devices:
            table.notes.add("passed over as a title, a total or a note", draft.first_row)
    found = [draft for draft in drafts.values() if draft.has_devices]
    _refuse_split_functions(table, found)
    if not found and not table.problems:
        table.complain(None, None, "has no safety function under its header")
    return [
        FunctionRows(draft.sif, tuple(draft.rows), tuple(draft.title_places), **draft.given)
        for draft in found
        if draft.rows
    ]


def _agree(table: Table, draft: Draft, row: Values) -> None:
    for name in OF_FUNCTION:
        if name in row.values and (value := row.values[name]) != draft.given.get(name):
            first, first_row = (
                draft.given.setdefault(name, value),
                draft.given_in.setdefault(name, row.row),
            )
            if first != value and (isinstance(value, str) or not math.isclose(first, value)):
                advice = ", or head the devices' own lifetimes Lifetime" * (name == "mission")
                message = f"differs from row {first_row} of the same sif; make them agree{advice}"
                table.complain(row.row, name, message)


def _add(table: Table, draft: Draft, row: Values, before: dict[str, Any]) -> None:
    values = row.values
    if values.keys() >= _NEEDED and _OTHER_FORMS.isdisjoint(values) and not row.faults:
        # Nearly every row of a large register is of this kind.
        return _accept(table, draft, row, list(_faults(values, row.not_stated)))
    is_like_before = "tag" in values and values.get("architecture") == before.get("architecture")
    if "group" not in values and "group" in before and is_like_before and draft.rows:
        values["group"] = before["group"]
        table.notes.add("without a group, so taken as part of the group above", row.row)
    if is_certified(row):
        if not table.is_sound(row, ("group",), _COSTS):
            return
        _read_certificate(table, row)
        faults: list[tuple[str, str]] = []
    else:
        rate = next((n for n in RATE_COLUMNS if n in values or n in row.faults), None)
        rate = rate or next((n for n in RATE_COLUMNS if n in table.positions), "lambda_du")
        unused = {"stated_pfd", "stated_pfh", *RATE_COLUMNS, *["dc"] * (rate == "lambda_du")} - {
            rate
        }
        if not table.is_sound(
            row, ("group", "architecture", rate, "test_interval"), {*unused, *_COSTS}
        ):
            return
        for name in sorted(unused & (values.keys() | row.faults.keys())):
            values.pop(name, None)
            table.notes.add(
                f"not used, since {table.header_of(rate)!r} gives the rate",
                row.row,
                about=table.header_of(name),
            )
        faults = [*_read_rates(table, row, rate), *_faults(values, row.not_stated)]
    for name in _COSTS:
        if name in row.faults:
            table.notes.add("a cost that cannot be read is not used", row.row)
    return _accept(table, draft, row, faults)


def _accept(table: Table, draft: Draft, row: Values, faults: list[tuple[str, str]]) -> None:
    for name, message in faults:
        table.complain(row.row, name, message)
    if not faults:
        draft.rows.append(TypedRow._make((row.place, row.row, *map(row.values.get, _TYPED))))


def _read_certificate(table: Table, row: Values) -> None:
    values = row.values
    for name in RATE_COLUMNS:
        values.pop(name, None)
    for own, other in (PFD_COLUMNS, ("fixed_pfh", "stated_pfh")):
        if other in values and values.setdefault(own, values[other]) != values[other]:
            table.notes.add(
                f"not used, beside {table.header_of(own)!r}", row.row, about=table.header_of(other)
            )
    for name in sorted(_OF_RATES & values.keys()):
        if values[name]:
            table.notes.add(
                "not used, since a certificate gives the figure",
                row.row,
                about=table.header_of(name),
            )
    if values.get("fixed_pfd") == 0:
        table.notes.add("a certificate's PFD is 0, so it is taken never to fail", row.row)


def _read_rates(table: Table, row: Values, rate: str) -> Iterator[tuple[str, str]]:
    """Put the rates in one form, whichever way the vendor gave them."""
    values = row.values
    if rate != "lambda_du":
        dangerous = values.pop(rate) if rate == "lambda_d" else 1 / values.pop(rate)
        if "dc" in values:
            detected = dangerous * values["dc"]
            if not math.isclose(values.get("lambda_dd", detected), detected, rel_tol=0.02):
                yield "lambda_dd", "is not the dangerous rate times the DC; check all three"
            values["lambda_du"], values["lambda_dd"] = dangerous * (1 - values["dc"]), detected
        else:
            values["lambda_du"] = max(dangerous - values.get("lambda_dd", 0.0), 0.0)
            if "lambda_dd" not in values:
                table.notes.add("no DC, so every dangerous failure is taken as undetected", row.row)
            elif values["lambda_dd"] > dangerous:
                yield "lambda_dd", "is higher than the whole dangerous rate; check both"
    if "lambda_sd" in values or "lambda_su" in values:
        parts = values.get("lambda_sd", 0.0) + values.get("lambda_su", 0.0)
        if not math.isclose(values.setdefault("lambda_s", parts), parts, rel_tol=0.02):
            table.notes.add("λSD and λSU do not add up to λS, which is used", row.row)
    for name in ("fixed_pfd", "fixed_pfh"):
        if values.get(name):
            yield name, "stands beside a rate; give the rate or the certificate, and not both"


def _faults(values: dict[str, Any], not_stated: list[str]) -> Iterator[tuple[str, str]]:
    """Find the cells whose "n/a" cannot mean that nothing applies."""
    m, n, _ = values["architecture"]
    if "beta" in not_stated and m < n:
        yield "beta", "is n/a, but a redundant group has a common cause; give it, or write 0%"
    if "test_coverage" in not_stated:
        yield "test_coverage", "is n/a, but every proof test has one; give it, or write 100%"


def _refuse_split_functions(table: Table, drafts: list[Draft]) -> None:
    """Notice "SIF-1" beside "SIF 1": each half of a function would look safer than the whole."""
    spellings: dict[tuple[str, ...], Draft] = {}
    for draft in drafts:
        first = spellings.setdefault(likeness_key(draft.sif), draft)
        if first is not draft:
            message = f"is almost {first.sif!r} of row {first.first_row}; spell them alike or apart"
            table.complain(draft.first_row, "sif", f"{draft.sif!r} {message}")
