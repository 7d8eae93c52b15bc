"""Finding a table in a file, by its header, or in a DataFrame."""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.spelling import key, text
from ltgs.io.tables.asides import without_units
from ltgs.io.tables.grids import Grid, Row, filled, is_blank, read_grids
from ltgs.io.tables.table import Table


class Fit(NamedTuple):
    """How like the header a row is. Between sheets, a title counts after `sure`, and `rank` not at all."""

    sure: tuple[int, ...] = ()
    likely: int = 0
    rank: int = 0


class Headed(NamedTuple):
    grid: Grid
    header: list[Any]
    first: int  # the place in `grid.top` of the first row under it
    fit: Fit


def read_table(
    source: Any,
    role: str,
    expected: Collection[str],
    faults: Faults,
    telling: Collection[str] = (),
    may_be_empty: bool = False,
) -> Table:
    """`source` is a path or a DataFrame. A file's header has most `telling` names, then most `expected`."""
    keys, telling_keys = set(map(key, expected)), set(map(key, telling))

    def fit(cells: list[Any]) -> Fit | None:
        found = keys.intersection(map(key, cells)) if len(cells) > 1 else set()
        return Fit((len(found & telling_keys), len(found))) if found else None

    if not isinstance(source, Path):
        table = from_frame(source, role, expected, faults)
    elif headed := best_header(read_grids(source), role, fit):
        table = from_grid(headed, faults)
    else:
        raise no_header(source, expected)
    return table if may_be_empty else with_rows(table)


def no_header(path: Path, expected: Iterable[str]) -> InputError:
    return InputError(
        f"{path}: no header found; expected a row that names the columns "
        f"({', '.join(islice(expected, 4))}, ...), separated by commas, semicolons or tabs"
    )


def with_rows(table: Table) -> Table:
    if not table.rows:
        raise InputError(f"{table.source}: there are no rows under the header")
    return table


def best_header(grids: Iterable[Grid], role: str, fit: Callable[[list[Any]], Fit | None]) -> Headed | None:
    candidates = []
    for grid in grids:
        rows = [(found, place) for place, (_, cells) in enumerate(grid.top) if (found := fit(cells))]
        if rows:
            found, place = max(rows, key=lambda row: row[0])
            candidates.append(Headed(grid, grid.top[place][1], place + 1, found))

    def standing(headed: Headed) -> tuple[Any, ...]:
        titled = key(headed.grid.sheet).startswith(role.removesuffix("_mw"))
        return headed.fit if headed.grid.delimiter else (headed.fit.sure, titled, headed.fit.likely)

    if not candidates:
        return None
    best, *rest = sorted(candidates, key=standing, reverse=True)
    if rest and standing(rest[0]) == standing(best) and best.grid.delimiter is None:
        raise InputError(
            f"{best.grid.source} and {rest[0].grid.source} both look like this table, which must be on one "
            f"sheet; join them, keep only one, or give one the title '{role.removesuffix('_mw')}'"
        )
    return best


def from_grid(headed: Headed, faults: Faults, captions: bool = False) -> Table:
    """With `captions`, a row of one cell may head the rows below it."""
    grid, header = headed.grid, [text(cell) for cell in headed.header]
    rows = [*grid.top[headed.first :], *grid.rest]
    size_limits.enforce(grid.source, len(rows) * len(header), size_limits.TABLE_CELLS, "cells")
    if grid.delimiter:
        aligned = [row for row in rows if not captions or len(filled(row[1])) > 1]
        _check_alignment(grid, grid.delimiter, header, aligned, faults)
    rows = [(number, cells + [""] * (len(header) - len(cells))) for number, cells in rows]
    above = grid.top[: max(headed.first - 1, 0)]
    usual_decimal = "." if grid.delimiter == "," else None
    return without_units(Table(grid.source, header, rows, faults, usual_decimal, above))


def _check_alignment(grid: Grid, delimiter: str, header: list[str], rows: list[Row], faults: Faults) -> None:
    """In a text file, a row that is not as wide as the header may have its cells under the wrong names."""
    width, before = len(header), len(faults)
    named = max(position for position, heading in enumerate(header) if heading) + 1
    even = len({len(cells) for _, cells in rows}) == 1
    for number, cells in rows:
        count = len(cells)
        if "\n" in "".join(cells) and any("\n" in c and c.count(delimiter) >= named - 1 for c in cells):
            cause = "a quote is not closed, so one cell runs on over the rows below"
        elif count == width or (even and count >= named and all(map(is_blank, cells[named:]))):
            continue
        else:
            hint = "a cell may be missing" if count < width else f"is there a {delimiter!r} inside a cell?"
            cause = f"the header has {width} cells but this row has {count}; {hint}"
        faults.add(f"{grid.source}, row {number}: {cause}", f"{grid.source}, row widths")
    if len(faults) > before:
        raise InputError  # the cells of these rows would only add false faults


def from_frame(frame: Any, role: str, expected: Iterable[str], faults: Faults) -> Table:
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame(role)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{role}: expected a DataFrame, not {type(frame).__name__}")
    size_limits.enforce(role, frame.size, size_limits.TABLE_CELLS, "cells")
    header = [text(name) for name in frame.columns]
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    levels = frame.index.nlevels
    rows: list[Row] = [
        (label, [*row, *("" if pd.isna(part) else part for part in (label if levels > 1 else [label]))])
        for label, row in zip(frame.index, cells, strict=True)
        if not all(map(is_blank, row))
    ]
    # The levels of the index are last columns, which are named if they hold what the header lacks.
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    index = [text(name or ("month" if dated else "")) for name in frame.index.names]
    lacking = set(map(key, expected)) - set(map(key, header))
    header += [name if key(name) in lacking else "" for name in index]
    return without_units(Table(role, header, rows, faults, "."))
