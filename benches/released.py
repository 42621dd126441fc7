"""Release 0.3 in a process of its own, so that its runs can alternate with ours."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
#: Where `make bench` installs it.
SITE = ROOT / "target" / "release-0.3" / "site"
_SERVER = """
import sys, timeit, allocator, moonpfd
allocator.keep_memory()
assert moonpfd.__version__ == "0.3.0"
exec(sys.argv[1])
for statement in sys.stdin:
    print(timeit.timeit(statement, number=1, globals=globals()), flush=True)
"""


class Released:
    """Runs `setup` once, and then times statements."""

    def __init__(self, setup):
        if not SITE.exists():
            pytest.skip("release 0.3 is not built; run make bench")
        paths = SITE, ROOT / "examples", ROOT / "benches"
        self._process = subprocess.Popen(
            [sys.executable, "-c", _SERVER, setup],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))},
        )

    def seconds(self, statement):
        print(statement, file=self._process.stdin, flush=True)
        return float(self._process.stdout.readline())

    def close(self):
        self._process.communicate()
