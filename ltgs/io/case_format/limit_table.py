"""The table of monthly limits (limits.csv), which overrides the table of plants in some months."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io.case_format.monthly_schema import monthly_schema
from ltgs.io.case_format.plant_table import PlantTable
from ltgs.io.case_format.row_precedence import RowPrecedence
from ltgs.io.faults import Faults
from ltgs.io.spelling import clean_text
from ltgs.io.tables import Items, RowTable, read_table
from ltgs.model.limits import Limits
from ltgs.model.production import Array
from ltgs.model.timetable import Timetable
from ltgs.model.value_checks import LIMIT_RULES, broken_rules

_SCHEMA = monthly_schema(
    "limits", key=("plant",), numbers=Limits._fields, required=("month",), rules=LIMIT_RULES
)


def read_limits(source: Any, plants: PlantTable | None, decimal: str | None, faults: Faults) -> Limits | None:
    """Return a timetable for each limit, with NaN where the table sets none.

    `plants` is None if their table could not be read. The cells are then still checked, and None is returned.
    """
    table = read_table(source, _SCHEMA, faults, decimal)
    if table.header_is_valid and not any(map(table.has, Limits._fields)):
        raise InputError(f"{table.source}, header: expected any of {', '.join(Limits._fields)}")
    if plants is None:
        return None
    plant_of_row = table.match("plant", Items("plant", plants.ids, plants.names))
    own_values = {name: values[plants.rows] for name, values in plants.numbers.items()}
    _check_own_storage_range(table, plant_of_row, own_values)
    precedence = RowPrecedence(table, plant_of_row, [f"plant {id_}" for id_ in plants.ids])
    precedence.check_ranges(own_values)
    return Limits(*(precedence.timetable(name, np.nan) for name in Limits._fields))


def with_minimum_releases(limits: Limits | None, plants: PlantTable) -> Limits | None:
    """Add the minimum releases of the table of plants, in the months for which `limits` sets none.

    Return None if the result sets no limit at all.
    """
    own_min_m3s = plants.numbers["release_min_m3s"]
    own_min_m3s = np.where(own_min_m3s > 0, own_min_m3s, np.nan)  # NaN means no limit
    if limits is None and np.isnan(own_min_m3s).all():
        return None
    limits = limits or Limits(*[Timetable.unset(len(own_min_m3s))] * len(Limits._fields))
    release = limits.release_min_m3s
    release = replace(
        release,
        yearly=np.where(np.isnan(release.yearly), own_min_m3s, release.yearly),
        values=np.where(np.isnan(release.values), own_min_m3s[release.items], release.values),
    )
    limits = limits._replace(release_min_m3s=release)
    sets_nothing = all(np.isnan(limit.yearly).all() and np.isnan(limit.values).all() for limit in limits)
    return None if sets_nothing else limits


def _check_own_storage_range(
    table: RowTable, plant_of_row: NDArray[np.int64], own_values: dict[str, Array]
) -> None:
    """Check the storage limits against each plant's range in plants.csv, and set the faulty ones to NaN.

    `read_table` has already applied the other rules of `LIMIT_RULES`.
    """
    # The appended NaN, which breaks no rule, is what a row with an unknown plant (-1) gets.
    low = np.append(own_values["storage_min_hm3"], np.nan)[plant_of_row]
    high = np.append(own_values["storage_max_hm3"], np.nan)[plant_of_row]
    values = table.numbers | {"own_storage_min_hm3": low, "own_storage_max_hm3": high}
    for name, mask, cause in broken_rules(LIMIT_RULES, values):
        for row in np.flatnonzero(mask).tolist():
            own_range = f"{clean_text(low[row])} to {clean_text(high[row])}"
            table.fault(row, name, f"{clean_text(values[name][row])} {cause}, {own_range}")
        table.numbers[name][mask] = np.nan
