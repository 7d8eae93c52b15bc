"""The conversion of the arguments of `Problem.replace` into a problem's fields.

An argument may be a single number, a list, an array or a pandas object. Each becomes a new array of the right
shape, in the problem's order. Whether the values are valid is checked afterwards, by the new problem.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.model.grid import Grid
from ltgs.model.limits import Limits
from ltgs.model.pandas_labels import ordered_by_labels
from ltgs.model.plants import Plants
from ltgs.model.production import Cost
from ltgs.model.value_checks import as_float_array

_BY_PLANT = ("inflow_m3s", "initial_storage_hm3", "final_storage_hm3")


def replaced_fields(old: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of a new problem, given all the fields of the old one and the changes to them."""
    if unknown := [name for name in changes if name not in old]:
        raise InputError(f"a problem has no field '{unknown[0]}'. {suggestion(unknown[0], old)}")
    fields = old | changes
    plants, grid = fields["plants"], fields["grid"]
    if grid is not None and not isinstance(grid, Grid):
        raise InputError(
            "grid: expected a problem's grid, or None; to change a grid, use dataclasses.replace on it"
        )
    fields |= _reordered(changes, old["start"], plants, grid)

    months = len(fields["inflow_m3s"] if np.ndim(fields["inflow_m3s"]) == 2 else old["inflow_m3s"])
    shapes = {
        "inflow_m3s": (months, len(plants)),
        "demand_mw": (months, len(grid.areas)) if grid and len(grid.areas) > 1 else (months,),
        "hm3_per_m3s": (months,),
        "initial_storage_hm3": (len(plants),),
        "final_storage_hm3": (len(plants),),
    }
    fields |= {name: as_float_array(name, fields[name], shape) for name, shape in shapes.items()}
    fields["cost"] = Cost(*as_float_array("cost", fields["cost"], (2,)).tolist())
    fields["limits"] = _replaced_limits(old["limits"], fields["limits"], (months, len(plants)))
    fields["grid"] = grid and grid.with_monthly(lambda rows: as_float_array("grid", rows, np.shape(rows)))
    return fields


def _reordered(changes: dict[str, Any], start: str, plants: Plants, grid: Grid | None) -> dict[str, Any]:
    """Return the changes that may carry pandas labels of plants or areas, put in the problem's order."""

    def in_plant_order(name: str, value: Any) -> Any:
        return ordered_by_labels(name, value, start, plants.ids, plants.names)

    ordered = {name: in_plant_order(name, changes[name]) for name in _BY_PLANT if name in changes}
    if isinstance(limits := changes.get("limits"), Mapping):
        ordered["limits"] = {name: in_plant_order(f"limits: {name}", value) for name, value in limits.items()}
    if "demand_mw" in changes and grid and len(grid.areas) > 1:
        ordered["demand_mw"] = ordered_by_labels("demand_mw", changes["demand_mw"], start, grid.areas)
    return ordered


def _replaced_limits(old: Limits | None, new: Any, shape: tuple[int, int]) -> Limits | None:
    """Return a copy of the old limits, with those that `new` names replaced. None removes them all."""
    if new is None:
        return None
    if isinstance(new, Limits):
        new = new._asdict()
    if not isinstance(new, Mapping):
        raise InputError(f"limits: expected a dict with any of {', '.join(Limits._fields)}; or None")
    if unknown := [str(name) for name in new if name not in Limits._fields]:
        raise InputError(
            f"limits: there is no limit '{unknown[0]}'. {suggestion(unknown[0], Limits._fields)}"
        )
    values = {name: new.get(name, getattr(old, name, np.nan)) for name in Limits._fields}
    return Limits(*(as_float_array(f"limits: {name}", value, shape) for name, value in values.items()))
