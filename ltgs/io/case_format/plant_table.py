"""The table of hydro plants (plants.csv), which has a row per plant.

docs/cases.md describes the columns of format 1, the first version of the case format. Format 2 adds
`release_min_m3s` and `area`. A fault is an error in the user's input; faults are collected, and reported
together.

An id has two forms. `clean_id` gives the one that results show. Ids are compared by their spelling key, which
ignores letter case, accents and most punctuation (see `ltgs.io.spelling`).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.case_format.settings import Settings
from ltgs.io.faults import Faults, quoted
from ltgs.io.spelling import clean_id
from ltgs.io.tables import Column, RowSchema, RowTable, TotalsRow, read_table
from ltgs.model.plants import Plants
from ltgs.model.production import Curves, tailrace_turning_flow
from ltgs.model.value_checks import PLANT_RULES

_CURVES = ("forebay", "tailrace")
_REQUIRED_NUMBERS = (
    "capacity_mw",
    "storage_min_hm3",
    "storage_max_hm3",
    "discharge_max_m3s",
    "k",  # the specific productivity, in MW per m³/s of discharge and per metre of net head
    "forebay_0",  # this and the next are the constant terms of the level polynomials, in metres
    "tailrace_0",
)
_HIGHER_TERMS = tuple(f"{curve}_{power}" for curve in _CURVES for power in range(1, 5))
_LOSSES = ("head_loss_m", "head_loss_fraction", "head_loss_quadratic")
_ZERO_IF_EMPTY = (*_HIGHER_TERMS, "discharge_min_m3s", "release_min_m3s", *_LOSSES)
# `initial_storage` and `final_storage` are fractions of the useful storage, from 0 to 1.
_OPTIONAL_NUMBERS = (*_ZERO_IF_EMPTY, "tailrace_max_flow_m3s", "initial_storage", "final_storage")
# An unknown heading that resembles an absent column is refused as a misspelling, unless `check_spelling` is
# False for that column.
_COLUMNS = (
    Column("id", "text", required=True),
    Column("name", "text", check_spelling=False),
    Column("downstream", "text", required=True),
    *(Column(name, "number", required=True, may_be_empty=False) for name in _REQUIRED_NUMBERS),
    *(Column(name, "number") for name in _OPTIONAL_NUMBERS),
    Column("area", "text"),
    Column("gauge", "text", check_spelling=False),  # the flow station that labels the plant's inflows
)


class PlantTable:
    """The checked table of plants.

    `ids`, `names` and `gauges` cover the plants whose id is valid, even if other cells are faulty, so that
    the other tables can still be checked against them. `rows` has the row of each of these plants. `gauges`
    is empty if no plant has one.
    """

    def __init__(self, source: Any, settings: Settings, faults: Faults) -> None:
        self.table = table = read_table(source, _schema(settings), faults, settings.decimal)
        if not table.has("id"):
            raise InputError  # `read_table` has reported the missing column
        self.numbers = dict(table.numbers)
        for name in _ZERO_IF_EMPTY:  # format 1 does not read release_min_m3s, so it may be absent
            self.numbers[name] = np.nan_to_num(table.numbers.get(name, np.zeros(table.row_count)))
        row_by_id = _rows_by_id(table)
        self.rows = list(row_by_id.values())
        ids, gauges = table.texts("id"), table.texts("gauge")
        names = table.texts("name") if table.has("name") else ids
        self.ids = tuple(clean_id(ids[row]) for row in self.rows)
        self.names = tuple(names[row] or clean_id(ids[row]) for row in self.rows)
        self.gauges = tuple(clean_id(gauges[row]) for row in self.rows) if any(gauges) else ()
        self._downstream = _downstream_rows(table, row_by_id)
        _check_loops(table, self._downstream)

    def to_plants(self) -> Plants:
        """Return the model's plants. The table must have no faults."""
        numbers = self.numbers
        forebay, tailrace = (np.array([numbers[f"{curve}_{i}"] for i in range(5)]) for curve in _CURVES)
        # The tailrace level is constant above `max_flow`. By default that is the flow at which the polynomial
        # first peaks above the maximum discharge, or infinity if it has no such peak.
        max_flow = numbers["tailrace_max_flow_m3s"].copy()
        for plant in np.flatnonzero(np.isnan(max_flow)):
            max_flow[plant] = tailrace_turning_flow(tailrace[:, plant], numbers["discharge_max_m3s"][plant])
        return Plants(
            self.ids,
            self.names,
            self._downstream,
            numbers["capacity_mw"],
            numbers["storage_min_hm3"],
            numbers["storage_max_hm3"],
            numbers["discharge_min_m3s"],
            numbers["discharge_max_m3s"],
            Curves(numbers["k"], forebay, tailrace, max_flow, *(numbers[loss] for loss in _LOSSES)),
            self.gauges,
        )


