"""Docstring examples see the public names, as a user's session would."""

import moonpfd
import pytest


@pytest.fixture(autouse=True)
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(moonpfd, name) for name in moonpfd.__all__})
