"""Which rows belong to which series, in a table whose cells name them."""

from collections.abc import Mapping
from typing import NamedTuple

from ltgs.io.faults import listed, quoted
from ltgs.io.spelling import key
from ltgs.io.tables.roster import by_key
from ltgs.io.tables.series.wanted import Wanted, gauge_labels
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit, wrong_unit

Labelings = Mapping[int, list[str]]  # by column, what it calls each row


class _Match(NamedTuple):
    column: int
    label: str
    rows: list[int]


def gather_series(table: Table, wanted: Wanted, labelings: Labelings) -> tuple[Table, dict[int, range]]:
    """Return the wanted rows, series by series, and {position: the range of that series' rows in them}."""
    found, kept, spans = _match_labels(table, wanted, labelings), list[int](), {}
    for position, match in found.items():
        spans[position] = range(len(kept), len(kept) + len(match.rows))
        kept += match.rows
    used, names = set(kept), list(zip(*labelings.values(), strict=True))
    others = dict.fromkeys(max(labels, key=len) for row, labels in enumerate(names) if row not in used)
    if others:
        table.warn(f"ignored the rows of {listed(quoted(name) if name else 'no name' for name in others)}")
    if not table.faults:
        columns = {match.column for match in found.values()}
        gauges = {label for c in columns for label in gauge_labels(table.header[c], set(labelings[c]))}
        wanted.check_matches(table, {position: names[m.rows[0]] for position, m in found.items()}, gauges)
    return table.keeping(kept), spans


def _match_labels(table: Table, wanted: Wanted, labelings: Labelings) -> dict[int, _Match]:
    """Where several columns name a series, as by its code and its name, they must agree."""
    roster, found, owners = wanted.roster, dict[int, _Match](), dict[int, int]()
    for column, labels in labelings.items():
        groups = by_key(dict(enumerate(labels)))
        spelt = {rows[0]: labels[rows[0]] for rows in groups.values()}
        for position, first in roster.assign(table, spelt, wanted.unit, "rows of").items():
            match = _Match(column, spelt[first], groups[key(spelt[first])])
            if (earlier := found.setdefault(position, match)).rows != match.rows:
                both = (f"{quoted(m.label)} in column {table.title(m.column)}" for m in (earlier, match))
                conflict = f"{roster.describe(position)} could be {' or '.join(both)}"
                table.header_fault(f"{conflict}; {roster.advice}")
    for position, match in sorted(found.items()):
        unit = split_unit(match.label)[1] * (key(match.label) != key(roster.labels[position]))
        owner = position if position in roster.gauges else owners.setdefault(match.rows[0], position)
        if cause := wrong_unit(unit, wanted.unit):
            table.fault(match.rows[0], match.column, cause)
        elif owner != position and found[owner].column != match.column:
            cause = f"the row could be {roster.describe(owner)} or {roster.describe(position)}"
            table.fault(match.rows[0], match.column, cause)
    wanted.refuse_absent(table, found, "there are no rows")
    return dict(sorted(found.items()))
