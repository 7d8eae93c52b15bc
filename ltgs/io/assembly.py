"""From a case's settings to its problem: every table is read, whatever faults the others have."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.settings import Settings
from ltgs.io.tables.areas import mentioned_areas, read_grid
from ltgs.io.tables.links import LinkTable
from ltgs.io.tables.overrides import all_limits, read_overrides
from ltgs.io.tables.plants import PlantTable
from ltgs.io.tables.series import demand_areas, demand_table, read_demand, read_inflows
from ltgs.io.tables.table import Table
from ltgs.io.tables.thermal import ThermalTable
from ltgs.model.case import Case, Series
from ltgs.model.grid import Grid
from ltgs.model.limits import Limits
from ltgs.model.problem import Problem, cut
from ltgs.model.value_checks import check_inflow_start
from ltgs.validation.likely_mistakes import slips

log = logging.getLogger(__name__)

T = TypeVar("T")


def assemble(settings: Settings, faults: Faults) -> Problem:
    def read(reader: Callable[..., T], source: Any, *others: Any) -> T | None:
        """None if there is no source, or its faults leave nothing to return."""
        with faults.caught():
            if source is not None:
                return reader(source, *others)
        return None

    usual = settings.decimal, faults
    plants = read(PlantTable, settings.plants, _unread_columns(settings), *usual)
    *named, gauges = (plants.ids, plants.names, plants.gauges) if plants else ((), (), ())
    record = read(read_inflows, settings.inflows, *named, settings.inflow_kind, *usual, gauges)
    record = record and replace(record, wraps=bool(settings.wrap_inflows))
    overrides = read(read_overrides, settings.limits, plants, *usual)
    thermal, links = read(ThermalTable, settings.thermal, *usual), read(LinkTable, settings.links, *usual)
    demand = settings.demand_mw
    areas: list[str] | None = []
    if not isinstance(demand, np.ndarray):
        mentioned = mentioned_areas(plants, thermal, links)
        table = read(demand_table, demand, mentioned, faults)
        areas = read(_areas, table, mentioned, settings)
        demand = None if areas is None else read(read_demand, table, areas, settings.decimal)
    grid = None
    if "thermal" in settings.given:
        grid = read(read_grid, areas, plants, thermal, links, settings.deficit_per_mwh)
    if record and _window_is_known(settings, demand):
        start, months = _window(settings, record, demand, faults)
        read(_enforce_size, grid, months + settings.post_study_months)
    faults.raise_any()
    assert plants and record
    problem = cut(_case(settings, plants, record, demand, all_limits(overrides, plants), grid), start, months)
    for slip in (*settings.slips, *slips(problem)):
        log.warning("warning: %s", slip)
    return problem


def _unread_columns(settings: Settings) -> dict[str, str]:
    if settings.format == 1:
        return {"release_min_m3s": "format = 2", "area": "format = 2 and thermal"}
    return {} if "thermal" in settings.given else {"area": "thermal"}


def _areas(table: Table, mentioned: set[str], settings: Settings) -> list[str]:
    areas = demand_areas(table, mentioned, settings.format > 1)
    if len(areas) > 1 and "thermal" not in settings.given:
        table.faults.add(
            f"{table.source}, header: its {len(areas)} columns of demand are areas, and several areas need "
            "thermal; give a table of thermal plants, or name the whole demand 'demand_mw'"
        )
    return areas


def _window_is_known(settings: Settings, demand: Any) -> bool:
    """After a fault in the demand or in a key that shapes the window, checking it would add false faults."""
    if settings.post_study_months is None or settings.wrap_inflows is None:
        return False
    if settings.inflow_start is None:
        return "inflow_start" not in settings.given
    return demand is not None or settings.start is not None


def _window(settings: Settings, record: Series, demand: Any, faults: Faults) -> tuple[str, int]:
    """The study's first month and its length."""
    dated = [demand] if isinstance(demand, Series) else []
    start, inflow_start = settings.start, settings.inflow_start
    if not start and inflow_start and dated:
        first = np.datetime64(demand.start)
        start = str(first + (np.datetime64(inflow_start) - first).astype(int) % 12)
    start = start or inflow_start or max(series.start for series in (record, *dated))
    if inflow_start:
        with faults.caught():
            check_inflow_start(inflow_start, start)
    cuts = [(record, inflow_start or start), *((series, start) for series in dated)]
    months = settings.months or _longest_study(cuts, settings.post_study_months)
    with faults.caught():
        horizon = months + settings.post_study_months
        size_limits.enforce(
            "post_study_months", horizon, size_limits.MONTHS, "months with those of the study"
        )
    for series, month in cuts:
        with faults.caught():
            series.cut(month, months, settings.post_study_months)
    return start, months


def _longest_study(cuts: list[tuple[Series, str]], post_study_months: int) -> int:
    """The most months that each series can supply from its first month, with the post-study months to spare.

    A record that wraps never runs out. If no other series is dated, the study stops where it would wrap.
    """
    left = {series: int((series.dates[-1] - np.datetime64(first)).astype(int)) + 1 for series, first in cuts}
    finite = [months - post_study_months for series, months in left.items() if not series.wraps]
    return max(1, min(finite or left.values()))


def _enforce_size(grid: Grid, months: int) -> None:
    items = len(grid.unit_ids) + len(grid.link_from) + len(grid.areas)
    what = f"values ({months:,} months of {items:,} thermal plants, links and areas)"
    size_limits.enforce("months", months * items, size_limits.GRID_CELLS, what)


def _case(
    settings: Settings,
    table: PlantTable,
    record: Series,
    demand: Any,
    monthly: Limits | None,
    grid: Grid | None,
) -> Case:
    plants = table.plants()
    if settings.inflow_kind == "natural":
        record = replace(record, values=np.ascontiguousarray(plants.incremental(record.values)))
    initial, final = (
        plants.storage_at(np.nan_to_num(table.numbers[name], nan=getattr(settings, name)))
        for name in ("initial_storage", "final_storage")
    )
    return Case(
        settings.name,
        plants,
        record,
        demand,
        initial,
        final,
        settings.cost,
        settings.calendar_months,
        settings.inflow_start,
        monthly,
        grid,
        settings.cap_generation,
        settings.discount_rate,
        settings.release_shortfall_per_hm3,
        settings.post_study_months,
    )
