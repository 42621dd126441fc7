"""The ``_x000D_`` escapes, by which workbooks hold characters that XML cannot."""

from __future__ import annotations

import re

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_LOOKS_ESCAPED = "_(?=x[0-9A-Fa-f]{4}[_\0-\x1f\x7f-\x9f\ufffe\uffff\ud800-\udfff])"
_UNSAFE = re.compile(f"{_LOOKS_ESCAPED}|[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff\ud800-\udfff]")


def unescaped(text: str) -> str:
    """Put each escape's character in its place."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def escaped(text: str, *, controls: bool = True) -> str:
    """Escape what looks like an escape and, unless told not to, the control characters."""
    return re.sub(_UNSAFE if controls else _LOOKS_ESCAPED, lambda m: f"_x{ord(m[0]):04X}_", text)
