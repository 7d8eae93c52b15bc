"""The table of limits, which overrides the table of plants in some months."""

from dataclasses import replace
from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.spelling import text
from ltgs.io.tables.monthly import Layout, MonthlyTable
from ltgs.io.tables.plants import PlantTable
from ltgs.io.tables.resolution import Indices, Resolution
from ltgs.model.limits import Limits
from ltgs.model.plants import RANGES
from ltgs.model.timetable import Timetable

_LAYOUT = Layout("limits", ("plant",), Limits._fields, required=("month",))


def read_overrides(
    source: Any, plants: PlantTable | None, decimal: str | None, faults: Faults
) -> Limits | None:
    """Without `plants`, which could not be read, the cells are still checked."""
    table = MonthlyTable(source, _LAYOUT, decimal, faults)
    if table.sound_header and not table.found.keys() & Limits._fields:
        raise InputError(f"{table.table.source}, header: expected any of {', '.join(Limits._fields)}")
    if plants is None:
        return None
    roster = plants.roster()
    items = roster.positions(table.table, table.found["plant"])
    _refuse_outside_range(table, items, plants)
    names = [f"plant {roster.names.get(row)}" for row in range(len(plants.table.rows))]
    resolution = Resolution(table, items, names)
    for low, high in RANGES:
        resolution.refuse_crossed(low, high, plants.numbers)
    return Limits(*(resolution.timetable(name, np.nan) for name in Limits._fields))


def all_limits(overrides: Limits | None, plants: PlantTable) -> Limits | None:
    """The overrides on top of the plants' own minimum releases, or None if neither sets anything."""
    own = plants.numbers["release_min_m3s"]
    own = np.where(own > 0, own, np.nan)
    if overrides is None and np.isnan(own).all():
        return None
    limits = overrides or Limits(*[Timetable.unset(len(own))] * len(Limits._fields))
    release = limits.release_min_m3s
    release = replace(
        release,
        yearly=np.where(np.isnan(release.yearly), own, release.yearly),
        values=np.where(np.isnan(release.values), own[release.items], release.values),
    )
    limits = limits._replace(release_min_m3s=release)
    unset = all(np.isnan(limit.yearly).all() and np.isnan(limit.values).all() for limit in limits)
    return None if unset else limits


def _refuse_outside_range(table: MonthlyTable, items: Indices, plants: PlantTable) -> None:
    names = RANGES[0]
    low, high = (plants.numbers[name][items] for name in names)
    for name in names:
        values = table.numbers[name]
        for row in np.flatnonzero((items >= 0) & (low <= high) & ((values < low) | (values > high))).tolist():
            own = f"{text(low[row])} to {text(high[row])}"
            table.fault(row, name, f"{text(values[row])} is outside the plant's own range, {own}")
            values[row] = np.nan
