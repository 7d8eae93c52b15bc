"""`ltgs.load` and `ltgs.build`: from a case folder, or from DataFrames, to a problem."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ltgs.errors import InputError, suggestion
from ltgs.io.assembly import assemble
from ltgs.io.faults import Faults, quoted
from ltgs.io.paths import user_path
from ltgs.io.settings import horizon, keyword_settings, read_settings
from ltgs.io.tables.months import one_month
from ltgs.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_BUILT_IN = ("furnas", "grande", "brazil", "grande-thermal")
PERIODS = {"dry": "1952-05", "wet": "1980-05"}


def load(
    case: str | os.PathLike[str],
    period: str | None = None,
    start: str | None = None,
    months: int | None = None,
    inflow_start: str | None = None,
) -> Problem:
    """Read a case, and cut one window of months from it.

    Args:
        case: `furnas`, `grande`, `brazil`, `grande-thermal`, a case folder or its case.toml.
        period: the paper's `dry` or `wet`, for a built-in case. It stands for `inflow_start` if the case
            has one, and otherwise for `start`.
        start: the first month, as YYYY-MM, if not the case's own.
        months: how many the study has, likewise. The case's post-study months follow them.
        inflow_start: where in the record the inflows begin, in the same month of the year as `start`.

    Returns:
        The `Problem`. What was skipped, assumed or is likely a slip goes to the logger `ltgs`.

    Raises:
        InputError: with every fault found.

    >>> ltgs.load("grande", period="wet", months=24)
    <Problem 'Grande River': 15 plants, 24 months from 1980-05>
    """
    faults = Faults()
    settings = read_settings(locate(case), faults)
    window: dict[str, Any] = {"start": start, "months": months, "inflow_start": inflow_start}
    with faults.caught():
        if period is not None:
            moved = "inflow_start" if settings.inflow_start else "start"
            window[moved] = _period_start(case, period, moved, window)
    for name, value in window.items():
        if value is not None:
            try:
                setattr(settings, name, horizon(value) if name == "months" else one_month(value))
            except ValueError as error:
                faults.add(f"{name}: {error}")
    return assemble(settings, faults)


def build(plants: "pd.DataFrame", inflows: "pd.DataFrame", **settings: Any) -> Problem:
    """Make a problem from DataFrames, which are read and checked like a case's files.

    Args:
        plants: a row per plant, with the columns of plants.csv. The ids may be the index.
        inflows: in m³/s, with a column per plant and the months in a column `month` or as the index; or in
            any other layout that a file may have.
        **settings: the keys of case.toml. `demand_mw` is required: a number, twelve numbers from January, a
            Series by month, or a DataFrame. `limits`, `thermal` and `links` are DataFrames, and `cost` is a
            dict. Any keyword of format 2 implies `format=2`.

    Returns:
        The `Problem`.

    Raises:
        InputError: with every fault found.

    >>> import pandas as pd
    >>> dam = {"id": "dam", "downstream": None, "capacity_mw": 320, "discharge_max_m3s": 400, "k": 0.0088}
    >>> dam |= {"storage_min_hm3": 500, "storage_max_hm3": 2500, "forebay_0": 490, "tailrace_0": 400}
    >>> inflows = pd.DataFrame({"month": ["2020-01", "2020-02"], "dam": [310, 520]})
    >>> ltgs.build(pd.DataFrame([dam]), inflows, demand_mw=400, name="Mine")
    <Problem 'Mine': 1 plants, 2 months from 2020-01>
    """
    faults = Faults()
    for name, table in (("plants", plants), ("inflows", inflows)):
        if table is None:
            faults.add(f"{name}: expected a DataFrame, not None")
    return assemble(keyword_settings(plants, inflows, settings, faults), faults)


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
    path = user_path("case", case)
    if os.path.isdir(path):
        return path / "case.toml"
    if not os.path.exists(path):
        raise InputError(f"{case}: no such folder, file or built-in case. {suggestion(str(case), _BUILT_IN)}")
    if path.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"{path}: is a table; give the case's folder or its case.toml")
    return path


def beyond_format_1(problem: Problem) -> bool:
    """Whether it has anything that format 2 adds."""
    added = problem.limits, problem.grid, problem.inflow_start, problem.cap_generation, problem.discount_rate
    extended = problem.post_study_months, problem.case.inflow_m3s.wraps
    return any(added) or any(extended) or problem.release_shortfall_per_hm3 is not None


def _is_built_in(case: object) -> bool:
    return isinstance(case, str) and case.lower() in _BUILT_IN


def _period_start(case: object, period: str, moved: str, window: dict[str, Any]) -> str:
    if str(period) not in PERIODS:
        raise InputError(f"period: there is no period {quoted(period)}. {suggestion(str(period), PERIODS)}")
    for name in (moved, "inflow_start"):
        if window[name] is not None:
            raise InputError(
                f"period: give either a period or {'a' if name == 'start' else 'an'} {name}, not both"
            )
    if not _is_built_in(case):
        raise InputError(
            f"period: only built-in cases have periods; give the {moved} {PERIODS[period]} instead"
        )
    return PERIODS[period]
