"""Placing hydro plants, thermal plants and links in the areas."""

from collections.abc import Sequence

import numpy as np

from ltgs.errors import InputError
from ltgs.io.faults import quoted
from ltgs.io.spelling import identifier, key, text
from ltgs.io.tables.links import ENDS, LinkTable
from ltgs.io.tables.plants import PlantTable
from ltgs.io.tables.resolution import Indices
from ltgs.io.tables.roster import Roster
from ltgs.io.tables.thermal import ThermalTable
from ltgs.model.grid import Grid
from ltgs.model.timetable import Timetable

_UNNAMED = "system"
_NEEDS_AREAS = "for several areas, demand_mw must be a table with a column for each"

Placed = PlantTable | ThermalTable


def mentioned_areas(*tables: Placed | LinkTable | None) -> set[str]:
    """Their keys. They help to read the header of the demand, whose columns have no fixed names."""
    columns = [(t.table, t.found[name]) for t in tables if t for name in ("area", *ENDS) if name in t.found]
    return {name for table, column in columns for name in table.keys(column) if name}


def read_grid(
    areas: Sequence[str],
    plants: PlantTable | None,
    thermal: ThermalTable | None,
    links: LinkTable | None,
    deficit_per_mwh: float,
) -> Grid | None:
    """`areas` is empty if the demand names none. A table that is None is absent, or could not be read."""
    if not areas:
        areas = [_only_area([table for table in (plants, thermal) if table])]
    roster = Roster("area", dict(enumerate(areas)))
    plant_area = _placed(plants, np.arange(len(plants.table.rows)), roster) if plants else None
    unit_area = _placed(thermal, thermal.items, roster) if thermal else None
    starts, ends, capacity = np.zeros(0, np.int64), np.zeros(0, np.int64), Timetable.unset(0)
    if links and links.rows:
        if len(areas) == 1:
            raise InputError(f"{links.table.source}: links need areas to join; {_NEEDS_AREAS}")
        starts, ends = (roster.positions(links.table, links.found[end])[links.rows] for end in ENDS)
        capacity = links.capacity_mw
    if thermal is None or plant_area is None or unit_area is None:
        return None
    return Grid(
        tuple(areas),
        plant_area,
        thermal.ids,
        thermal.names,
        unit_area,
        **thermal.timetables,
        link_from=starts,
        link_to=ends,
        link_capacity_mw=capacity,
        deficit_per_mwh=deficit_per_mwh,
    )


def _only_area(tables: list[Placed]) -> str:
    """The name that the tables agree on, when the demand gives none."""
    name = ""
    for table in tables:
        if (column := table.found.get("area")) is not None:
            for row, spelt in enumerate(map(text, table.table.cells(column))):
                if name and spelt not in ("", name) and key(spelt) != key(name):
                    cause = f"{quoted(spelt)} is a second area beside {quoted(name)}; {_NEEDS_AREAS}"
                    table.table.fault(row, column, cause)
                    raise InputError
                name = min(name or spelt, spelt or name)
    return identifier(name) or _UNNAMED


def _placed(placed: Placed, items: Indices, roster: Roster) -> Indices:
    """Each item's area, given each row's item. With one area, none need be named."""
    table, column, several = placed.table, placed.found.get("area"), len(roster.names) > 1
    area = np.zeros(items.max(initial=-1) + 1, dtype=np.int64)
    if column is None:
        if several and table.rows and placed.sound_header:
            table.faults.add(f"{table.source}, header: there is no column 'area', which several areas need")
        return area
    positions = roster.positions(table, column)
    named = (items >= 0) & np.array([bool(name) for name in table.keys(column)], dtype=bool)
    area[items[named]] = positions[named]
    if several:
        homeless = np.flatnonzero((items >= 0) & ~np.isin(items, items[named]))
        for row in np.sort(homeless[np.unique(items[homeless], return_index=True)[1]]).tolist():
            table.fault(row, column, "the cell is empty; with several areas, every plant needs one")
    return area
