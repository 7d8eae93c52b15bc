"""Tolerant reading of users' tables, behind one function: `read_table`.

The caller says in a schema what the table should hold, and gets back a clean table, with canonical column
names and parsed values. Encodings, delimiters, sheets, titles, rows of units or totals, decimal commas, date
formats and layouts are all dealt with in here. docs/tables.md lists what is accepted.

There are two kinds of table:

    schema          clean table     what it holds                           reader
    RowSchema       RowTable        named columns, such as the plants'      rows/
    SeriesSchema    SeriesTable     monthly series, such as the inflows     series/

Both readers split the file into cells (`cell_grids`), find the header (`header_search`), and then parse the
cells of the resulting `RawTable`. Code outside this package imports only the names in `__all__`.
"""

from typing import Any, overload

from ltgs.io.faults import Faults
from ltgs.io.tables.clean_tables import RowTable, SeriesTable
from ltgs.io.tables.rows.row_reader import read_rows
from ltgs.io.tables.schemas import Column, Items, OpenEnded, RowSchema, SeriesSchema, TotalsRow
from ltgs.io.tables.series.series_reader import read_series

__all__ = [
    "Column",
    "Items",
    "OpenEnded",
    "RowSchema",
    "RowTable",
    "SeriesSchema",
    "SeriesTable",
    "TotalsRow",
    "read_table",
]


@overload
def read_table(source: Any, schema: RowSchema, faults: Faults, decimal: str | None) -> RowTable: ...
@overload
def read_table(source: Any, schema: SeriesSchema, faults: Faults, decimal: str | None) -> SeriesTable: ...
def read_table(
    source: Any, schema: RowSchema | SeriesSchema, faults: Faults, decimal: str | None
) -> RowTable | SeriesTable:
    """Read the table that `schema` describes from the `Path` of a CSV or .xlsx file, or from a DataFrame.

    Each error in the table is added to `faults`, and reading goes on as far as it can, so check `faults`
    before trusting the values. The log says what was skipped or assumed. `decimal` is the decimal mark that
    the user declared, or None to infer it from the numbers.

    Raises:
        InputError: if there is no table to return. It has no message if `faults` already holds the cause.
    """
    if isinstance(schema, RowSchema):
        return read_rows(source, schema, faults, decimal)
    return read_series(source, schema, faults, decimal)
