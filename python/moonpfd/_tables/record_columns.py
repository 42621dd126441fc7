"""The columns of test records, with their spellings and units."""

from .headers import Column
from .quantities import INSTANT, INTERVAL, NUMBER

TAG = Column(
    "tag",
    "tag no, tag number, tag id, device, device tag, device id, equipment, asset, instrument",
    required=True,
)
DATE = Column("date", "test date, date tested, date of test, tested on, timestamp", required=True)
KIND = Column(
    "type",
    "test type, type of test, kind, test kind, partial or full, partial full, full or partial, "
    "full partial, event, event type, activity",
    telltales="partial pst",
)
RESULT = Column(
    "result", "test result, outcome, pass or fail, pass fail, verdict, status", required=True
)
AS_FOUND = Column(
    "as_found",
    "found, as found result, result as found, as found condition, as found status, as found state, "
    "condition as found, first result, initial result",
    telltales="found",
)
MODE = Column(
    "failure_mode",
    "mode, failure type, failure class, failure category, failure classification, classification, "
    "failure effect, safe or dangerous, dangerous or safe, safe dangerous, dangerous safe",
    guarded=False,
    descriptive=True,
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
    INTERVAL,
    True,
)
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
)
