"""Matching a header against the columns that a table may have."""

from collections.abc import Callable, Collection
from difflib import get_close_matches

from ltgs.io.reading.faults import quoted
from ltgs.io.reading.spelling import key
from ltgs.io.reading.table import Table


def judge_header(
    table: Table,
    found: dict[str, int],
    names: Collection[str],
    required: Collection[str],
    objection: Callable[[str], str | None] = lambda _: None,
) -> list[str]:
    """Record what is wrong with a header, and return the headings that can be ignored.

    An extra column cannot be if it looks meant for an absent one, whose default would hide that, or if
    `objection` gives a cause for its key.
    """
    absent = {key(name): name for name in names if name not in found and name != "name"}
    causes, ignored = [], []
    for heading in table.others(found.values()):
        if cause := objection(key(heading)):
            causes.append(f"unknown column {quoted(heading)}: {cause}")
        elif close := get_close_matches(key(heading), absent, n=1, cutoff=0.8):
            causes.append(f"unknown column {quoted(heading)}. Did you mean '{absent.pop(close[0])}'?")
        else:
            ignored.append(heading)
    causes += [f"there is no column '{name}'" for name in absent.values() if name in required]
    for cause in causes:
        table.header_fault(cause)
    return ignored
