"""Docstring examples see the public names, and no test opens a window."""

import os
import sys

import pytest

import moonpfd

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(moonpfd, name) for name in moonpfd.__all__})
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
