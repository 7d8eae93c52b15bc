"""Reading all the tables of a case, and combining them with its settings into a problem.

Every table is read even if another has faults (errors in the input), so that one run reports them all. The
window is the range of months that the problem covers. It begins with the study, and may end with post-study
months, which are solved too but left out of the results.
"""

import logging
from dataclasses import dataclass, replace

import numpy as np

from ltgs.io import size_limits
from ltgs.io.case_format.area_assignment import build_grid, mentioned_areas
from ltgs.io.case_format.demand_table import read_demand
from ltgs.io.case_format.inflow_table import read_inflows
from ltgs.io.case_format.limit_table import read_limits, with_minimum_releases
from ltgs.io.case_format.link_table import LinkTable
from ltgs.io.case_format.plant_table import PlantTable
from ltgs.io.case_format.settings import Settings
from ltgs.io.case_format.thermal_table import ThermalTable
from ltgs.io.faults import Faults
from ltgs.model.case import Case, Series
from ltgs.model.grid import Grid
from ltgs.model.limits import Limits
from ltgs.model.problem import Problem, problem_from_case
from ltgs.model.production import Array
from ltgs.model.value_checks import check_inflow_start
from ltgs.validation.likely_mistakes import mistake_warnings

log = logging.getLogger(__name__)


@dataclass
class CaseTables:
    """What a case's tables hold. A field is None if the case lacks the table, or if it could not be read."""

    plants: PlantTable | None = None
    inflows: Series | None = None  # natural or incremental, as the table has them
    limits: Limits | None = None
    demand: Series | Array | None = None  # an array holds twelve numbers from the settings
    areas: list[str] | None = None  # those that the demand names, which may be none
    grid: Grid | None = None


def read_tables(settings: Settings, faults: Faults) -> CaseTables:
    tables, thermal, links = CaseTables(), None, None
    if settings.plants is not None:
        with faults.caught():
            tables.plants = PlantTable(settings.plants, settings, faults)
    if settings.inflows is not None:
        with faults.caught():
            inflows = read_inflows(settings.inflows, tables.plants, settings, faults)
            tables.inflows = inflows and replace(inflows, wraps=bool(settings.wrap_inflows))
    if settings.limits is not None:
        with faults.caught():
            tables.limits = read_limits(settings.limits, tables.plants, settings.decimal, faults)
    if settings.thermal is not None:
        with faults.caught():
            thermal = ThermalTable(settings.thermal, settings.decimal, faults)
    if settings.links is not None:
        with faults.caught():
            links = LinkTable(settings.links, settings.decimal, faults)
    if isinstance(settings.demand_mw, np.ndarray):
        tables.areas, tables.demand = [], settings.demand_mw
    elif settings.demand_mw is not None:
        with faults.caught():
            mentioned = mentioned_areas(tables.plants, thermal, links)
            tables.areas, tables.demand = read_demand(settings.demand_mw, mentioned, settings, faults)
    if "thermal" in settings.given and tables.areas is not None:
        with faults.caught():
            tables.grid = build_grid(tables.areas, tables.plants, thermal, links, settings.deficit_per_mwh)
    return tables


def assemble(settings: Settings, tables: CaseTables, faults: Faults) -> Problem:
    """Check the window, and return the problem. Raise `InputError` with every fault found, if any."""
    if tables.inflows and _window_can_be_checked(settings, tables):
        start, months = _choose_window(settings, tables.inflows, tables.demand, faults)
        if tables.grid:
            with faults.caught():
                _check_grid_size(tables.grid, months + settings.post_study_months)
    faults.raise_any()
    problem = problem_from_case(_make_case(settings, tables), start, months)
    for warning in (*settings.warnings, *mistake_warnings(problem)):
        log.warning("warning: %s", warning)
    return problem


def _window_can_be_checked(settings: Settings, tables: CaseTables) -> bool:
    """Return False if the window depends on a faulty key or table. A check would then mislead the user."""
    if settings.post_study_months is None or settings.wrap_inflows is None:
        return False
    if settings.inflow_start is None:
        return "inflow_start" not in settings.given
    return tables.demand is not None or settings.start is not None


def _choose_window(
    settings: Settings, inflows: Series, demand: Series | Array | None, faults: Faults
) -> tuple[str, int]:
    """Return the study's first month and its length, and report any series that does not cover it."""
    start, inflow_start = settings.start or _default_start(settings, inflows, demand), settings.inflow_start
    if inflow_start:
        with faults.caught():
            check_inflow_start(inflow_start, start)
    first_months = {inflows: inflow_start or start}
    if isinstance(demand, Series):
        first_months[demand] = start
    months = settings.months or _longest_study(first_months, settings.post_study_months)
    with faults.caught():
        horizon = months + settings.post_study_months
        size_limits.enforce("post_study_months", horizon, size_limits.MONTHS, "months, including the study's")
    for series, first_month in first_months.items():
        with faults.caught():
            series.cut(first_month, months, settings.post_study_months)
    return start, months


def _default_start(settings: Settings, inflows: Series, demand: Series | Array | None) -> str:
    if not isinstance(demand, Series):
        return settings.inflow_start or inflows.start
    if not settings.inflow_start:
        return max(inflows.start, demand.start)
    # Take the first month of the demand that is the same month of the year as `inflow_start`.
    first = np.datetime64(demand.start)
    return str(first + (np.datetime64(settings.inflow_start) - first).astype(int) % 12)


def _longest_study(first_months: dict[Series, str], post_study_months: int) -> int:
    """Return the most months that every series can supply, with the post-study months to spare.

    `first_months` has the month from which each series is read. A series that wraps (repeats after its last
    month) never runs out. If it is the only series, the study stops at its last month.
    """
    months_left = {
        series: int((series.dates[-1] - np.datetime64(first)).astype(int)) + 1
        for series, first in first_months.items()
    }
    finite = [months - post_study_months for series, months in months_left.items() if not series.wraps]
    return max(1, min(finite or months_left.values()))


def _check_grid_size(grid: Grid, months: int) -> None:
    items = len(grid.unit_ids) + len(grid.link_from) + len(grid.areas)
    what = f"values ({months:,} months of {items:,} thermal plants, links and areas)"
    size_limits.enforce("months", months * items, size_limits.GRID_CELLS, what)


def _make_case(settings: Settings, tables: CaseTables) -> Case:
    assert tables.plants and tables.inflows and tables.demand is not None  # there were no faults
    plants, inflows = tables.plants.to_plants(), tables.inflows
    if settings.inflow_kind == "natural":
        inflows = replace(inflows, values=np.ascontiguousarray(plants.incremental(inflows.values)))
    # A plant whose own fraction is empty takes that of the settings.
    initial = np.nan_to_num(tables.plants.numbers["initial_storage"], nan=settings.initial_storage)
    final = np.nan_to_num(tables.plants.numbers["final_storage"], nan=settings.final_storage)
    return Case(
        settings.name,
        plants,
        inflows,
        tables.demand,
        plants.storage_at(initial),
        plants.storage_at(final),
        settings.cost,
        settings.calendar_months,
        settings.inflow_start,
        with_minimum_releases(tables.limits, tables.plants),
        tables.grid,
        settings.cap_generation,
        settings.discount_rate,
        settings.release_shortfall_per_hm3,
        settings.post_study_months,
        settings.inflow_kind,
        settings.decimal,
    )
