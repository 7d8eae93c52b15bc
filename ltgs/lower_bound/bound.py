"""`ltgs.bound`: prove how far the best schedule found can be from the global optimum.

It solves the problem, searches for good multipliers (prices on demand and on water), and proves a lower
bound from them. docs/bound.md explains the proof.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from threadpoolctl import threadpool_limits

from ltgs._process.pool import cores
from ltgs.errors import BoundError, InputError
from ltgs.lower_bound.assumptions import check_assumptions
from ltgs.lower_bound.certificate import Bound, as_table, from_table, gap_parts
from ltgs.lower_bound.chains import chains_of
from ltgs.lower_bound.multiplier_search import ROUNDS, MultiplierSearch, Schedule
from ltgs.lower_bound.proof import CELLS, Multipliers, admissible, prove
from ltgs.model.evaluate import evaluate_unchecked
from ltgs.model.problem import Problem, checked_problem
from ltgs.result import Result
from ltgs.solving import solve

_STARTS = 10  # starting points of `newton`
_PROOF_SECONDS = 15  # the part of the time limit that is reserved for the proof; at most half of the limit


def bound(
    problem: Problem, *, time_limit: float = 150.0, multipliers: Any = None, progress: bool = False
) -> Bound:
    """Prove a lower bound on the cost of every schedule, and compare `newton`'s best schedule with it.

    Args:
        problem: it may use the features of format 1 (docs/cases.md), monthly bounds on storage and discharge,
            and discounting. The bound is on the cost of its whole horizon, with any post-study months.
        time_limit: in seconds, roughly. Less time gives a weaker bound, which still holds.
        multipliers: those of an earlier bound, as a DataFrame, a file or its folder, to repeat only the
            proof. By default, good multipliers are searched for first.
        progress: show a bar on standard error.

    Returns:
        A bound, with `objective`, `lower_bound` and `gap`, which are None if there is no schedule; the
        best schedule as `result`; the tables `multipliers` and `parts`; and `summary()` and `save(folder)`.

    Raises:
        InputError: if the problem breaks an assumption of the proof.
        RuntimeError: if the bound exceeds the cost of a feasible schedule, which shows the bound to be false.

    >>> ltgs.bound(ltgs.load("furnas", months=12)).gap < 0.0005
    True
    """
    check_assumptions(checked_problem(problem, "bound"))
    if (
        isinstance(time_limit, bool)
        or not isinstance(time_limit, int | float | np.number)
        or not time_limit > 0
    ):
        raise InputError(f"time_limit: expected a number of seconds above 0, not {time_limit!r}")
    began, chains = perf_counter(), chains_of(problem)
    candidate = None if multipliers is None else from_table(problem, chains, multipliers)
    result = solve(problem, starts=_STARTS, time_limit=float(np.clip(time_limit / 4, 5, 3600)))
    no_parts = pd.DataFrame(columns=["plants", "names", "gap"])
    best = result.horizon  # the same result, including any post-study months
    if not (best.feasible and best.objective):  # no schedule, or one that costs nothing
        table = as_table(problem, chains, Multipliers(np.zeros(problem.months), 0 * problem.inflow_m3s))
        return Bound(result, 0.0 if result.feasible else None, table, no_parts, perf_counter() - began)

    def seconds_left() -> float:
        return began + time_limit - perf_counter()

    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with (
        threadpool_limits(1),
        ThreadPoolExecutor(cores()) as pool,
        Progress(*columns, console=Console(stderr=True), disable=not progress) as bar,
    ):
        task = bar.add_task("Searching", total=len(ROUNDS) + 1)
        rounds_skipped = 0
        if candidate is None:
            candidate, rounds_skipped = _marginal_prices(best), len(ROUNDS)  # counted down as rounds finish
            reserve = min(_PROOF_SECONDS, time_limit / 2)
            search = MultiplierSearch(problem, chains, _schedule(best), pool.map)
            for improved in search.improve(candidate, lambda: seconds_left() < reserve):
                candidate = improved
                rounds_skipped -= 1
                bar.advance(task)
        bar.update(task, description="Proving")
        # Prove from the rounded table, so that the saved certificate gives exactly this bound again.
        table = as_table(problem, chains, candidate)
        certified = admissible(problem, from_table(problem, chains, table))
        cells = _affordable_cells(seconds_left())
        proof = prove(problem, chains, certified, cells, lambda: seconds_left() < 0, pool.map)
        bar.update(task, description="Proved", completed=len(ROUNDS) + 1)
    if proof.lower_bound > best.objective:
        _check_against_schedule(best, certified, cells)
        message = (
            "the schedule is feasible only within the evaluator's tolerance, and costs less than the proved "
            f"bound of {proof.lower_bound:.12g}; its cost is given as the bound"
        )
        return Bound(result, best.objective, table, no_parts, perf_counter() - began, message)
    cut_short = rounds_skipped > 0 or cells < CELLS or seconds_left() < 0
    message = "the time limit cut the work short; more time may raise the bound" if cut_short else ""
    parts = gap_parts(best, chains, certified, proof)
    return Bound(result, proof.lower_bound, table, parts, perf_counter() - began, message)


def _affordable_cells(seconds: float) -> int:
    """Return how many cells of storage (see `cells`) the proof has time for. Its work grows as cells²."""
    time_share = min(max(seconds, 0) / (0.8 * _PROOF_SECONDS), 1)
    return int(CELLS * math.sqrt(time_share))


def _check_against_schedule(result: Result, multipliers: Multipliers, cells: int) -> None:
    """Raise `BoundError` unless the evaluator's tolerance explains why the bound exceeds this result's cost.

    A schedule that is feasible only within the tolerance may cost less than a true bound. So clip the
    schedule to its limits, and change the inflows so that its water balances exactly. No true bound on the
    changed problem can exceed the cost of the clipped schedule.
    """
    problem, limits = result.problem, result.problem.bounds
    storage = result.array("storage_hm3").clip(limits.storage_min_hm3, limits.storage_max_hm3)
    discharge = result.array("discharge_m3s").clip(limits.discharge_min_m3s, limits.discharge_max_m3s)
    spill = result.array("spill_m3s").clip(0)
    stored_m3s = (storage - problem.opening_storage_hm3(storage)) / problem.hm3_per_m3s[:, None]
    balanced = problem.replace(inflow_m3s=stored_m3s + problem.plants.incremental(discharge + spill))
    cost = evaluate_unchecked(balanced, storage, discharge, spill).objective
    lower_bound = prove(balanced, chains_of(balanced), multipliers, cells).lower_bound
    if lower_bound > cost:
        raise BoundError(
            f"the lower bound for '{problem.name}', {lower_bound:.12g}, exceeds the cost of a feasible "
            f"schedule, {cost:.12g}, so it is false. This is a fault in ltgs; please report it with the case"
        )


def _marginal_prices(result: Result) -> Multipliers:
    """Return a solution's marginal costs and water values as multipliers, for the search to start from."""
    problem = result.problem
    load = result.totals["marginal_cost"].to_numpy() * problem.discount
    water = np.nan_to_num(result.array("water_value_per_hm3")) * problem.hm3_per_m3s[:, None]
    return Multipliers(load, water)


def _schedule(result: Result) -> Schedule:
    release = result.array("discharge_m3s") + result.array("spill_m3s")
    return Schedule(result.objective or 0.0, result.array("storage_hm3"), release)
