"""The model classes and the assessment as objects: frozen, picklable, printable and strict."""

import dataclasses
import pickle
import re
import sys

import numpy as np
import pytest
from support import run_python

from moonpfd import YEAR, Channel, ProofTest, Series, Vote, assess

SENSOR = Channel(1e-6, [ProofTest(at=np.array([10, 500])), ProofTest(YEAR, 0.9)], name="<b>PT</b>")
FUNCTION = Series(Vote(2, [SENSOR] * 3, beta=0.05, name="sensors"), Channel(1e-8), name="trip")


def test_frozen_hashable_and_picklable():
    found = assess(FUNCTION, 5 * YEAR)
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found
    assert hash(copy.model) == hash(FUNCTION)
    assert (copy.contributions, copy.time_in_sil) == (found.contributions, found.time_in_sil)
    for instance, field in ((SENSOR, "rate"), (FUNCTION, "members"), (found, "sil")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(instance, field, 0)


def test_a_model_does_not_change_with_the_list_it_was_made_from():
    members = [SENSOR] * 2
    vote = Vote(1, members)
    members.pop()
    assert vote.members == (SENSOR, SENSOR)


@pytest.mark.parametrize("method", ["exact", "iec"])
def test_printing(method):
    sensor = dataclasses.replace(SENSOR, tests=[ProofTest(YEAR)])
    found = assess(Vote(2, [sensor] * 3, beta=0.05), 5 * YEAR, method=method)
    for text in (str(found), found._repr_html_()):
        for expected in (f"{found.pfd_avg:.3e}", "common cause", "(each of 3)", "by PFD alone"):
            assert expected in text
    assert "<b>" not in found._repr_html_()


def nested(depth, copies):
    model = SENSOR
    for _ in range(depth):
        model = Vote(1, [model] * copies)
    return model


def test_the_deepest_model_works():
    found = pickle.loads(pickle.dumps(assess(nested(64, 1), YEAR)))
    assert found.pfd_avg == assess(SENSOR, YEAR).pfd_avg
    assert "more in .contributions" in str(found)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ProofTest(), "either every or at"),
        (lambda: ProofTest(1, at=[1]), "either every or at"),
        (lambda: ProofTest(at=[1], first=1), "first goes with every"),
        (lambda: ProofTest(0), "every is 0"),
        (lambda: ProofTest(1, 60), "coverage is 60"),
        (lambda: ProofTest(at=[2, 1]), "at[1] is 1"),
        (lambda: ProofTest(10, duration=10), "duration is 10; it must be shorter than every"),
        (lambda: Channel(float("nan")), "rate is nan"),
        (lambda: Channel(1, shape=0), "shape is 0"),
        (lambda: Channel(1, mrt=-1), "mrt is -1"),
        (lambda: Vote(3, [SENSOR] * 2), "m is 3"),
        (lambda: Vote(1.5, [SENSOR] * 2), "m is 1.5"),
        (lambda: Vote(1, [SENSOR] * 2, beta=5), "beta is 5"),
        (lambda: Vote(1, [SENSOR] * 2, capacities=[1]), "1 capacities for 2 members"),
        (lambda: Vote(9, [SENSOR] * 2, capacities=[4, 4]), "at most the total capacity, 8"),
        (lambda: Vote(1, [SENSOR, Series(SENSOR, SENSOR)], beta=0.1), "different numbers of parts"),
        (lambda: Vote(1, [FUNCTION] * 2, beta=0.1), "a member contains a vote"),
        (lambda: Vote(1, [SENSOR, Channel(1, shape=2)], beta=0.1), "different shapes"),
        (lambda: Series(), "0 members"),
        (lambda: Series(*[SENSOR] * 1001), "1001 members"),
        (lambda: nested(65, 1), "nested 65 deep"),
        (lambda: nested(60, 2), "the most is 100000"),
        (lambda: Vote(20, [SENSOR] * 60, capacities=np.sqrt(np.arange(2, 62)) / 8), "partial sums"),
        (lambda: assess(SENSOR, 0), "mission is 0"),
        (lambda: assess([SENSOR] * 2, [1, -1]), "model[1]: mission is -1"),
        (lambda: assess([SENSOR] * 2, [1, 2, 3]), "for 2 models"),
        (lambda: assess(Channel(1, [ProofTest(1e-9)]), YEAR), "the most is 2000000"),
        (lambda: assess(Vote(500, [Channel(1, [ProofTest(1)])] * 1000), 1e6), "too large"),
        (lambda: assess(SENSOR, 10).unavailability([[1, 11]]), "t[0, 1] is 11"),
        (lambda: assess(Channel(1e-6), 10, method="iec").unavailability(1), "average only"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda: Channel(1e-6, [YEAR]),
        lambda: Channel("1e-6"),
        lambda: Series([SENSOR]),
        lambda: Channel(1, name=3),
        lambda: assess(1e-6, 1),
    ],
)
def test_wrong_types(make):
    with pytest.raises(TypeError, match="it must be a"):
        make()


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    "call",
    [
        "assess([Vote(500, [Channel(0.5, [ProofTest(at=range(50_000))])] * 1000)] * 1000, 50_000)",
        # Each hour has shocks of its own to follow, for as long as the repair lasts.
        "assess(Vote(1, list(map(hourly, (0.3, 0.6))), beta=0.1, cross_check=False), 4e5)",
    ],
)
def test_ctrl_c_stops_a_long_assessment(call):
    code = f"""
        import os, signal, threading
        from moonpfd import *
        def hourly(first):
            return Channel(1e-6, [ProofTest(1, first=first)], mrt=3e5)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(code) == "stopped"
