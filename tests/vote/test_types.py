"""What a type checker makes of the array functions."""

import pytest

PROGRAM = """
from typing import assert_type
import numpy as np
from numpy.typing import NDArray
import moonpfd

Floats = NDArray[np.float64]
assert_type(moonpfd.pfd_avg(1, 2, 1e-6, [4380, 8760], 0.5, beta=0.1), float)
assert_type(moonpfd.pfd_avg(1, 2, np.ones(3), 8760), Floats)
assert_type(moonpfd.pfd_periodic(1, 2, 1e-6, 8760), float)
assert_type(moonpfd.pfd_periodic(1, 2, 1e-6, 8760, beta=[0, 0.1]), Floats)
assert_type(moonpfd.pfd_intervals(1, 2, 1e-6, 8760), Floats)
assert_type(moonpfd.unavailability([1, 2], 1, 2, 1e-6, 8760), Floats)
assert_type(moonpfd.sil(0.1), int)
assert_type(moonpfd.read_register("register.csv"), moonpfd.Register)
"""


def test_scalars_give_floats_and_arrays_give_arrays(tmp_path):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    report, _, status = pytest.importorskip("mypy.api").run(
        ["--strict", "--follow-imports=silent", str(program)]
    )
    assert status == 0, report
