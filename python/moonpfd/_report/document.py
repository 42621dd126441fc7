"""The report's content, and its template filled in."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from .. import _core
from .._extras import import_extra
from .._follow_up.outcomes import FollowUp, FunctionFollowUp
from .._follow_up.timeline import timeline_of
from .._follow_up.views import summary, views, what_ifs
from .._formats.writing import FilePath, replacing
from .._notes import marked, note
from .._plant.assessment import Assessment, assess
from .._plant.model import FixedPFD, Vote
from .._plant.part import distinct_parts
from .._plant.roles import channels_of, tests_of
from .._plant.summary import IEC_PFH_CAVEAT
from .._plant.verification import ROUTE_NAMES
from .._progress import Progress
from .._register.chance import chance_basis, chance_in_words
from .._register.function import SafetyFunction
from .._register.function_result import FunctionResult, requirements, targets_in_words
from .._register.register import Register, require_register
from .._register.verdicts import functions_of
from .._results import risk_reduction
from .._text import printable, time_in_words, whole_or_short
from .._units import YEAR
from .chart import Chart, chart, chart_of_record
from .diagram import diagram
from .inputs import COLUMNS, inputs
from .subsystems import rows_of_groups, subsystems, without_safe_rate


def write_report(
    path: FilePath,
    register: Register,
    results: Sequence[FunctionResult],
    *,
    progress: Progress | None = None,
    follow_up: FollowUp | None = None,
) -> None:
    """Save a verification report as one HTML file that prints on A4. Needs the extra ``report``.

    The file loads nothing from outside, and the same input gives the same bytes.

    Parameters
    ----------
    path : str or path
        The file to write, ending in ``.html``.
    register : Register
        From `read_register`.
    results : list of FunctionResult
        From `assess_register` on that register.
    progress : callable, optional
        As for `read_register`.
    follow_up : FollowUp, optional
        Adds its results, and gives its verdicts. The register must be its ``register``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> register = read_register(example_path("register.csv"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "report.html")
    ...     write_report(path, register, assess_register(register))
    ...     "not a certified tool" in path.read_text(encoding="utf-8")
    True
    """
    require_register(register)
    check_report(path, register._source.path)
    functions = functions_of(register, results)
    if follow_up is not None and tuple(functions) != follow_up.register.functions:
        raise ValueError("a follow-up's report needs the results of its own register, in order")
    with replacing(path) as temporary:
        temporary.write_bytes(render(register, functions, results, progress, follow_up))


def check_report(path: FilePath, register_path: FilePath) -> None:
    """Refuse a report that cannot be written, before any work is done."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"cannot write {os.fspath(path)}: a report's name must end in .html")
    if Path(path).resolve() == Path(register_path).resolve():
        raise ValueError(f"{os.fspath(path)} is the register itself; choose another name")
    import_extra("jinja2", "report")


def render(
    register: Register,
    functions: Sequence[SafetyFunction],
    results: Sequence[FunctionResult],
    progress: Progress | None,
    follow_up: FollowUp | None = None,
) -> bytes:
    """Fill in the template."""
    jinja2, source = import_extra("jinja2", "report"), register._source
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {
        "short": whole_or_short,
        "time": time_in_words,
        "chance": chance_in_words,
    }
    environment.filters["figure"] = lambda value: "unknown" if value is None else f"{value:.2e}"
    template = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    pages: list[dict[str, Any]] = []
    followed = {each.sif: each for each in follow_up.functions} if follow_up else {}
    for number, (function, result) in enumerate(zip(functions, results, strict=True)):
        if progress:
            progress("Reporting", len(pages), len(results))
        own = followed.get(function.sif)
        record = _record_chart(follow_up, number, own) if follow_up and own else None
        pages.append(_page(function, result, own, record))
    if follow_up:
        ranks = {sif: rank for rank, sif in enumerate(followed)}
        pages.sort(key=lambda page: ranks[page["result"].sif])
    text: str = environment.from_string(template).render(
        file=source.name,
        sha256=source.sha256,
        version=_core.VERSION,
        overrides=register.overrides,
        notes=marked(follow_up.notes if follow_up else register.notes),
        follow_up=follow_up and _follow_up(follow_up),
        pages=pages,
        iec_pfh_caveat=IEC_PFH_CAVEAT,
        routes=sorted({ROUTE_NAMES[result.route] for result in results if result.route}),
        assumptions=[
            *map(note, _assumptions(functions, results, follow_up is not None)),
            *{chance_basis(result.error_factor) for result in results if result.error_factor},
        ],
    )
    return text.encode("utf-8", "replace")


def _follow_up(found: FollowUp) -> dict[str, Any]:
    log, sha256 = found._log
    return {
        "as_of": str(found.as_of),
        "log": log,
        "sha256": sha256,
        "what_ifs": what_ifs(found),
        "summary": summary(found),
        "views": views(found),
    }


def _record_chart(found: FollowUp, number: int, own: FunctionFollowUp) -> Chart | None:
    timeline = timeline_of(found, found.updated_register.functions[number], 300)
    return timeline and chart_of_record(timeline, own.recorded_pfd or 0.0, own.punctual_pfd or 0.0)


def _as_operated(result: FunctionResult, followed: FunctionFollowUp) -> FunctionResult:
    """Give the result the follow-up's figures, since rows cannot show what the real dates add."""
    verified = result.verification
    if verified and followed.sil < result.sil:
        verified = replace(verified, by_probability=followed.sil)
    figures: dict[str, Any] = {"pfd_avg": followed.pfd_avg, "pfh": followed.pfh or result.pfh}
    rrf = risk_reduction(followed.pfd_avg)
    return replace(result, **figures, rrf=rrf, sil=followed.sil, verification=verified)


def _page(
    function: SafetyFunction,
    result: FunctionResult,
    followed: FunctionFollowUp | None,
    record: Chart | None,
) -> dict[str, Any]:
    verdict = {True: "met", False: "missed", None: "no target"}[result.meets_target]
    found: Assessment = assess(function.model, function.mission)
    groups, verified = rows_of_groups(function, result), result.verification
    rows = inputs(function, groups)
    return {
        "result": _as_operated(result, followed) if followed else result,
        "verdict": followed.verdict if followed else verdict,
        "followed": followed,
        "assessment": found,
        "required_sil": requirements(result).sil or 0,
        "remarks": (*verified.reasons, *marked(verified.notes))
        if verified
        else marked(found.notes),
        "subsystems": subsystems(function, result, groups),
        "without_safe_rate": without_safe_rate(function),
        "targets": ", ".join(targets_in_words(result)),
        "route": ROUTE_NAMES.get(result.route or ""),
        "years_between_trips": result.trip_rate and 1 / result.trip_rate / YEAR,
        "diagram": diagram(function.model),
        "chart": record or chart(found),
        "inputs": rows,
        "columns": [name for name in COLUMNS if any(row.get(name) for row in rows)],
    }


def _assumptions(
    functions: Sequence[SafetyFunction], results: Sequence[FunctionResult], is_follow_up: bool
) -> Iterator[str]:
    """Give the codes of the model's own assumptions, as far as they bear on these functions."""
    parts = [part for function in functions for part in distinct_parts(function.model)]
    channels = [channel for function in functions for channel in channels_of(function.model)]
    replacements = {id(test) for part in channels for test in tests_of(part).replacements}
    tests = [test for part in channels for test in part.tests if id(test) not in replacements]
    yield "random_failures_only"
    if is_follow_up:
        yield "as_operated"
        yield "one_factor_for_a_kind"
    else:
        yield "new_and_punctual"
    if any(part.shape == 1 for part in channels):
        yield "constant_rates"
    if any(test.coverage == 1 for test in tests):
        yield "perfect_test"
    if any(part.tests and all(test.coverage != 1 for test in part.tests) for part in channels):
        yield "hidden_for_the_mission"
    if replacements:
        yield "replaced_as_new"
    if any(not part.mrt for part in channels):
        yield "instant_repair"
    if any(not test.duration for test in tests):
        yield "no_bypass"
    if any(part.detected_rate and part.on_detection == "alarm" for part in channels):
        yield "alarm"
    if any(isinstance(part, Vote) and len(part.members) > 1 for part in parts):
        yield "beta_factor_model"
    if any(isinstance(part, FixedPFD) for part in parts):
        yield "certificate_as_given"
    if any(result.verification for result in results):
        yield "second_hand_tables"
    if any(result.not_checked for result in results):
        yield "open_barriers"
