"""The ``moonpfd`` command: a thin layer on the public functions."""
