"""Which rows belong to which series, in a table whose cells name them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ltgs.io.reading.faults import listed, quoted
from ltgs.io.reading.series.wanted import Wanted
from ltgs.io.reading.spelling import key
from ltgs.io.reading.table import Table
from ltgs.io.reading.units import split_unit, wrong_unit

Labelings = Mapping[int, list[str]]  # by column, what it calls each row


class _Match(NamedTuple):
    column: int
    label: str
    rows: list[int]


def gather_series(table: Table, wanted: Wanted, labelings: Labelings) -> tuple[Table, dict[int, range]]:
    """The rows that are wanted, series by series, and by position where each one's are among them."""
    kept: list[int] = []
    spans = {}
    for position, rows in _rows_by_series(table, wanted, labelings).items():
        spans[position] = range(len(kept), len(kept) + len(rows))
        kept += rows
    return table.keeping(kept), spans


def _rows_by_series(table: Table, wanted: Wanted, labelings: Labelings) -> dict[int, list[int]]:
    """Where several columns name a series, as by its code and its name, they must agree."""
    roster, found = wanted.roster, dict[int, _Match]()
    for column, labels in labelings.items():
        groups = _grouped(labels)
        spelt = {rows[0]: labels[rows[0]] for rows in groups.values()}
        for position, first in roster.assign(table, spelt, wanted.unit, "rows of").items():
            match = _Match(column, spelt[first], groups[key(spelt[first])])
            if (earlier := found.setdefault(position, match)).rows != match.rows:
                both = (f"{quoted(m.label)} in column {table.title(m.column)}" for m in (earlier, match))
                table.header_fault(
                    f"{roster.describe(position)} could be {' or '.join(both)}; {roster.advice}"
                )
    before, owners = len(table.faults), dict[int, int]()
    for position, match in sorted(found.items()):
        unit = split_unit(match.label)[1] * (key(match.label) != key(roster.names[position]))
        owner = owners.setdefault(match.rows[0], position)
        if cause := wrong_unit(unit, wanted.unit):
            table.fault(match.rows[0], match.column, cause)
        elif owner != position and found[owner].column != match.column:
            table.fault(
                match.rows[0],
                match.column,
                f"the row could be {roster.describe(owner)} or {roster.describe(position)}",
            )
        elif len(table.faults) == before:
            roster.doubt(table, position, [labels[match.rows[0]] for labels in labelings.values()])
    wanted.refuse_absent(table, found, "there are no rows")
    _note_others(table, labelings, {row for match in found.values() for row in match.rows})
    return {position: match.rows for position, match in sorted(found.items())}


def _grouped(labels: list[str]) -> dict[str, list[int]]:
    keys, groups = {label: key(label) for label in set(labels)}, defaultdict(list)
    for row, label in enumerate(labels):
        if label:
            groups[keys[label]].append(row)
    return groups


def _note_others(table: Table, labelings: Labelings, used: set[int]) -> None:
    names = zip(*labelings.values(), strict=True)
    others = dict.fromkeys(max(labels, key=len) for row, labels in enumerate(names) if row not in used)
    if others:
        table.warn(f"ignored the rows of {listed(quoted(name) if name else 'no name' for name in others)}")
