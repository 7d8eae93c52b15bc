"""Assigning the hydro plants, the thermal plants and the links to areas, which gives the model's `Grid`.

In these functions, a table is None if the case has none, or if it could not be read.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io.case_format.link_table import LinkTable
from ltgs.io.case_format.plant_table import PlantTable
from ltgs.io.case_format.thermal_table import ThermalTable
from ltgs.io.faults import quoted
from ltgs.io.spelling import clean_id, spelling_key
from ltgs.io.tables import Items, RowTable
from ltgs.model.grid import Grid
from ltgs.model.timetable import Timetable

_DEFAULT_AREA = "system"
_HOW_TO_GIVE_AREAS = "for several areas, demand_mw must be a table with a column for each"


def mentioned_areas(*tables: PlantTable | ThermalTable | LinkTable | None) -> set[str]:
    """Return the areas that these tables refer to, each as its `spelling_key`."""
    keys: set[str] = set()
    for table in (checked.table for checked in tables if checked):
        for column in ("area", "from", "to"):
            keys.update(table.spelling_keys(column))
    return keys - {""}


def build_grid(
    area_names: Sequence[str],
    plants: PlantTable | None,
    thermal: ThermalTable | None,
    links: LinkTable | None,
    deficit_per_mwh: float,
) -> Grid | None:
    """Check every reference to an area. Return the grid, or None if `plants` or `thermal` is None.

    `area_names` are those of the table of demand. If it names none, there is a single area.
    """
    if not area_names:
        area_names = [_single_area_name([checked.table for checked in (plants, thermal) if checked])]
    areas = Items("area", area_names)
    plant_area = _area_of_each_plant(plants.table, areas) if plants else None
    thermal_area = _area_of_each_plant(thermal.table, areas) if thermal else None
    link_from, link_to, capacity = np.zeros(0, np.int64), np.zeros(0, np.int64), Timetable.unset(0)
    if links and links.rows:
        if len(area_names) == 1:
            raise InputError(f"{links.table.source}: links need areas to join; {_HOW_TO_GIVE_AREAS}")
        link_from = links.table.match("from", areas)[links.rows]
        link_to = links.table.match("to", areas)[links.rows]
        capacity = links.capacity_mw
    if thermal is None or plant_area is None or thermal_area is None:
        return None
    return Grid(
        tuple(area_names),
        plant_area,
        thermal.ids,
        thermal.names,
        thermal_area,
        **thermal.timetables,
        link_from=link_from,
        link_to=link_to,
        link_capacity_mw=capacity,
        deficit_per_mwh=deficit_per_mwh,
    )


def _single_area_name(tables: list[RowTable]) -> str:
    """Return the one area that the tables name, or a default. Raise `InputError` if they name two."""
    name = ""
    for table in tables:
        for row, text in enumerate(table.texts("area")):
            if name and text not in ("", name) and spelling_key(text) != spelling_key(name):
                cause = f"{quoted(text)} is a second area beside {quoted(name)}; {_HOW_TO_GIVE_AREAS}"
                table.fault(row, "area", cause)
                raise InputError
            if text:  # of several spellings, take the first in sort order
                name = min(name or text, text)
    return clean_id(name) or _DEFAULT_AREA


def _area_of_each_plant(table: RowTable, areas: Items) -> NDArray[np.int64]:
    """Return each plant's index in `areas`. If there is only one area, a plant need not name it."""
    has_several_areas = len(areas.ids) > 1
    plant_of_row = table.items  # -1 if the row has no id; a thermal plant may have several rows
    area_of_plant = np.zeros(table.item_count, dtype=np.int64)
    if not table.has("area"):
        if has_several_areas and table.row_count and table.header_is_valid:
            table.header_fault("there is no column 'area', which several areas need")
        return area_of_plant
    area_of_row = table.match("area", areas)
    has_area = (plant_of_row >= 0) & np.array([bool(key) for key in table.spelling_keys("area")], dtype=bool)
    area_of_plant[plant_of_row[has_area]] = area_of_row[has_area]
    if has_several_areas:
        # Report each plant that has no area in any of its rows, once, at its first row.
        rows = np.flatnonzero((plant_of_row >= 0) & ~np.isin(plant_of_row, plant_of_row[has_area]))
        _, first_of_each_plant = np.unique(plant_of_row[rows], return_index=True)
        for row in np.sort(rows[first_of_each_plant]).tolist():
            table.fault(row, "area", "the cell is empty; with several areas, every plant needs one")
    return area_of_plant
