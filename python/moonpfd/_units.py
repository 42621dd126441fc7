"""Units of time in hours. The functions themselves take any consistent unit."""

from typing import Final

HOUR: Final = 1.0
DAY: Final = 24.0
WEEK: Final = 168.0
MONTH: Final = 730.0
YEAR: Final = 8760.0
FIT: Final = 1e-9
