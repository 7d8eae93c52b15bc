"""A row per date, and a column per series."""

from ltgs.io.spelling import key
from ltgs.io.tables.dates import DateColumns, read_dates
from ltgs.io.tables.grids import filled
from ltgs.io.tables.series.records import Record, step_in_days
from ltgs.io.tables.series.values import value_column
from ltgs.io.tables.series.wanted import Wanted, gauge_labels
from ltgs.io.tables.table import Table


def read_wide(table: Table, wanted: Wanted, dates: DateColumns, decimal: str | None) -> list[Record]:
    roster = wanted.roster
    labels = {c: heading for c, heading in enumerate(table.header) if heading and c not in dates.used}
    found = roster.assign(table, labels, wanted.unit, "column")
    gauges = gauge_labels("", labels.values())
    wanted.check_matches(table, {position: [labels[c]] for position, c in found.items()}, gauges)
    # A single series may be headed `flow`, with no label at all, or with its label over an empty column.
    single = len(roster.names) == 1 and not any(filled(table.cells(c)) for c in found.values())
    if single and (column := value_column(table, wanted, list(labels), by_heading=True)) is not None:
        table.note(f"column {table.title(column)} is read as {roster.names[0]!r}")
        found = {0: column}
    for position, column in found.items():
        table.check_unit(column, wanted.unit, in_heading=key(labels[column]) != key(roster.labels[position]))
    wanted.refuse_absent(table, found, "there is no column")
    read = read_dates(table, dates)
    values = wanted.numbers(table, list(found.values()), decimal, gaps=bool(step_in_days(read)))
    if roster.names:  # or else the plants could not be read
        table.warn_ignored(table.others({*dates.used, *found.values()}))
    return [Record(list(found), range(len(read)), read, values)]
