"""Reading the wide layout: a row per date, and a column per series."""

from ltgs.io.tables.cell_grids import filled_cells
from ltgs.io.tables.date_columns import DateColumns, read_dates
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.series.dated_values import DatedValues, step_in_days
from ltgs.io.tables.series.series_matching import SeriesMatcher, labels_of_gauges
from ltgs.io.tables.series.value_column import find_value_column, read_values


def read_wide(
    table: RawTable, matcher: SeriesMatcher, date_columns: DateColumns, decimal: str | None
) -> DatedValues:
    """Return the values of all the series. A cell may be empty only if the rows are daily."""
    schema = matcher.schema
    labels = {c: heading for c, heading in enumerate(table.header) if heading and c not in date_columns.used}
    columns = matcher.best_labels(table, labels, schema.unit, "column")
    matched_labels = {item: [labels[column]] for item, column in columns.items()}
    matcher.warn_of_doubtful_matches(table, matched_labels, labels_of_gauges("", labels.values()))
    # A single series may have a heading such as `flow`. Look for one if its own column is absent or empty.
    if len(matcher.ids) == 1 and not any(filled_cells(table.cells(c)) for c in columns.values()):
        value_column = find_value_column(table, schema, list(labels), only_by_name=True)
        if value_column is not None:
            table.note(f"column {table.title(value_column)} is read as {matcher.ids[0]!r}")
            columns = {0: value_column}
    for column in columns.values():
        table.check_unit(column, schema.unit, matcher.split_unit(labels[column]).unit)
    matcher.report_missing(table, columns, "there is no column")
    dates = read_dates(table, date_columns)
    values = read_values(
        table, schema, list(columns.values()), decimal, may_be_empty=bool(step_in_days(dates))
    )
    if matcher.ids:  # there are none if the table of plants could not be read
        table.warn_ignored(table.other_headings({*date_columns.used, *columns.values()}))
    return DatedValues(list(columns), range(len(dates)), dates, values)
