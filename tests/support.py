"""What several test files share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
_HELPERS = os.pathsep.join(
    str(ROOT / "tests" / folder) for folder in ("", "oracles", "plant", "arrays")
)
#: For tests that give every schedule a coverage, even one without partial tests.
IDLE_COVERAGE = "ignore:coverage is that of the partial tests:moonpfd.ModelWarning"
QUARTERLY = [2190.0, 4380.0, 6570.0, 8760.0]


def assert_close(actual, expected, rtol):
    """Compare by relative error alone. NaN equals nothing."""
    expected = np.asarray(expected, dtype=float)
    np.testing.assert_allclose(actual, expected, rtol=rtol, atol=0, equal_nan=False)


def assert_same_bits(actual, expected):
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    assert not np.isnan(actual).any()
    np.testing.assert_array_equal(actual.view(np.int64), expected.view(np.int64))


def run_python(code, **environment):
    """Run code in a fresh interpreter that can import the test helpers, and return its output."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env=os.environ | {"PYTHONPATH": _HELPERS} | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def mixed_policies(count, seed=0):
    """Arguments of pfd_avg that between them take every path through the engine."""
    rng = np.random.default_rng(seed)
    n = rng.choice([1, 2, 3, 3, 6, 20, 64, 65, 300], count)
    times = np.sort(rng.uniform(0, 8760, (count, 4)))
    return {
        "m": rng.integers(1, n + 1),
        "n": n,
        "rate": 10 ** rng.uniform(-8, -3, count),
        "times": times,
        "coverage": rng.random(count),
        "beta": rng.choice([0, 0, 0.05, 0.7, 1], count),
    }
