"""`ltgs.load` and `ltgs.build`: from a case folder, or from DataFrames, to a problem."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.io.reading.faults import Faults, quoted
from ltgs.io.reading.months import one_month
from ltgs.io.reading.plants import PlantTable
from ltgs.io.reading.series import read_demand, read_inflows
from ltgs.io.reading.settings import Settings, horizon, keyword_settings, read_settings
from ltgs.model.case import Case, Series
from ltgs.model.problem import Problem, cut

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_BUILT_IN = ("furnas", "grande", "brazil")
PERIODS = {"dry": "1952-05", "wet": "1980-05"}


def load(
    case: str | os.PathLike[str],
    period: str | None = None,
    start: str | None = None,
    months: int | None = None,
) -> Problem:
    """Read `furnas`, `grande`, `brazil`, a case folder or its case.toml.

    `start` and `months` replace the case's own. For a built-in case, `period` is `dry` or `wet`.
    Raises `InputError` with every fault found.
    """
    faults = Faults()
    settings = read_settings(locate(case), faults)
    with faults.caught():
        start = start if period is None else _period_start(case, period, start)
    for name, value, rule in (("start", start, one_month), ("months", months, horizon)):
        if value is not None:
            try:
                setattr(settings, name, rule(value))
            except ValueError as error:
                faults.add(f"{name}: {error}")
    return _assemble(settings, faults)


def build(plants: "pd.DataFrame", inflows: "pd.DataFrame", **settings: Any) -> Problem:
    """A problem from DataFrames laid out like plants.csv and inflows.csv, with the keys of case.toml.

    The months may be the index of `inflows`. `demand_mw` is required: a number, twelve numbers from
    January, a Series by month, or a DataFrame with `month` and `demand_mw`. `cost` is a dict.
    """
    faults = Faults()
    for name, table in (("plants", plants), ("inflows", inflows)):
        if table is None:
            faults.add(f"{name}: expected a DataFrame, not None")
    return _assemble(keyword_settings(plants, inflows, settings, faults), faults)


def locate(case: str | os.PathLike[str]) -> Path:
    """The settings file of a case. A built-in name wins over a folder of that name."""
    if not isinstance(case, str | os.PathLike):
        raise InputError(
            f"a case is a name or a path, not {type(case).__name__}; for DataFrames use ltgs.build"
        )
    if _is_built_in(case):
        if os.path.isfile(Path(case, "case.toml")):
            log.warning("warning: using the built-in case '%s'; for the folder, write ./%s", case, case)
        package = Path(__file__).parents[1]
        cases = package / "cases" if (package / "cases").is_dir() else package.parent / "data" / "cases"
        return cases / str(case).lower() / "case.toml"
    path = Path(os.path.expanduser(case))
    if os.path.isdir(path):
        return path / "case.toml"
    if not os.path.exists(path):
        raise InputError(f"{case}: no such folder, file or built-in case. {suggestion(str(case), _BUILT_IN)}")
    if path.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{path}: is a table; give the case's folder or its case.toml")
    return path


def _is_built_in(case: object) -> bool:
    return isinstance(case, str) and case.lower() in _BUILT_IN


def _period_start(case: object, period: str, start: str | None) -> str:
    if str(period) not in PERIODS:
        raise InputError(f"period: there is no period {quoted(period)}. {suggestion(str(period), PERIODS)}")
    if start is not None:
        raise InputError("period: give either a period or a start, not both")
    if not _is_built_in(case):
        raise InputError(
            f"period: only built-in cases have periods; give the start {PERIODS[period]} instead"
        )
    return PERIODS[period]


def _assemble(settings: Settings, faults: Faults) -> Problem:
    table, record, demand = None, None, settings.demand_mw
    with faults.caught():
        if settings.plants is not None:
            table = PlantTable(settings.plants, settings.decimal, faults)
    with faults.caught():
        if settings.inflows is not None:
            record = read_inflows(settings.inflows, table.ids if table else (), settings.decimal, faults)
    with faults.caught():
        if demand is not None and not isinstance(demand, np.ndarray):
            demand = read_demand(demand, settings.decimal, faults)
    if record:
        start, months = _window(
            settings, [record, demand] if isinstance(demand, Series) else [record], faults
        )
    faults.raise_any()
    assert table and record
    return cut(_case(settings, table, record, demand), start, months)


def _window(settings: Settings, records: list[Series], faults: Faults) -> tuple[str, int]:
    """By default, all the months that the records share."""
    start = settings.start or max(record.start for record in records)
    remaining = min(record.dates[-1] for record in records) - np.datetime64(start, "M")
    months = settings.months or max(1, int(remaining.astype(int)) + 1)
    for record in records:
        with faults.caught():
            record.cut(start, months)
    return start, months


def _case(settings: Settings, table: PlantTable, record: Series, demand: Any) -> Case:
    plants = table.plants()
    if settings.inflow_kind == "natural":
        record = Series(record.source, record.start, np.ascontiguousarray(plants.incremental(record.values)))
    initial, final = (
        plants.storage_at(np.nan_to_num(table.numbers[name], nan=getattr(settings, name)))
        for name in ("initial_storage", "final_storage")
    )
    return Case(
        settings.name, plants, record, demand, initial, final, settings.cost, settings.calendar_months
    )
