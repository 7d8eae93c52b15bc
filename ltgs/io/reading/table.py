"""A table of raw cells under a header, from a file or a DataFrame, that knows where each cell came from."""

import logging
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ltgs.errors import InputError
from ltgs.io.reading import limits
from ltgs.io.reading.faults import Faults, quoted
from ltgs.io.reading.grids import Grid, Row, is_blank, read_grids
from ltgs.io.reading.spelling import key, text

log = logging.getLogger(__name__)

_ROWS_SEARCHED = 50
_COLUMNS_NAMED = 10


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    rows: list[Row]
    faults: Faults
    usual_decimal: str | None  # the mark to assume when no number shows it

    def fault(self, row: int, column: int, cause: str, kind: str = "") -> None:
        place = f"{self.source}, row {self.rows[row][0]}, column {quoted(self.header[column])}"
        self.faults.add(f"{place}: {cause}", f"{self.source}, {kind or f'column {self.header[column]!r}'}")

    def cells(self, column: int) -> list[Any]:
        return [cells[column] for _, cells in self.rows]

    def keys(self, column: int) -> list[str]:
        """The `key` of each cell, worked out once for each spelling."""
        spellings = [cell if isinstance(cell, str) else text(cell) for cell in self.cells(column)]
        keys = {spelling: key(spelling) for spelling in set(spellings)}
        return [keys[spelling] for spelling in spellings]

    def find(self, names: Iterable[str]) -> dict[str, int]:
        """The position of each of `names` that heads a column."""
        wanted = {key(name): name for name in names}
        found: dict[str, int] = {}
        for position, heading in enumerate(self.header):
            name = wanted.get(key(heading))
            if name is not None and found.setdefault(name, position) != position:
                self.faults.add(
                    f"{self.source}, header: column {quoted(name)} is repeated, "
                    f"as columns {found[name] + 1} and {position + 1}"
                )
        return found

    def others(self, used: Collection[int]) -> list[str]:
        return [heading for position, heading in enumerate(self.header) if heading and position not in used]

    def warn_ignored(self, headings: list[str]) -> None:
        if headings:
            more = f" and {len(headings) - _COLUMNS_NAMED} more" if len(headings) > _COLUMNS_NAMED else ""
            names = ", ".join(map(quoted, headings[:_COLUMNS_NAMED]))
            log.warning("warning: %s: ignored the columns %s%s", self.source, names, more)


def read_table(
    source: Any,
    role: str,
    expected: Collection[str],
    faults: Faults,
    telling: Collection[str] = (),
    may_be_empty: bool = False,
) -> Table:
    """`source` is a path or a DataFrame. A file's header is the row with most of the `expected` names.

    Between a workbook's sheets, the `telling` names count first, and a title like the `role` settles a tie.
    """
    keys = set(map(key, expected))
    table = (
        _from_file(source, role, keys, set(map(key, telling)), faults)
        if isinstance(source, Path)
        else _from_frame(source, role, keys, faults)
    )
    if table is None:
        names = ", ".join(islice(expected, 4))
        raise InputError(
            f"{source}: no header found; expected a row that names the columns ({names}, ...), "
            "separated by commas, semicolons or tabs"
        )
    if not table.rows and not may_be_empty:
        raise InputError(f"{table.source}: there are no rows under the header")
    return table


def _from_file(path: Path, role: str, keys: set[str], telling: set[str], faults: Faults) -> Table | None:
    candidates = []
    for grid in read_grids(path):
        top = list(islice(grid.rows, _ROWS_SEARCHED))
        scores = [
            len(keys.intersection(map(key, cells))) if _is_header(cells, keys) else 0 for _, cells in top
        ]
        if any(scores):
            top = top[scores.index(max(scores)) :]
            titled = key(grid.sheet).startswith(role.removesuffix("_mw"))
            fit = len(telling.intersection(map(key, top[0][1]))), max(scores), titled
            candidates.append((fit, grid, top))
    if not candidates:
        return None
    (best, grid, top), *rest = sorted(candidates, key=lambda candidate: candidate[0], reverse=True)
    if rest and rest[0][0] == best and grid.delimiter is None:
        raise InputError(f"{grid.source} and {rest[0][1].source} both look like this table; keep only one")
    header = [text(cell) for cell in top[0][1]]
    rows = [*top[1:], *grid.rows]
    limits.enforce(grid.source, len(rows) * len(header), limits.TABLE_CELLS, "cells")
    if grid.delimiter:
        _check_alignment(grid, grid.delimiter, header, rows, faults)
    rows = [(number, cells + [""] * (len(header) - len(cells))) for number, cells in rows]
    return Table(grid.source, header, rows, faults, "." if grid.delimiter == "," else None)


def _is_header(cells: list[Any], keys: set[str]) -> bool:
    """Numbers can be plant ids as well as flows, so a row of them alone is no header."""
    return len(cells) > 1 and any(not name.isdigit() for name in keys.intersection(map(key, cells)))


def _check_alignment(grid: Grid, delimiter: str, header: list[str], rows: list[Row], faults: Faults) -> None:
    """In a text file, a row that is not as wide as the header may have its cells under the wrong names."""
    width, before = len(header), len(faults)
    named = max(position for position, heading in enumerate(header) if heading) + 1
    even = len({len(cells) for _, cells in rows}) == 1
    for number, cells in rows:
        count = len(cells)
        if any("\n" in cell and cell.count(delimiter) >= named - 1 for cell in cells):
            cause = "a quote is not closed, so one cell runs on over the rows below"
        elif count == width or (even and count >= named and all(map(is_blank, cells[named:]))):
            continue
        else:
            hint = "a cell may be missing" if count < width else f"is there a {delimiter!r} inside a cell?"
            cause = f"the header has {width} cells but this row has {count}; {hint}"
        faults.add(f"{grid.source}, row {number}: {cause}", f"{grid.source}, row widths")
    if len(faults) > before:
        raise InputError  # the cells of these rows would only add false faults


def _from_frame(frame: Any, role: str, keys: set[str], faults: Faults) -> Table:
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame(role)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{role}: expected a DataFrame, not {type(frame).__name__}")
    limits.enforce(role, frame.size, limits.TABLE_CELLS, "cells")
    header = [text(name) for name in frame.columns]
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    levels = frame.index.nlevels
    rows: list[Row] = [
        (label, [*row, *("" if pd.isna(part) else part for part in (label if levels > 1 else [label]))])
        for label, row in zip(frame.index, cells, strict=True)
        if not all(map(is_blank, row))
    ]
    # The levels of the index are last columns, which count if they hold what the header lacks.
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    by_month = role in ("inflows", "demand_mw") and frame.index.dtype.kind not in "iu" and levels == 1
    index = [text(name or ("month" if dated or by_month else "")) for name in frame.index.names]
    lacking = keys - set(map(key, header))
    return Table(
        role, [*header, *(name if key(name) in lacking else "" for name in index)], rows, faults, "."
    )
