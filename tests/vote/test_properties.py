"""What must hold for every policy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import IDLE_COVERAGE, assert_close

import moonpfd

pytestmark = pytest.mark.filterwarnings(IDLE_COVERAGE)

ROUNDING = 1 + 1e-12
shares = st.floats(0, 1, allow_subnormal=False)


@st.composite
def policies(draw, fewest_partial=0):
    n = draw(st.integers(1, 12))
    gaps = draw(st.lists(st.floats(0.01, 1), min_size=fewest_partial + 1, max_size=7))
    return {
        "m": draw(st.integers(1, n)),
        "n": n,
        "rate": 10 ** draw(st.floats(-9, 1)),
        "times": np.cumsum(gaps),
        "coverage": draw(shares),
        "beta": draw(shares),
    }


@given(policies(), st.floats(1, 10), shares)
def test_monotonicity(policy, factor, share):
    def pfd(**changes):
        return moonpfd.pfd_avg(**policy | changes)

    assert pfd() <= pfd(rate=policy["rate"] * factor) * ROUNDING
    assert pfd() <= pfd(coverage=policy["coverage"] * share) * ROUNDING
    assert pfd() <= pfd(times=policy["times"][-1]) * ROUNDING
    assert pfd() <= pfd(m=min(policy["m"] + 1, policy["n"])) * ROUNDING
    assert pfd(n=policy["n"] + 1) <= pfd() * ROUNDING
    assert 0 < pfd() <= moonpfd.pfd_max(**policy) * ROUNDING <= ROUNDING


@given(policies(), st.floats(-200, 200))
def test_the_time_unit_does_not_matter(policy, exponent):
    unit = 10**exponent
    rescaled = policy | {"rate": policy["rate"] / unit, "times": policy["times"] * unit}
    assert_close(moonpfd.pfd_avg(**rescaled), moonpfd.pfd_avg(**policy), 1e-12)


@given(policies())
def test_identity_35(policy):
    lengths = np.diff(policy["times"], prepend=0)
    weighted = lengths @ moonpfd.pfd_intervals(**policy) / policy["times"][-1]
    assert_close(moonpfd.pfd_avg(**policy), weighted, 1e-13)


@given(policies(fewest_partial=1))
def test_the_gradient_is_the_slope(policy):
    steps = 1e-6 * np.eye(len(policy["times"]))[:-1]
    later, earlier = (
        moonpfd.pfd_avg(**policy | {"times": policy["times"] + s}) for s in (steps, -steps)
    )
    miss = moonpfd.pfd_gradient(**policy) - (later - earlier) / 2e-6
    assert np.abs(miss).max() <= 1e-6 * moonpfd.pfd_max(**policy) / policy["times"][-1]


@given(policies())
def test_repeating_a_test_changes_nothing(policy):
    doubled = policy | {"times": np.repeat([0, *policy["times"]], 2)}
    assert moonpfd.pfd_avg(**doubled) == moonpfd.pfd_avg(**policy)


@given(policies(), st.floats(0, 50))
def test_availability_is_the_complement(policy, t):
    assert_close(moonpfd.availability(t, **policy) + moonpfd.unavailability(t, **policy), 1, 1e-14)
