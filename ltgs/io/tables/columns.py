"""Matching a header against the columns that a table may have."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from ltgs.io.faults import quoted
from ltgs.io.spelling import key
from ltgs.io.tables.table import Table

Columns = dict[str, int]  # the position of each column that was found, by its name


def columns_of(found: Columns, names: Iterable[str]) -> list[int]:
    return [found[name] for name in names if name in found]


def judge_header(table: Table, found: Columns, names: Iterable[str], required: Sequence[str]) -> list[str]:
    """Record what is wrong with a header, and return the headings that can be ignored.

    An extra column is a fault if it looks like a misspelling of an absent one, whose default would hide that.
    """
    absent = {key(name): name for name in names if name not in found and name not in ("name", "gauge")}
    ignored = []
    for heading in table.others(found.values()):
        if close := get_close_matches(key(heading), absent, n=1, cutoff=0.8):
            table.header_fault(f"unknown column {quoted(heading)}. Did you mean '{absent.pop(close[0])}'?")
        else:
            ignored.append(heading)
    for name in absent.values():
        if name in required:
            table.header_fault(f"there is no column '{name}'")
    return ignored
