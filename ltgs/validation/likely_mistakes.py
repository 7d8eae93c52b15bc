"""Warnings about numbers that are probably wrong in their unit, their notation or their source.

These are given whenever a case is loaded, so by every command. Most compare a quantity with the size of the
turbines, and allow a wide margin. docs/cases.md lists them under "Likely mistakes".
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import listed
from ltgs.model import production
from ltgs.model.case import HM3_PER_M3S_HOUR, Series
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem

# A plant's flow ratio is its mean natural flow divided by its maximum discharge.
_MIN_MEDIAN_FLOW_RATIO, _MAX_MEDIAN_FLOW_RATIO = 0.02, 20
_MAX_FLOW_RATIO = 100
# Storage is measured in days of maximum discharge.
_MIN_USEFUL_STORAGE_DAYS = 1  # for the plant that has the most
_MAX_STORAGE_DAYS = 50 * 365
_MIN_DEMAND_OVER_HYDRO = 0.02
_MAX_DEMAND_OVER_SUPPLY = 300  # the supply is that of hydro and thermal plants together
_PLANTS_NAMED = 5


def mistake_warnings(problem: Problem) -> list[str]:
    """Return a sentence for each likely mistake in the problem's case."""
    plants, record = problem.plants, problem.case.inflow_m3s
    flows = (f"{record.source}: {warning}" for warning in flow_scale_warnings(plants, record.values))
    return [
        *flows,
        *_flows_counted_twice(plants, record),
        *_storage_out_of_scale(plants),
        *_demand_out_of_scale(problem),
        *_zero_load(problem),
    ]


def flow_scale_warnings(plants: Plants, incremental_m3s: production.Array) -> Iterator[str]:
    """Yield a warning if these inflows, of the shape (months, plants), are out of scale with the turbines."""
    ratio = _per_max_discharge(plants, np.abs(plants.natural(incremental_m3s.mean(axis=0)[None])[0]))
    positive_ratios = ratio[ratio > 0]
    median = np.median(positive_ratios) if len(positive_ratios) else 1
    if not _MIN_MEDIAN_FLOW_RATIO <= median <= _MAX_MEDIAN_FLOW_RATIO:
        hint = ", and 1.450 is read as 1.45" if median < 1 else ""
        yield (
            f"mean flows are typically {_format_ratio(median)} times the turbines' discharge_max_m3s; "
            f"check the unit: both must be in m³/s{hint}"
        )
    elif (ratio > _MAX_FLOW_RATIO).any():
        names = _name_plants(plants, ratio > _MAX_FLOW_RATIO)
        yield (
            f"the mean flow of {names} is up to {_format_ratio(ratio.max())} "
            "times its discharge_max_m3s; check the unit: both must be in m³/s"
        )


def _flows_counted_twice(plants: Plants, record: Series) -> Iterator[str]:
    """Find plants that share a gauge and each add its water to the system.

    A gauge labels a plant's flows in the table of inflows. Its letter case and leading zeros are ignored.
    Natural flows that are shared along one river count once, since the lower plant's incremental flow is 0.
    """
    plants_by_flow = defaultdict(list)
    for plant, gauge in enumerate(plants.gauges):
        label, flows = gauge or plants.ids[plant], record.values[:, plant]
        if flows.any():
            plants_by_flow[label.casefold().lstrip("0"), flows.tobytes()].append(plant)
    for group in plants_by_flow.values():
        if len(group) > 1:
            gauge = max(plants.gauges[plant] for plant in group)  # not "", which stands for the plant's id
            yield (
                f"{record.source}: {_name_plants(plants, group)} share the gauge {gauge!r} "
                f"and each receives all of its flow, so that water is counted {len(group)} times; "
                "if it enters only once, give each plant its own incremental flows"
            )


