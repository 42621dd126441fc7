"""The columns of test records, with their spellings and units."""

from .headers import Column
from .quantities import EXPOSURE, INSTANT, NUMBER

#: Their sure spellings. A header goes to the last of the columns that have its spelling.
_SPELLINGS = {
    "failed": "fail, failure, failures, failure found, du failure, dangerous failure",
    "tag": "tag no, tag number, tag id, device tag, device id",
    "date": "test date, date tested, date of test, tested on, timestamp",
    "type": "test type, type of test, kind, test kind, partial or full, partial full, "
    "full or partial, full partial, event, event type, activity",
    "result": "test result, outcome, pass or fail, pass fail, verdict",
    "as_found": "found, as found result, result as found, as found condition, as found status, "
    "as found state, condition as found, first result, initial result",
    "failure_mode": "failure type, failure class, failure category, failure classification, "
    "failure effect, safe or dangerous, dangerous or safe, safe dangerous, dangerous safe",
    "time": "times, t, instant, test time, test instant, elapsed, elapsed time, age, "
    "time since full test",
    "failures": "failed, fails, failures found, number failed, number of failures, no of failures, "
    "n failed, k, du, du failures, number of du failures, no of du failures, dangerous failures, "
    "dangerous undetected failures",
    "tested": "number tested, n tested, units tested, devices tested, channels tested, channels, "
    "devices, units, population, n",
    "campaign": "cycle, campaign id, campaign name",
    "operating_hours": "hours, operating, operating time, operational time, operational hours, "
    "service hours, service time, time in service, hours in service, running hours, run hours, "
    "device hours, unit hours, exposure, exposure time, total hours, total operating, "
    "total operating hours, total operating time, cumulative hours, cumulative operating hours, "
    "aggregated time, aggregated operating time, aggregated time in service",
    "passed": "pass, test passed, is passed, success, successful",
    "name_prefix": "",
    "name_confirmed": "",
}
_VAGUE = {
    "tag": "device, equipment, asset, instrument",
    "date": "date completed, completion date, completed, completed on, completed date, test dt, "
    "date performed, performed on, date done, tested at, proof test date, inspection date, "
    "actual date, performed",
    "result": "status",
    "failure_mode": "mode, classification",
}
_LAST_RESORTS = {"tag": "equipment tag, equipment id, equipment no, asset id, instrument tag"}
_QUANTITIES = {"time": INSTANT, "failures": NUMBER, "tested": NUMBER, "operating_hours": EXPOSURE}
_UNGUARDED = ("failed", "passed", "failure_mode", "name_prefix", "name_confirmed")

COLUMNS = {
    name: Column(
        name,
        spellings,
        _QUANTITIES.get(name),
        required=name in ("tag", "date", "result", *_QUANTITIES),
        guarded=name not in _UNGUARDED,
        descriptive=name == "failure_mode",
        vague=_VAGUE.get(name, ""),
        last_resort=_LAST_RESORTS.get(name, ""),
    )
    for name, spellings in _SPELLINGS.items()
}
