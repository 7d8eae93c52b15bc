"""Numbers that are likely wrong in their unit, their notation or their source. Every command warns."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ltgs.model import production
from ltgs.model.case import HM3_PER_M3S_HOUR, Series
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem

_FLOWS_OF_MOST = 0.02, 20  # mean natural flow over maximum discharge, at the median plant
_FLOW_OF_ONE = 100
_STORAGE_DAYS = 1, 50 * 365  # of maximum discharge: the largest useful storage, and any plant's whole
_DEMAND_SHARES = 0.02, 300  # of the hydro plants' output, and of that with the thermal plants'
_PLANTS_NAMED = 5


def slips(problem: Problem) -> list[str]:
    plants, record = problem.plants, problem.case.inflow_m3s
    flows = (f"{record.source}: {slip}" for slip in flow_slips(plants, record.values))
    return [
        *flows,
        *_flows_counted_twice(plants, record),
        *_storage_slips(plants),
        *_demand_slips(problem),
        *_zero_load(problem),
    ]


def flow_slips(plants: Plants, incremental_m3s: production.Array) -> Iterator[str]:
    ratio = _over_turbines(plants, np.abs(plants.natural(incremental_m3s.mean(axis=0)[None])[0]))
    flowing = ratio[ratio > 0]
    usual = np.median(flowing) if len(flowing) else 1
    if not _FLOWS_OF_MOST[0] <= usual <= _FLOWS_OF_MOST[1]:
        yield (
            f"mean flows are typically {_times(usual)} times the turbines' discharge_max_m3s; check the "
            "unit: both must be in m³/s" + ", and 1.450 is read as 1.45" * int(usual < 1)
        )
    elif (ratio > _FLOW_OF_ONE).any():
        yield (
            f"the mean flow of {_named(plants, ratio > _FLOW_OF_ONE)} is up to {_times(ratio.max())} "
            "times its discharge_max_m3s; check the unit: both must be in m³/s"
        )


def _flows_counted_twice(plants: Plants, record: Series) -> Iterator[str]:
    """Find plants that share a gauge and each add its water to the system.

    Natural flows that are shared along one river count once, since the lower plant's incremental flow is 0.
    """
    sharing = defaultdict(list)
    for plant, gauge in enumerate(plants.gauges):
        label, flows = gauge or plants.ids[plant], record.values[:, plant]
        if flows.any():
            sharing[label.casefold().lstrip("0"), flows.tobytes()].append(plant)
    for group in sharing.values():
        if len(group) > 1:
            gauge = max(plants.gauges[plant] for plant in group)
            yield (
                f"{record.source}: {_named(plants, np.isin(np.arange(len(plants)), group))} share the gauge "
                f"{gauge!r} and each receives all of its flow, so that water is counted {len(group)} times; "
                "if it enters only once, give each plant its own incremental flows"
            )


def _storage_slips(plants: Plants) -> Iterator[str]:
    per_day = 24 * HM3_PER_M3S_HOUR
    whole = _over_turbines(plants, plants.storage_max_hm3 / per_day)
    full = plants.discharge_max_m3s  # a lake without turbines is measured against the largest
    useful = (
        (plants.storage_max_hm3 - plants.storage_min_hm3)
        / per_day
        / np.where(full, full, full.max() or np.inf)
    )
    if (vast := whole > _STORAGE_DAYS[1]).any():
        yield (
            f"the storage of {_named(plants, vast)} would feed its turbines for up to "
            f"{whole.max() / 365:,.0f} years; check the unit: storage must be in hm³, and discharge in m³/s"
        )
    elif 0 < useful.max() < _STORAGE_DAYS[0]:
        yield (
            f"no reservoir would feed its turbines for more than {24 * useful.max():.2g} hours; check the "
            "unit: storage must be in hm³, and discharge in m³/s"
        )


def _demand_slips(problem: Problem) -> Iterator[str]:
    plants, demand = problem.plants, problem.area_demand_mw.sum(axis=1)
    full = plants.discharge_max_m3s
    output = production.generation_mw(plants.curves, plants.storage_max_hm3, full, full)
    hydro = np.clip(output, 0, plants.capacity_mw).sum()  # either may stand for no limit
    supply = hydro + (problem.grid.generation_max_mw.sum(axis=1).max() if problem.grid else 0)
    low = np.where(demand > 0, demand, np.inf).argmin()  # a month of none is likely meant
    if demand[low] < _DEMAND_SHARES[0] * hydro:
        yield (
            f"demand is {demand[low]:.6g} MW in {problem.dates[low]}, far below the capacity of "
            f"{plants.capacity_mw.sum():.6g} MW; check the unit and the notation: 2.500 is read as 2.5"
        )
    elif 0 < _DEMAND_SHARES[1] * supply < demand.max():
        yield (
            f"demand reaches {demand.max():.6g} MW, which is {_times(demand.max() / supply)} times what the "
            "plants can give; check the unit: it must be in MW"
        )


def _zero_load(problem: Problem) -> Iterator[str]:
    """Name the months of the window in which a table of demand seems to have 0 in place of missing data.

    These are the months without load in any area, and those before an area's first load or after its last.
    An area that is also at 0 between months of load is passed over, as a net load can be. So is a junction,
    which never has load.
    """
    table = problem.case.demand_mw
    if not isinstance(table, Series) or not table.values.any():
        return
    loaded = table.values.reshape(len(table.values), -1) > 0
    unpublished, in_window = ~loaded.any(axis=1), np.isin(table.dates, problem.dates)
    missing = {"": unpublished}
    for area, name in enumerate(problem.grid.areas if problem.grid else ()):
        months_loaded = np.flatnonzero(loaded[~unpublished, area])
        if len(months_loaded) and (np.diff(months_loaded) == 1).all():
            missing[f" of area {name}"] = ~loaded[:, area] & ~unpublished
    found = [
        f"the load{whose} is 0 in {_spans(table.dates[months & in_window])}"
        for whose, months in missing.items()
        if (months & in_window).any()
    ]
    if found:
        yield (
            f"{table.source}: {', and '.join(found)}; if these zeros stand for months that are not "
            "published, give their load, or leave them out of the window"
        )


def _spans(months: NDArray[np.datetime64]) -> str:
    """List the months, with each run of more than three given by its ends."""
    runs = np.split(months, np.flatnonzero(np.diff(months).astype(int) > 1) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs)


def _over_turbines(plants: Plants, amount: production.Array) -> production.Array:
    """0 for a plant without turbines."""
    return amount / np.where(plants.discharge_max_m3s > 0, plants.discharge_max_m3s, np.inf)


def _times(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio > 1 else f"{ratio:.2g}"


def _named(plants: Plants, chosen: NDArray[np.bool_]) -> str:
    ids = [plants.ids[i] for i in np.flatnonzero(chosen)]
    more = len(ids) - _PLANTS_NAMED
    return f"plant{'s' * (len(ids) > 1)} {', '.join(ids[:_PLANTS_NAMED])}" + f" and {more} more" * (more > 0)
