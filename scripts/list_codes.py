"""Writes the manual's page of codes from the catalogue."""

import re
from pathlib import Path

from moonpfd._notes import catalogue

INTRODUCTION = """\
# Codes

Every [note](notes.md) and every problem has one of these codes. **Warnings** are in bold. This
page is written by `scripts/list_codes.py`.
"""
TITLES = {
    "models": "Models",
    "rows": "The rows of a register or a typed table",
    "devices": "Devices",
    "doubts": "Other doubts",
    "files": "Any file",
    "registers": "Reading and judging a register",
    "plans": "Plans",
    "logs": "Test records",
    "follow_up": "Follow-up",
    "report": "The report's assumptions",
    "problems": "Problems",
}


def page() -> str:
    lines = [INTRODUCTION]
    for section, entries in catalogue().items():
        lines += [f"## {TITLES[section]}\n", "| Code | Says |", "|---|---|"]
        for code, entry in entries.items():
            ((kind, sentence),) = entry.items()
            shown = f"**`{code}`**" if kind == "warning" else f"`{code}`"
            lines.append(f"| {shown} | {re.sub(r'{[a-z_]+}', '…', sentence)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs" / "codes.md").write_text(page(), "utf-8")
