"""Finding a table's header, and making a `RawTable` from a file or a DataFrame.

A file's header may come after a title, on any sheet, or with any delimiter. So the caller supplies a function
that scores a row as a possible header. The best row of all the file's grids wins, where a grid is one sheet,
or the text split at one delimiter (see `cell_grids`).
"""

from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.spelling import clean_text, spelling_key
from ltgs.io.tables.cell_grids import CellGrid, Row, filled_cells, is_blank
from ltgs.io.tables.non_data_rows import IsLabel, drop_units_row
from ltgs.io.tables.raw_table import RawTable


class HeaderScore(NamedTuple):
    """How much a row resembles the header. Scores are compared field by field, and the highest wins.

    The sheets of a workbook are compared by `strong`, then by whether the sheet's title begins with the
    table's name, and then by `weak`.
    """

    strong: tuple[int, ...] = ()  # counts of the headings that match exactly
    weak: int = 0  # the evidence from headings that match loosely
    tie_break: int = 0


class FoundHeader(NamedTuple):
    grid: CellGrid
    cells: list[Any]
    first_data_row: int  # an index in `grid.top_rows`
    score: HeaderScore


def best_header(
    grids: Iterable[CellGrid], table_name: str, score_row: Callable[[list[Any]], HeaderScore | None]
) -> FoundHeader | None:
    """Return the row with the highest score, if any has one. Raise `InputError` if two sheets tie."""
    candidates = []
    for grid in grids:
        scores = {row: score for row, (_, cells) in enumerate(grid.top_rows) if (score := score_row(cells))}
        if scores:
            row = max(scores, key=scores.__getitem__)
            candidates.append(FoundHeader(grid, grid.top_rows[row].cells, row + 1, scores[row]))
    if not candidates:
        return None
    title = table_name.removesuffix("_mw")

    def rank(header: FoundHeader) -> tuple[Any, ...]:
        if header.grid.delimiter:  # a text file; a sheet has no delimiter
            return header.score
        return header.score.strong, spelling_key(header.grid.sheet).startswith(title), header.score.weak

    best, *rest = sorted(candidates, key=rank, reverse=True)
    if rest and rank(rest[0]) == rank(best) and best.grid.delimiter is None:
        raise InputError(
            f"{best.grid.source} and {rest[0].grid.source} both look like this table, which must be on one "
            f"sheet; join them, keep only one, or give one the title '{title}'"
        )
    return best


def no_header_error(path: Path, expected: Iterable[str]) -> InputError:
    return InputError(
        f"{path}: no header found; expected a row that names the columns "
        f"({', '.join(islice(expected, 4))}, ...), separated by commas, semicolons or tabs"
    )


def require_rows(table: RawTable) -> RawTable:
    if not table.rows:
        raise InputError(f"{table.source}: there are no rows under the header")
    return table


def table_under(
    found: FoundHeader, faults: Faults, allow_captions: bool = False, is_label: IsLabel | None = None
) -> RawTable:
    """Return the table under a header. A caption is a row of one cell, which labels the rows below it."""
    grid, header = found.grid, [clean_text(cell) for cell in found.cells]
    rows = [*grid.top_rows[found.first_data_row :], *grid.later_rows]
    size_limits.enforce(grid.source, len(rows) * len(header), size_limits.TABLE_CELLS, "cells")
    if grid.delimiter:
        data_rows = [row for row in rows if not allow_captions or len(filled_cells(row.cells)) > 1]
        _check_row_widths(grid.source, grid.delimiter, header, data_rows, faults)
    for _, cells in rows:
        cells.extend([""] * (len(header) - len(cells)))
    above = grid.top_rows[: max(found.first_data_row - 1, 0)]
    default_decimal = "." if grid.delimiter == "," else None
    return drop_units_row(RawTable(grid.source, header, rows, faults, default_decimal, above), is_label)


def _check_row_widths(
    source: str, delimiter: str, header: list[str], rows: list[Row], faults: Faults
) -> None:
    """Refuse the rows of a text file that are not as wide as its header, as their cells may have shifted.

    A trailing delimiter is harmless if it is on the header alone, or on every row alike.
    """
    width, faults_before = len(header), len(faults)
    named_width = max(column for column, heading in enumerate(header) if heading) + 1  # to the last heading
    all_alike = len({len(cells) for _, cells in rows}) == 1
    for number, cells in rows:
        count = len(cells)
        # A cell with a line break and a whole row's number of delimiters has absorbed other rows.
        if "\n" in "".join(cells) and any("\n" in c and c.count(delimiter) >= named_width - 1 for c in cells):
            cause = "a quote is not closed, so one cell runs on over the rows below"
        elif count == width or (all_alike and count >= named_width and not filled_cells(cells[named_width:])):
            continue
        else:
            hint = "a cell may be missing" if count < width else f"is there a {delimiter!r} inside a cell?"
            cause = f"the header has {width} cells but this row has {count}; {hint}"
        faults.add(f"{source}, row {number}: {cause}", f"{source}, row widths")
    if len(faults) > faults_before:
        raise InputError  # parsing the shifted cells would only add misleading faults


def table_from_frame(
    frame: Any, table_name: str, expected: Iterable[str], faults: Faults, is_label: IsLabel | None = None
) -> RawTable:
    """Return the table of a DataFrame or a Series. Messages name each row by its label in the index.

    The levels of the index become extra columns. Such a column keeps its name only if that is one of the
    `expected` headings and no ordinary column has it.
    """
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame(table_name)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{table_name}: expected a DataFrame, not {type(frame).__name__}")
    size_limits.enforce(table_name, frame.size, size_limits.TABLE_CELLS, "cells")
    header = [clean_text(name) for name in frame.columns]
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows, has_levels = [], frame.index.nlevels > 1
    for label, cells in zip(frame.index, values, strict=True):
        if not all(map(is_blank, cells)):
            index_cells = ["" if pd.isna(part) else part for part in (label if has_levels else [label])]
            rows.append(Row(label, cells + index_cells))
    default_name = "month" if isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex) else ""
    index_names = [clean_text(name or default_name) for name in frame.index.names]
    missing = set(map(spelling_key, expected)) - set(map(spelling_key, header))
    header += [name if spelling_key(name) in missing else "" for name in index_names]
    return drop_units_row(RawTable(table_name, header, rows, faults, "."), is_label)