def _schema(settings: Settings) -> RowSchema:
    unused = {}  # {column that this case ignores: what case.toml needs for it, as the warning words it}
    if settings.format == 1:
        unused = {"release_min_m3s": "format = 2", "area": "format = 2 and thermal"}
    elif "thermal" not in settings.given:  # `given` has the keys that the user wrote
        unused = {"area": "thermal"}
    return RowSchema(
        "plants",
        [column for column in _COLUMNS if column.name not in unused],
        # How to recognize a spreadsheet's row of totals, which is skipped.
        TotalsRow(labels=("id", "name"), blank_in=_REQUIRED_NUMBERS, sum_in=("capacity_mw",)),
        max_rows=size_limits.PLANTS,
        row_noun="plants",
        rules=PLANT_RULES,
        unused_columns=unused,
        # This refuses `forebay_5`, for example. It is matched against spelling keys, which drop the `_`.
        refused_headings={"(forebay|tailrace)[0-9]+": "a curve has the powers 0 to 4"},
    )


def _rows_by_id(table: RowTable) -> dict[str, int]:
    """Return {spelling key of the id: row} for the valid ids, and report the others."""
    rows: dict[str, int] = {}
    for row, (key, text) in enumerate(zip(table.spelling_keys("id"), table.texts("id"), strict=True)):
        if not key:
            table.fault(row, "id", "the cell is empty; every plant needs an id")
        elif key in ("0", "month"):
            reason = "0 means no plant, and 'month' names the column of dates in the table of inflows"
            table.fault(row, "id", f"{quoted(text)} cannot be an id: {reason}")
        elif rows.setdefault(key, row) != row:
            table.fault(row, "id", f"the id {quoted(text)} is repeated from {table.row_name(rows[key])}")
    return rows


def _downstream_rows(table: RowTable, row_by_id: dict[str, int]) -> NDArray[np.int64]:
    """Return the row of the next plant down the river from each plant, or -1 if there is none."""
    downstream, texts = np.full(table.row_count, -1, dtype=np.int64), table.texts("downstream")
    for row, key in enumerate(table.spelling_keys("downstream")):
        if key in row_by_id:
            downstream[row] = row_by_id[key]
        elif key not in ("", "0"):
            cause = f"unknown id {quoted(texts[row])}; give a plant's id, or 0 for none"
            table.fault(row, "downstream", cause)
    return downstream


def _check_loops(table: RowTable, downstream: NDArray[np.int64]) -> None:
    """Follow the river down from each plant, and report each loop once, at the row that closes it."""
    ids, visited = table.texts("id"), {-1}  # -1 is the river's end, so every path stops there
    for start in range(len(downstream)):
        path, plant = [], start
        while plant not in visited:
            visited.add(plant)
            path.append(plant)
            plant = int(downstream[plant])
        if plant in path:
            loop = " -> ".join(ids[row] for row in [*path[path.index(plant) :], plant])
            table.fault(path[-1], "downstream", f"the river runs in a loop: {loop}")
