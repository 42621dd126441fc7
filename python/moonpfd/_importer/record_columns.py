"""The columns of test records, with their spellings and units."""

from .headers import Column
from .quantities import EXPOSURE, INSTANT, NUMBER

TAG = Column(
    "tag",
    "tag no, tag number, tag id, device tag, device id",
    required=True,
    vague="device, equipment, asset, instrument",
)
DATE = Column(
    "date",
    "test date, date tested, date of test, tested on, timestamp",
    required=True,
    vague="date completed, completion date, completed, completed on, completed date, "
    "date performed, performed on, date done, test dt, tested at, proof test date, actual date, "
    "inspection date",
)
KIND = Column(
    "type",
    "test type, type of test, kind, test kind, partial or full, partial full, full or partial, "
    "full partial, event, event type, activity",
)
RESULT = Column(
    "result",
    "test result, outcome, pass or fail, pass fail, verdict",
    required=True,
    vague="status",
)
AS_FOUND = Column(
    "as_found",
    "found, as found result, result as found, as found condition, as found status, as found state, "
    "condition as found, first result, initial result",
)
MODE = Column(
    "failure_mode",
    "failure type, failure class, failure category, failure classification, "
    "failure effect, safe or dangerous, dangerous or safe, safe dangerous, dangerous safe",
    guarded=False,
    descriptive=True,
    vague="mode, classification",
)
TIME = Column(
    "time",
    "times, t, instant, test time, test instant, elapsed, elapsed time, age, time since full test",
    INSTANT,
    True,
)
FAILURES = Column(
    "failures",
    "failed, fails, failures found, number failed, number of failures, no of failures, n failed, "
    "k, du, du failures, number of du failures, no of du failures, dangerous failures, "
    "dangerous undetected failures",
    NUMBER,
    True,
)
TESTED = Column(
    "tested",
    "number tested, n tested, units tested, devices tested, channels tested, channels, devices, "
    "units, population, n",
    NUMBER,
    True,
)
CAMPAIGN = Column("campaign", "cycle, campaign id, campaign name")
HOURS = Column(
    "operating_hours",
    "hours, operating, operating time, operational time, operational hours, service hours, "
    "service time, time in service, hours in service, running hours, run hours, device hours, "
    "unit hours, exposure, exposure time, total hours, total operating, total operating hours, "
    "total operating time, cumulative hours, cumulative operating hours, aggregated time, "
    "aggregated operating time, aggregated time in service",
    EXPOSURE,
    True,
)
PASSED = Column("passed", "pass, test passed, is passed, success, successful", guarded=False)
#: Its headers are also those of `FAILURES`, so only a log has it.
FAILED = Column(
    "failed", "fail, failure, failures, failure found, du failure, dangerous failure", guarded=False
)
PREFIX = Column("name_prefix", "", guarded=False)
CONFIRMED = Column("name_confirmed", "", guarded=False)
COLUMNS = (
    TAG,
    DATE,
    KIND,
    RESULT,
    AS_FOUND,
    MODE,
    TIME,
    FAILURES,
    TESTED,
    CAMPAIGN,
    HOURS,
    PASSED,
    PREFIX,
    CONFIRMED,
)
