"""The table with a row per plant."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import Faults, quoted
from ltgs.io.spelling import identifier, key, text
from ltgs.io.tables.asides import without_totals
from ltgs.io.tables.columns import columns_of, judge_header
from ltgs.io.tables.headers import read_table, with_rows
from ltgs.io.tables.numbers import read_numbers
from ltgs.io.tables.roster import Roster
from ltgs.io.tables.table import Table
from ltgs.model.plants import Plants
from ltgs.model.production import Array, Curves, tailrace_turning_flow

_CURVES = ("forebay", "tailrace")
_SIZES = ("capacity_mw", "storage_min_hm3", "storage_max_hm3", "discharge_max_m3s", "k")
_REQUIRED = (*_SIZES, "forebay_0", "tailrace_0")
_LOSSES = ("head_loss_m", "head_loss_fraction", "head_loss_quadratic")
_MINIMA = ("discharge_min_m3s", "release_min_m3s")
_FRACTIONS = ("initial_storage", "final_storage")
_ZERO_IF_EMPTY = (*(f"{curve}_{i}" for curve in _CURVES for i in range(1, 5)), *_MINIMA, *_LOSSES)
_OPTIONAL = (*_ZERO_IF_EMPTY, "tailrace_max_flow_m3s", *_FRACTIONS)
_COLUMNS = ("id", "name", "downstream", *_REQUIRED, *_OPTIONAL, "area", "gauge")


class PlantTable:
    """The checked columns. `ids` holds the sound ids despite faults, so that the inflows get checked too."""

    def __init__(self, source: Any, unread: Mapping[str, str], decimal: str | None, faults: Faults) -> None:
        """`unread` has the columns that this case does not use, each with what it would take."""
        names = [name for name in _COLUMNS if name not in unread]
        table = read_table(source, "plants", names, faults)
        size_limits.enforce(table.source, len(table.rows), size_limits.PLANTS, "plants")
        before = len(faults)
        self.found = found = _find_columns(table, names, unread)
        self.sound_header = len(faults) == before
        labels, needed, sizes = (columns_of(found, x) for x in (("id", "name"), _REQUIRED, _SIZES[:1]))
        self.table = table = with_rows(without_totals(table, labels, needed, sizes))
        self.numbers = _numbers(table, found, decimal)
        _check_ranges(table, found, self.numbers)
        if "id" not in found:
            raise InputError
        rows = _rows_by_id(table, found["id"])
        ids = table.cells(found["id"])
        self.ids = tuple(identifier(ids[row]) for row in rows.values())
        self._rows = list(rows.values())
        names = table.texts(found.get("name", found["id"]))
        self.names = tuple(names[row] or id_ for row, id_ in zip(self._rows, self.ids, strict=True))
        gauges = table.texts(found["gauge"]) if "gauge" in found else []
        self.gauges = tuple(identifier(gauges[row]) for row in self._rows) if any(gauges) else ()
        if "downstream" in found:
            self._downstream = _downstream(table, found["downstream"], rows)
            _check_loops(table, found, self._downstream)

    def roster(self) -> Roster:
        """The plants with a sound id, by row."""
        ids, names = (dict(zip(self._rows, x, strict=True)) for x in (self.ids, self.names))
        return Roster("plant", ids, names)

    def plants(self) -> Plants:
        """Only for a table without faults."""
        numbers = self.numbers
        forebay, tailrace = (np.array([numbers[f"{curve}_{i}"] for i in range(5)]) for curve in _CURVES)
        held = numbers["tailrace_max_flow_m3s"].copy()
        for plant in np.flatnonzero(np.isnan(held)):
            held[plant] = tailrace_turning_flow(tailrace[:, plant], numbers["discharge_max_m3s"][plant])
        return Plants(
            self.ids,
            self.names,
            self._downstream,
            numbers["capacity_mw"],
            numbers["storage_min_hm3"],
            numbers["storage_max_hm3"],
            numbers["discharge_min_m3s"],
            numbers["discharge_max_m3s"],
            Curves(numbers["k"], forebay, tailrace, held, *(numbers[loss] for loss in _LOSSES)),
            self.gauges,
        )


def _find_columns(table: Table, names: list[str], unread: Mapping[str, str]) -> dict[str, int]:
    found = table.find_measured(names)
    needs, judged = {key(name): need for name, need in unread.items()}, dict(found)
    for column, heading in enumerate(table.header):
        if column not in found.values() and re.fullmatch(r"(forebay|tailrace)[0-9]+", key(heading)):
            table.header_fault(f"unknown column {quoted(heading)}: a curve has the powers 0 to 4")
            judged[heading] = column
        elif need := needs.get(key(heading)):
            table.warn(f"ignored the column {heading!r}, which needs {need}")
            judged[heading] = column
    table.warn_ignored(judge_header(table, judged, names, ("id", "downstream", *_REQUIRED)))
    return found


def _numbers(table: Table, found: dict[str, int], decimal: str | None) -> dict[str, Array]:
    numbers = {name: np.full(len(table.rows), np.nan) for name in (*_REQUIRED, *_OPTIONAL)}
    names = [name for name in numbers if name in found]
    optional = {found[name] for name in names if name in _OPTIONAL}
    values = read_numbers(table, columns_of(found, names), decimal, optional)
    numbers |= dict(zip(names, values.T.copy(), strict=True))
    return numbers | {name: np.nan_to_num(numbers[name]) for name in _ZERO_IF_EMPTY}


def _check_ranges(table: Table, found: dict[str, int], numbers: dict[str, Array]) -> None:
    def refuse(name: str, wrong: NDArray[np.bool_], cause: str) -> None:
        for row in np.flatnonzero(wrong).tolist():
            table.fault(row, found[name], f"{numbers[name][row]:.10g} {cause}")

    for name in (*_SIZES, *_LOSSES, *_FRACTIONS, *_MINIMA):
        refuse(name, numbers[name] < 0, "must not be negative")
    for name in _FRACTIONS:
        refuse(name, numbers[name] > 1, "is above 1; give a fraction of useful storage")
    refuse("head_loss_fraction", numbers["head_loss_fraction"] >= 1, "must be below 1: it is no percentage")
    refuse("tailrace_max_flow_m3s", numbers["tailrace_max_flow_m3s"] <= 0, "must be above 0, or empty")
    for low, high in (("storage_min_hm3", "storage_max_hm3"), ("discharge_min_m3s", "discharge_max_m3s")):
        refuse(low, (numbers[low] > numbers[high]) & (numbers[high] >= 0), f"is above the maximum, {high}")


def _rows_by_id(table: Table, column: int) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, cell in enumerate(table.cells(column)):
        name, shown = key(cell), quoted(text(cell))
        if not name:
            table.fault(row, column, "the cell is empty; every plant needs an id")
        elif name in ("0", "month"):
            table.fault(row, column, f"{shown} cannot be an id: 0 means no plant, and 'month' heads dates")
        elif rows.setdefault(name, row) != row:
            table.fault(row, column, f"the id {shown} is repeated from row {table.rows[rows[name]][0]}")
    return rows


def _downstream(table: Table, column: int, rows: dict[str, int]) -> NDArray[np.int64]:
    below = np.full(len(table.rows), -1, dtype=np.int64)
    for row, cell in enumerate(table.cells(column)):
        if key(cell) in rows:
            below[row] = rows[key(cell)]
        elif key(cell) not in ("", "0"):
            table.fault(row, column, f"unknown id {quoted(text(cell))}; give a plant's id, or 0 for none")
    return below


def _check_loops(table: Table, found: dict[str, int], below: NDArray[np.int64]) -> None:
    ids, seen = table.cells(found["id"]), {-1}
    for source in range(len(below)):
        path, plant = [], source
        while plant not in seen:
            seen.add(plant)
            path.append(plant)
            plant = int(below[plant])
        if plant in path:
            loop = " -> ".join(text(ids[row]) for row in [*path[path.index(plant) :], plant])
            table.fault(path[-1], found["downstream"], f"the river runs in a loop: {loop}")
