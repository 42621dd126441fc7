import pytest
from registers import save

import moonpfd


@pytest.fixture
def register_of(tmp_path):
    """Read rows that are given as dicts."""

    def read(*rows, **options):
        return moonpfd.read_register(save(tmp_path / "rows.csv", rows), **options)

    return read
