from functools import partial

import pytest
from logged_plants import followed


@pytest.fixture
def follow(tmp_path):
    """Follow up rows that are dicts by some records, on a day that is counted from their start."""
    return partial(followed, tmp_path)
