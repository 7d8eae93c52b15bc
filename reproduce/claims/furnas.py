"""The claims of the paper's section 5.1 about the schedules of Furnas, its case with one plant.

The paper argues that these schedules are optimal by describing their features. Each function here tests one
feature on our schedule for the dry period (May 1952 to April 1957) or the wet one (May 1980 to April 1985).
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reproduce.claims.verdict import Claim
from reproduce.number_formats import as_list, as_range
from reproduce.solver_runs import Runs

GROUP = "The Furnas schedules have the features that the paper describes"
SAME_SHAPE = 0.9  # two curves have the same shape if their correlation is at least this
# An interior point never touches a bound, so being within this share of the range counts as touching.
_NEAR = 0.01


def _schedule(runs: Runs, period: str) -> pd.DataFrame:
    """Return the Furnas schedule with one row for each month.

    Storage is a share of the useful storage, flows are shares of the maximum discharge, and generation is in
    MW.
    """
    result = runs.solve("furnas", period)
    problem, plants = result.problem, result.problem.plants
    useful = plants.storage_max_hm3 - plants.storage_min_hm3
    columns = {
        "storage": (result.array("storage_hm3") - plants.storage_min_hm3) / useful,
        "discharge": result.array("discharge_m3s") / plants.discharge_max_m3s,
        "spill": result.array("spill_m3s") / plants.discharge_max_m3s,
        "inflow": problem.inflow_m3s / plants.discharge_max_m3s,
        "generation": result.array("generation_mw"),
    }
    index = pd.period_range(problem.start, periods=problem.months, freq="M")
    return pd.DataFrame({name: values[:, 0] for name, values in columns.items()}, index).eval(
        "release = discharge + spill"
    )


def _feature(
    statement: str, paper: str, ours: str, criterion: str, checks: list[Any], misses_allowed: int = 0
) -> Claim:
    return Claim(statement, "5.1", paper, ours, criterion, checks, misses_allowed, group=GROUP)


def _within(month: pd.Period, of: str, months: int) -> bool:
    return abs((month - pd.Period(of, "M")).n) <= months


def claims(runs: Runs) -> Iterator[Claim]:
    dry, wet = _schedule(runs, "dry"), _schedule(runs, "wet")
    yield from (_no_spill(dry), _refills(dry), _steady_release(dry), _generation_follows_release(dry))
    yield from (_must_spill(wet), _spills_at_limits(wet), _empties(wet), _generation_course(wet))


def _no_spill(dry: pd.DataFrame) -> Claim:
    return _feature(
        "Dry Furnas: release stays under the turbines' limit and nothing is spilt",
        "no spill",
        f"release peaks at {dry.release.max():.0%} of the limit; {(dry.spill > _NEAR).sum()} months spill",
        f"Release under the limit; spill under {_NEAR:.0%} of it",
        [dry.release.max() < 1, dry.spill.max() <= _NEAR],
    )


def _refills(dry: pd.DataFrame) -> Claim:
    years = sorted(set(dry.index.year))[1:-1]  # the first and last May are full by the boundary conditions
    peaks = [dry.storage[f"{year}-03" : f"{year}-05"].max() for year in years]
    return _feature(
        "Dry Furnas: the reservoir is full around May in nearly every year",
        "nearly every year",
        f"peaks in {years[0]}-{years[-1]}: {as_list(peaks, '.0%')} of useful storage",
        f"{1 - _NEAR:.0%} full at the end of March, April or May in all interior years but one",
        [peak >= 1 - _NEAR for peak in peaks],
        misses_allowed=1,
    )


def _steady_release(dry: pd.DataFrame) -> Claim:
    variation = dry.std() / dry.mean()
    by_year = dry.storage.to_numpy().reshape(-1, 12)
    swings = by_year.max(axis=1) - by_year.min(axis=1)
    return _feature(
        "Dry Furnas: storage absorbs the seasons, so release is steadier than inflow",
        "in words",
        f"variation of release {variation.release:.2f}, of inflow {variation.inflow:.2f}; "
        f"yearly storage swing {as_range(swings, '.0%')}",
        "Release has the lower coefficient of variation; storage swings by 10% or more in every year",
        [variation.release < variation.inflow, swings.min() >= 0.1],
    )


def _generation_follows_release(dry: pd.DataFrame) -> Claim:
    correlation = dry.generation.corr(dry.release)
    # The mean change from one month to the next, relative to the mean value.
    moves = dry[["generation", "release"]].pipe(lambda x: x.diff().abs().mean() / x.mean())
    return _feature(
        "Dry Furnas: generation has the shape of release, but oscillates more",
        "in words",
        f"correlation {correlation:.3f}; monthly change {moves.generation:.2%} against {moves.release:.2%}",
        f"Correlation of {SAME_SHAPE:g} or more; mean monthly change, relative to the mean, over 1.1 times "
        "release's",
        [correlation >= SAME_SHAPE, moves.generation > 1.1 * moves.release],
    )


def _must_spill(wet: pd.DataFrame) -> Claim:
    months_at_limit = [(wet.discharge[year] >= 1 - _NEAR).sum() for year in ("1982", "1983")]
    spill_months = (wet.spill > _NEAR).sum()
    return _feature(
        "Wet Furnas: it spills although the turbines run flat out in 1982 and 1983",
        "in words",
        f"{months_at_limit[0]} and {months_at_limit[1]} months at the limit; {spill_months} months spill",
        f"Discharge within {_NEAR:.0%} of its limit for 3 months or more of each year; some month spills",
        [*(count >= 3 for count in months_at_limit), spill_months > 0],
    )


def _spills_at_limits(wet: pd.DataFrame) -> Claim:
    at_limits = wet[wet.spill > _NEAR][["storage", "discharge"]].min(axis=1) >= 1 - _NEAR
    return _feature(
        "Wet Furnas: it spills only when full and at maximum discharge",
        "every spill",
        f"{at_limits.sum()} of {len(at_limits)} spilling months",
        f"In each spilling month, closing storage and discharge within {_NEAR:.0%} of their limits",
        list(at_limits),
    )


def _empties(wet: pd.DataFrame) -> Claim:
    lowest = wet.storage.idxmin()
    return _feature(
        "Wet Furnas: it is drawn down to its minimum ahead of the flood",
        "1982-11",
        f"lowest at the end of {lowest}, at {wet.storage.min():.1%} of useful storage",
        f"Within {_NEAR:.0%} of the minimum; within a month of the paper's date",
        [wet.storage.min() <= _NEAR, _within(lowest, "1982-11", 1)],
    )


def _generation_course(wet: pd.DataFrame) -> Claim:
    power = wet.generation
    first, second = power.iloc[:12].mean(), power.iloc[12:24].mean()  # the first two years, in MW
    dip = power.iloc[24:36].idxmin()  # the lowest month of the third year
    plateau = power.iloc[36:44].mean() / power.max()  # May to December 1983, as a share of the peak
    fall = power.diff(3).idxmin()  # the month that ends the steepest three-month decrease
    return _feature(
        "Wet Furnas: generation climbs, dips, holds near its peak, then falls more steeply",
        "dip in 1982-11, fall near 1984-05",
        f"first two years {first:.0f} and {second:.0f} MW; dip in {dip}; then {plateau:.0%} of the peak; "
        f"steepest fall ends in {fall}",
        "Second year above the first; third year's low within a month of the dip; May-December 1983 at 90% "
        "of the peak or more; steepest three-month fall ends within 3 months of the paper's date",
        [second > first, _within(dip, "1982-11", 1), plateau >= 0.9, _within(fall, "1984-05", 3)],
    )
