"""An assessment as a table, in text and in HTML."""

from __future__ import annotations

import html
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

from .._notes import marked
from .._text import aligned, printable, whole_or_short
from .contributions import Contribution, label

SIL_CAVEAT = "The SIL is by PFD alone, without architectural constraints or systematic capability."
IEC_PFH_CAVEAT = (
    "The PFH of the IEC 61508-6 equations takes every detected failure to bring the plant to a "
    "safe state. Where one only raises an alarm, it is too low. The verdict goes by the exact PFH."
)
_MOST_ROWS = 60


def as_text(assessment: Any) -> str:
    """Give the summary, the contributions and the caveat."""
    summary, terms = aligned(_summary(assessment), 2), aligned(_terms(assessment, "  "))
    return "\n\n".join(
        [summary, terms, "\n".join(map(printable, [*marked(assessment.notes), SIL_CAVEAT]))]
    )


def as_html(assessment: Any) -> str:
    """Give the same for a notebook, with every name escaped."""

    def table(rows: list[list[str]]) -> str:
        lines = (
            "".join(f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in row)
            for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
        )
        return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"

    tables = table(_summary(assessment)) + table(_terms(assessment, "\N{EM SPACE}"))
    notes = "".join(
        f"<p>{html.escape(note)}</p>" for note in (*marked(assessment.notes), SIL_CAVEAT)
    )
    # The classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{tables}{notes}</div>'


def _summary(assessment: Any) -> list[list[str]]:
    method = "exact" if assessment.method == "exact" else "IEC 61508-6 equations"
    over = "long run" if assessment.mission is None else f"mission {assessment.mission:g}"
    rows = [
        ["Assessment", f"{label(assessment.model)}, {over}, {method}"],
        ["PFDavg", f"{assessment.pfd_avg:.3e}"],
        ["RRF", whole_or_short(assessment.rrf)],
        ["SIL", str(assessment.sil)],
    ]
    if (bands := assessment.time_in_sil) is not None:
        shares = (f"SIL {sil}: {100 * share:.3g}%" for sil, share in bands.items() if share)
        rows += [["Peak PFD", f"{assessment.pfd_max:.3e}"], ["Time in", ", ".join(shares)]]
    return rows


def _terms(assessment: Any, indent: str) -> list[list[str]]:
    def rows(terms: tuple[Contribution, ...], depth: int) -> Iterator[list[str]]:
        for term, run in groupby(terms):
            copies = len(list(run))
            name = term.name if copies == 1 else f"{term.name} (each of {copies})"
            yield [
                indent * depth + name,
                f"{term.pfd_avg:.3e}",
                "" if term.share is None else f"{term.share:.1%}",
            ]
            yield from rows(term.parts, depth + 1)

    shown = list(islice(rows(assessment.contributions, 0), _MOST_ROWS + 1))
    if len(shown) > _MOST_ROWS:
        shown[-1] = ["(more in .contributions)", "", ""]
    return [["Contribution", "PFDavg", "Share"], *shown]
