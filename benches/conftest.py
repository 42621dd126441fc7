"""Collects each benchmark's best time and its ratio to a reference, and prints them at the end.

A shared machine's speed drifts by a factor of two within seconds. So a ratio is not that of two
best times, but the median over pairs of runs that follow one another at once. Both sides
are timed with the allocator keeping its memory. Memory is measured in processes that leave it be.
"""

import statistics
import subprocess
import sys
import timeit
from pathlib import Path

import pytest
from allocator import keep_memory

import moonpfd

KEEPS_MEMORY = keep_memory()
SECONDS = {}
TIMERS = {}
RATIOS = []
FIGURES = []


def pytest_sessionstart():
    if moonpfd.show_config("dict")["build"] != "release":
        pytest.exit("benchmarks need a release build")


def _ratio(name, against, seconds):
    """Take up to 101 pairs, for about so many seconds."""
    ratios, deadline = [], timeit.default_timer() + seconds
    while len(ratios) < 101 and timeit.default_timer() < deadline:
        reference = TIMERS[against]()
        ratios.append(reference / TIMERS[name]())
    return statistics.median(ratios)


@pytest.fixture
def timed(benchmark):
    """Time `function` under `name`, for each of the `per` items that it handles.

    It should be `target` times as fast as the one named by `against`, or take `most` times as long.
    """

    def timed(
        name,
        function,
        *,
        per=1,
        rounds=15,
        calls=1,
        against=None,
        target=None,
        most=None,
        seconds=1.5,
    ):
        result = benchmark.pedantic(
            function, rounds=rounds, iterations=calls, warmup_rounds=int(rounds > 2)
        )
        SECONDS[name] = benchmark.stats.stats.min / per
        TIMERS[name] = lambda: timeit.timeit(function, number=calls) / calls / per
        RATIOS.append(
            (
                name,
                against,
                target,
                most,
                _ratio(name, against, seconds) if against in TIMERS else None,
            )
        )
        return result

    return timed


@pytest.fixture
def reference():
    """Name a function for others to be timed against, without a line of its own."""

    def reference(name, function, *, per=1):
        TIMERS[name] = lambda: timeit.timeit(function, number=1) / per

    return reference


@pytest.fixture
def timer():
    """The same for a function that times itself, and gives its seconds."""
    return TIMERS.__setitem__


@pytest.fixture
def figure():
    return lambda name, text: FIGURES.append(f"{name}: {text}")


@pytest.fixture
def in_fresh_process():
    """Run code that prints numbers, with `peak_mb()` at hand, in a process of its own.

    With a `site`, it has the moonpfd that is installed there.
    """

    def run(code, site=None):
        prelude = f"import sys\nsys.path.insert(0, {str(site)!r})\n" if site else ""
        prelude += "from memory import peak_mb\nimport numpy as np, moonpfd\n"
        done = subprocess.run(
            [sys.executable, "-c", prelude + code],
            cwd=Path(__file__).parent,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
        return [float(word) for word in done.stdout.split()]

    return run


def _duration(seconds):
    unit, scale = next(
        pair
        for pair in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9), ("ps", 0))
        if seconds >= pair[1]
    )
    return f"{seconds / (scale or 1e-12):.3g} {unit}"


def pytest_terminal_summary(terminalreporter):
    config = moonpfd.show_config("dict")
    terminalreporter.section(f"ratios ({config['simd']}, {config['threads']} threads available)")
    if not KEEPS_MEMORY:
        terminalreporter.write_line("This allocator may hand memory back, which slows NumPy down.")
    for name, against, target, most, ratio in RATIOS:
        line = f"{name:<46}{_duration(SECONDS[name]):>10}"
        if ratio and most:
            verdict = "met" if 1 / ratio <= most else "MISSED"
            line += f"{1 / ratio:>9.3g} times {against} (at most {most:g}: {verdict})"
        elif ratio:
            line += f"{ratio:>9.3g}x {against}"
            if target:
                line += f" (target {target:g}x: {'met' if ratio >= target else 'MISSED'})"
        terminalreporter.write_line(line)
    for line in FIGURES:
        terminalreporter.write_line(line)
