"""What this installation runs on."""

from __future__ import annotations

import platform
from typing import Literal, overload

import numpy as np

from .. import _core
from .convert import choose


@overload
def show_config(mode: Literal["stdout"] = "stdout") -> None: ...
@overload
def show_config(mode: Literal["dict"]) -> dict[str, str | int]: ...
def show_config(mode: str = "stdout") -> dict[str, str | int] | None:
    """Print the version, the vector instructions in use and the number of threads.

    Parameters
    ----------
    mode : {"stdout", "dict"}, default "stdout"
        ``"dict"`` returns the same facts instead of printing them.

    Returns
    -------
    dict or None
        With the keys ``version``, ``simd``, ``threads``, ``build``, ``python``, ``numpy`` and
        ``platform``.

    Examples
    --------
    >>> show_config("dict")["simd"] in ("avx512", "avx2", "neon", "portable")
    True
    """
    config: dict[str, str | int] = {
        "version": _core.VERSION,
        "simd": _core.instruction_set(),
        "threads": _core.available_threads(),
        "build": "release" if _core.OPTIMIZED else "debug",
        "python": platform.python_version(),
        "numpy": np.__version__,
        "platform": f"{platform.system()} {platform.machine()}",
    }
    if choose("mode", mode, ("stdout", "dict")) == "dict":
        return config
    print("moonpfd", *(f"  {key:<9}{value}" for key, value in config.items()), sep="\n")
    return None
