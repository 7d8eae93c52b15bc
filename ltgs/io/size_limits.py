"""The largest input that is read. docs/cases.md lists these."""

from ltgs.errors import InputError

PLANTS = 2_000
MONTHS = 24_000
AREAS = 50
THERMAL_PLANTS = 10_000
LINKS = AREAS * (AREAS - 1)
MONTHLY_ROWS = 500_000
GRID_CELLS = 5_000_000  # a window's months times its thermal plants, links and areas
TABLE_CELLS = 5_000_000
TABLE_BYTES = 100_000_000
SETTINGS_BYTES = 1_000_000
DECK_FILE_BYTES = 50_000_000
ARCHIVE_BYTES = 500_000_000  # an archive's own size, and all that is unpacked from it
ARCHIVE_MEMBERS = 10_000
ARCHIVE_DEPTH = 3
MAGNITUDE = 1e12


def enforce(source: object, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{source}: too large: {count:,} {what}, and the limit is {limit:,}")
