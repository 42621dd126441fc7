"""How large a table may be."""

from .._problems import unreadable

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_LINE_BYTES = 1_000_000
MAX_ROWS = 1_000_000
#: A plant has far more test records than devices, and they have few columns.
MAX_RECORDS = 2_500_000
MAX_COLUMNS = 500
MAX_CELLS = 30_000_000


def check_size(file: str, rows: int, most_rows: int, cells: int = 0) -> None:
    """Refuse a table with too many rows under its header, or too many cells."""
    if rows > most_rows or cells > MAX_CELLS:
        raise unreadable(
            file,
            f"has more than {most_rows:,} rows or {MAX_CELLS:,} cells; split it",
            code="too_large",
        )