def _storage_out_of_scale(plants: Plants) -> Iterator[str]:
    hm3_per_m3s_day = 24 * HM3_PER_M3S_HOUR
    total_days = _per_max_discharge(plants, plants.storage_max_hm3 / hm3_per_m3s_day)
    # The useful storage of a reservoir without turbines is measured against the system's largest turbines.
    discharge = plants.discharge_max_m3s
    discharge = np.where(discharge > 0, discharge, discharge.max() or np.inf)
    useful_days = (plants.storage_max_hm3 - plants.storage_min_hm3) / hm3_per_m3s_day / discharge
    advice = "check the unit: storage must be in hm³, and discharge in m³/s"
    if (too_large := total_days > _MAX_STORAGE_DAYS).any():
        yield (
            f"the storage of {_name_plants(plants, too_large)} would feed its turbines for up to "
            f"{total_days.max() / 365:,.0f} years; {advice}"
        )
    elif 0 < useful_days.max() < _MIN_USEFUL_STORAGE_DAYS:
        yield (
            f"no reservoir would feed its turbines for more than {24 * useful_days.max():.2g} hours; {advice}"
        )


def _demand_out_of_scale(problem: Problem) -> Iterator[str]:
    plants, demand = problem.plants, problem.area_demand_mw.sum(axis=1)
    full_flow = plants.discharge_max_m3s
    output = production.generation_mw(plants.curves, plants.storage_max_hm3, full_flow, full_flow)
    # Take the smaller of output and capacity: a user may write a huge maximum discharge or a huge capacity.
    hydro = np.clip(output, 0, plants.capacity_mw).sum()
    supply = hydro + (problem.grid.generation_max_mw.sum(axis=1).max() if problem.grid else 0)
    low = np.where(demand > 0, demand, np.inf).argmin()  # a demand of exactly 0 is probably intended
    if demand[low] < _MIN_DEMAND_OVER_HYDRO * hydro:
        yield (
            f"demand is {demand[low]:.6g} MW in {problem.dates[low]}, far below the capacity of "
            f"{plants.capacity_mw.sum():.6g} MW; check the unit and the notation: 2.500 is read as 2.5"
        )
    elif 0 < _MAX_DEMAND_OVER_SUPPLY * supply < demand.max():
        yield (
            f"demand reaches {demand.max():.6g} MW, which is {_format_ratio(demand.max() / supply)} times "
            "what the plants can give; check the unit: it must be in MW"
        )


def _zero_load(problem: Problem) -> Iterator[str]:
    """Name the months of the window in which a table of demand seems to have 0 in place of missing data.

    These are the months in which no area has load, and those before an area's first load or after its last.
    An area that is also at 0 between months of load is skipped, because a net load can truly be 0. So is a
    junction, which is an area that only joins links and never has load.
    """
    table = problem.case.demand_mw
    if not isinstance(table, Series) or not table.values.any():
        return
    loaded = table.values.reshape(len(table.values), -1) > 0
    unpublished, in_window = ~loaded.any(axis=1), np.isin(table.dates, problem.dates)
    missing = {"": unpublished}  # {the words that follow "the load" in the message: a mask of months}
    for area, name in enumerate(problem.grid.areas if problem.grid else ()):
        months_loaded = np.flatnonzero(loaded[~unpublished, area])
        if len(months_loaded) and (np.diff(months_loaded) == 1).all():
            missing[f" of area {name}"] = ~loaded[:, area] & ~unpublished
    found = [
        f"the load{whose} is 0 in {_format_months(table.dates[months & in_window])}"
        for whose, months in missing.items()
        if (months & in_window).any()
    ]
    if found:
        yield (
            f"{table.source}: {', and '.join(found)}; if these zeros stand for months that are not "
            "published, give their load, or leave them out of the window"
        )


def _format_months(months: NDArray[np.datetime64]) -> str:
    """List the months, with each run of more than three given by its ends."""
    runs = np.split(months, np.flatnonzero(np.diff(months).astype(int) > 1) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs)


def _per_max_discharge(plants: Plants, amount: production.Array) -> production.Array:
    """Return each plant's amount divided by its maximum discharge, or 0 for a plant without turbines."""
    return amount / np.where(plants.discharge_max_m3s > 0, plants.discharge_max_m3s, np.inf)


def _format_ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio > 1 else f"{ratio:.2g}"


def _name_plants(plants: Plants, chosen: NDArray[np.bool_] | list[int]) -> str:
    """`chosen` is a mask over the plants, or a list of their positions."""
    ids = np.array(plants.ids)[chosen].tolist()
    return f"{'plants' if len(ids) > 1 else 'plant'} {listed(ids, _PLANTS_NAMED)}"
