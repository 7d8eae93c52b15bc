"""The limits on the size of input. docs/tables.md lists them under "Size limits"."""

import math
from decimal import Decimal
from numbers import Real

from ltgs.errors import InputError
from ltgs.io.faults import quoted

PLANTS = 2_000
MONTHS = 24_000
AREAS = 50
THERMAL_PLANTS = 10_000
LINKS = AREAS * (AREAS - 1)
MONTHLY_ROWS = 500_000  # in each table of limits, thermal plants or links
GRID_CELLS = 5_000_000  # months × (thermal plants + links + areas)
TREE_NODES = 200_000  # in a scenario tree, read or drawn
TABLE_CELLS = 5_000_000
TABLE_BYTES = 100_000_000
SETTINGS_BYTES = 1_000_000
DECK_FILE_BYTES = 50_000_000  # for each file of a deck, which is the set of input files of NEWAVE
ARCHIVE_BYTES = 500_000_000  # applies to the archive itself, and to the total unpacked from it
ARCHIVE_MEMBERS = 10_000
ARCHIVE_DEPTH = 3  # archives within archives
MAGNITUDE = 1e12  # of any number
NEGLIGIBLE = 1e-100  # a smaller number is read as 0, because dividing by it could overflow


def enforce(source: object, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{source}: too large: {count:,} {what}, and the limit is {limit:,}")


def checked_number(value: object) -> float:
    """Return the value as a float. Raise `ValueError` unless it is a finite number within `MAGNITUDE`."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"{quoted(value)} is not a number")
    if not isinstance(value, int) and not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    if abs(value) > MAGNITUDE:  # type: ignore[operator]
        raise ValueError(f"{quoted(value)} is too large; the limit is {MAGNITUDE:g}")
    return 0.0 if abs(float(value)) < NEGLIGIBLE else float(value)
