"""Living in someone else's process: threads, fork, signals, imports and settings."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import assert_same_bits, mixed_policies, run_python

import moonpfd

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, signals and /proc")


def test_many_python_threads():
    policies = mixed_policies(5000)
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda _: moonpfd.pfd_avg(**policies), range(16)))
    for result in results:
        assert_same_bits(result, moonpfd.pfd_avg(**policies, threads=1))


@linux_only
def test_after_fork():
    code = """
        import multiprocessing, moonpfd, support
        def total(_):
            return moonpfd.pfd_avg(**support.mixed_policies(50_000)).sum()
        before = total(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map_async(total, range(2)).get(120) == [before] * 2)
    """
    assert run_python(code) == "True"


@linux_only
@pytest.mark.parametrize("threads", [1, None])
@pytest.mark.parametrize(
    "vote", ["50, 100, np.full(10**7, 1e-2)", "50_000, 100_000, np.full(10**5, 1e-4)"]
)
def test_ctrl_c_stops_a_batch_that_would_take_hours(vote, threads):
    # The timer thread can only fire because the GIL is released.
    code = f"""
        import os, signal, threading, numpy as np, moonpfd
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            moonpfd.pfd_periodic({vote}, 8760, 100_000, 0.1, threads={threads})
        except KeyboardInterrupt:
            print("stopped")
    """
    assert run_python(code) == "stopped"


HELPERS_SEEN = """
    import glob, threading, numpy as np, moonpfd
    seen, done = [0], threading.Event()
    def name(path):
        try:
            return open(path).read().strip()
        except OSError:
            return ""
    def look():
        while not done.is_set():
            seen.append([name(p) for p in glob.glob("/proc/self/task/*/comm")].count("moonpfd"))
    watcher = threading.Thread(target=look)
    watcher.start()
    for _ in range({calls}):
        rates = np.full({policies}, 1e-6)
        moonpfd.pfd_periodic({vote}, rates, 8760, {tests}, 0.5, threads={threads})
    done.set()
    watcher.join()
    print(max(seen))
"""


@linux_only
def test_threads_are_bounded():
    if moonpfd.show_config("dict")["threads"] < 2:
        pytest.skip("needs two cores")
    large = {"calls": 1, "policies": 2000, "tests": 100, "vote": "500, 1000"}
    assert run_python(HELPERS_SEEN.format(**large, threads=2)) == "1"
    assert run_python(HELPERS_SEEN.format(**large, threads=1)) == "0"
    assert run_python(HELPERS_SEEN.format(**large, threads=None), MOONPFD_NUM_THREADS="1") == "0"
    small = {"calls": 300, "policies": 1000, "tests": 3, "vote": "2, 3"}
    assert run_python(HELPERS_SEEN.format(**small, threads=2)) == "0"


@pytest.mark.parametrize("variable", ["MOONPFD_NUM_THREADS", "MOONPFD_SIMD"])
def test_a_bad_setting_is_named(variable):
    code = """
        import moonpfd
        try:
            moonpfd.pfd_avg(1, 2, [1e-6], 8760)
        except ValueError as error:
            print(error)
    """
    assert run_python(code, **{variable: "many"}).startswith(f'{variable} is "many"; it must be')


def test_import_loads_nothing_heavier_than_numpy():
    code = """
        import sys, moonpfd
        moonpfd.pfd_avg(1, 2, [1e-6], 8760)
        heavy = {"scipy", "pandas", "xarray", "dask", "matplotlib", "openpyxl"}
        print(sorted(heavy & set(sys.modules)))
    """
    assert run_python(code) == "[]"
