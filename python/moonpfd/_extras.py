"""Optional packages, imported on first use."""

from __future__ import annotations

import importlib
from typing import Any


def import_extra(module: str, extra: str) -> Any:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}, which moonpfd[{extra}] brings: run pip install {package}, or "
            f'pip install ".[{extra}]" in a moonpfd checkout',
            name=package,
        ) from error
