"""A row per date, and a column per series."""

from ltgs.io.reading.dates import DateColumns, read_dates
from ltgs.io.reading.series.records import Record, step_in_days
from ltgs.io.reading.series.values import value_column
from ltgs.io.reading.series.wanted import Wanted
from ltgs.io.reading.table import Table


def read_wide(table: Table, wanted: Wanted, dates: DateColumns, decimal: str | None) -> list[Record]:
    roster = wanted.roster
    by_id = table.find(roster.names.values())
    exact = {position: by_id[name] for position, name in roster.names.items() if name in by_id}
    found = dict(exact)
    if len(found) < len(roster.names):
        labels = {c: heading for c, heading in enumerate(table.header) if heading and c not in dates.used}
        found = _by_other_names(table, wanted, labels, exact)
    for position, column in found.items():
        table.check_unit(column, wanted.unit, in_heading=position not in exact)
    wanted.refuse_absent(table, found, "there is no column")
    read = read_dates(table, dates)
    values = wanted.numbers(table, list(found.values()), decimal, gaps=bool(step_in_days(read)))
    if roster.names:  # or else the plants could not be read
        table.warn_ignored(table.others({*dates.used, *found.values()}))
    return [Record(list(found), range(len(read)), read, values)]


def _by_other_names(
    table: Table, wanted: Wanted, labels: dict[int, str], exact: dict[int, int]
) -> dict[int, int]:
    """Headings such as `FURNAS (6)`; or, for a single series, such as `flow`."""
    found = wanted.roster.assign(table, labels, wanted.unit, "column") | exact
    for position in found.keys() - exact.keys():
        wanted.roster.doubt(table, position, [labels[found[position]]])
    if found or len(wanted.roster.names) > 1:
        return found
    column = value_column(table, wanted, list(labels), by_heading=True)
    if column is None:
        return {}
    table.note(f"column {table.title(column)} is read as {wanted.roster.names[0]!r}")
    return {0: column}
