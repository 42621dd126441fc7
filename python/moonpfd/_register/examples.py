"""The example files that come with the package."""

from __future__ import annotations

from pathlib import Path

from .._arrays.convert import choose

EXAMPLES = ("register.csv", "plant-log.csv", "test-log.csv", "test-counts.csv")


def example_path(name: str) -> Path:
    """Locate an example file. Their tags and figures are invented, and are no failure data.

    Parameters
    ----------
    name : {"register.csv", "plant-log.csv", "test-log.csv", "test-counts.csv"}
        Which one. The plant's log is that of the register's devices.

    Returns
    -------
    pathlib.Path
        The installed file, to read or to copy.

    Examples
    --------
    >>> example_path("register.csv").is_file()
    True
    """
    return Path(__file__).parent / "data" / choose("name", name, EXAMPLES)
