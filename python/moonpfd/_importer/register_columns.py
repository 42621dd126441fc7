"""The columns of a register, with their spellings and units."""

from functools import partial

from .headers import Column
from .quantities import (
    BETA,
    COVERAGE,
    DURATION,
    INSTANT,
    INTERVAL,
    LIFE,
    MONEY,
    NUMBER,
    PROBABILITY,
    RATE,
)

#: A column that few registers have, so that a header like it is no cause for a refusal.
_extra = partial(Column, guarded=False)

COLUMNS = (
    Column(
        "sif",
        "sif id, sif tag, sif no, sif nr, sif number, sif ref, sif reference, function id, "
        "safety function id",
        required=True,
        for_whole_row=True,
        vague="sif name, safety function, function",
    ),
    Column("group", "group name, subsystem, voted group, voting group", required=True),
    Column(
        "architecture",
        "arch, voting, vote, moon, koon, voting architecture, configuration",
        required=True,
    ),
    Column(
        "lambda_du",
        "du, l du, du rate, du failure rate, failure rate du, dangerous undetected, "
        "dangerous undetected failure rate",
        RATE,
        True,
    ),
    Column(
        "test_interval",
        "interval, ti, t1, tau, pti, proof test interval, proof interval, full test interval, "
        "tproof, test period",
        INTERVAL,
        True,
    ),
    Column(
        "lambda_dd",
        "dd, l dd, dd rate, dd failure rate, failure rate dd, dangerous detected, "
        "dangerous detected failure rate",
        RATE,
        telltales="dd",
    ),
    Column(
        "beta",
        "beta factor, beta du, ccf, ccf factor, ccf beta, common cause, common cause factor, "
        "common mode, common mode factor",
        BETA,
        telltales="beta ccf",
    ),
    Column("beta_d", "beta dd, beta detected, beta d factor", BETA),
    Column(
        "mttr",
        "mean time to restoration, mean time to restore, mean time to repair",
        DURATION,
        telltales="mttr",
    ),
    Column("mrt", "mean repair time, repair time", DURATION, telltales="mrt"),
    Column(
        "test_coverage",
        "ptc, cpt, proof test coverage, proof coverage, full test coverage",
        COVERAGE,
        telltales="coverage cov ptc effectiveness efficiency",
    ),
    Column(
        "partial_interval",
        "partial test interval, partial stroke interval, partial stroke test interval, "
        "pst interval, pvst interval",
        INTERVAL,
        telltales="partial pst pvst",
    ),
    Column(
        "partial_coverage",
        "partial test coverage, partial stroke coverage, partial stroke test coverage, "
        "pst coverage, pvst coverage, pstc",
        COVERAGE,
    ),
    Column("mission", "mission time, mt", INTERVAL, telltales="mission", for_whole_row=True),
    Column(
        "target_sil",
        "sil target, required sil, sil required, target",
        telltales="target",
        for_whole_row=True,
    ),
    Column("lifetime", "life time, useful life, useful lifetime, replacement interval", INTERVAL),
    _extra(
        "target_rrf",
        "rrf target, required rrf, rrf required",
        NUMBER,
        for_whole_row=True,
        bound=">",
    ),
    _extra(
        "target_pfd",
        "pfd target, required pfd, target pfdavg, required pfdavg, pfdavg target",
        PROBABILITY,
        for_whole_row=True,
        bound="<",
    ),
    _extra("target_pfh", "pfh target, required pfh", RATE, for_whole_row=True, bound="<"),
    _extra(
        "tag",
        "tag no, tag number, device tag",
        vague="device, device name, component, element",
        descriptive=True,
    ),
    _extra("leg", "leg id, leg name, leg no, branch"),
    _extra(
        "first_test", "first proof test, first test after, test offset, offset, stagger", INSTANT
    ),
    _extra("kind", "device kind, kind of device, equipment kind", descriptive=True),
    _extra("shared", "shared device, shared by legs, is shared", tentative=True),
    _extra("beta_multiplier", "beta modifier, ccf multiplier, cmoon, c moon"),
    _extra("cross_check", "cross checks, cross checked"),
    _extra(
        "test_duration",
        "proof test duration, test bypass time, bypass time, bypass duration",
        DURATION,
    ),
    _extra("lambda_d", "l d, dangerous failure rate, dangerous rate, failure rate d", RATE),
    _extra("dc", "diagnostic coverage, dc d, dcavg", COVERAGE),
    _extra("mttfd", "mean time to dangerous failure", LIFE),
    _extra(
        "fixed_pfd",
        "certificate pfd, certified pfd, cert pfd, vendor pfd, fixed pfdavg, certificate pfdavg",
        PROBABILITY,
    ),
    _extra("stated_pfd", "pfd, pfdavg, pfd average", PROBABILITY, descriptive=True),
    _extra("fixed_pfh", "certificate pfh, certified pfh, cert pfh, vendor pfh", RATE),
    _extra("stated_pfh", "pfh, pfhd", RATE, descriptive=True),
    _extra(
        "certified_sil",
        "certificate sil, cert sil, sil certified, sil certificate, fixed sil, silcl, "
        "sil claim limit",
    ),
    _extra(
        "demand",
        "demand mode, mode, mode of operation, operating mode, operation mode",
        tentative=True,
        for_whole_row=True,
    ),
    _extra("lambda_s", "l s, safe failure rate, safe rate, safe", RATE),
    _extra("lambda_sd", "sd, l sd, safe detected, safe detected failure rate", RATE),
    _extra("lambda_su", "su, l su, safe undetected, safe undetected failure rate", RATE),
    _extra(
        "device_type",
        "type, element type, type a b, type a or b, subsystem type, component type, hardware type",
        tentative=True,
    ),
    _extra("capability", "systematic capability, sc, sil capability, systematic capability sc"),
    _extra(
        "on_detection",
        "trip on detection, trip on dd, trip on fault, action on detection, on fault, "
        "fault reaction, detection action",
    ),
    _extra(
        "source",
        "data source, source of data, failure data source, rate source, reference",
        descriptive=True,
    ),
    _extra(
        "test_cost",
        "proof test cost, full test cost, proof cost, cost per test",
        MONEY,
        vague="cost",
        descriptive=True,
    ),
    _extra(
        "partial_cost",
        "partial test cost, partial stroke cost, pst cost, pvst cost, stroke cost",
        MONEY,
    ),
    _extra("lambda_du_before_follow_up", "", RATE),
    _extra("follow_up_factor", "", NUMBER),
    _extra("follow_up_failures", "", NUMBER),
    _extra("name_prefix", ""),
    _extra("name_confirmed", ""),
)
