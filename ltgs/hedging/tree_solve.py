"""Stating and solving the problem of a scenario tree, without any tables.

A shortfall is the volume by which a limit is missed; `shortfalls.py` says which limits may be.
"""

import math
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from ltgs.errors import listed
from ltgs.hedging.shortfalls import (
    default_price_per_mwh,
    noticeable_hm3,
    priced_limits,
    with_priced_shortfalls,
)
from ltgs.memory import require_memory
from ltgs.model.evaluate import Evaluation
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.staging import ScenarioTree, on_tree, with_weeks
from ltgs.solvers.checked_run import run_and_check
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.registry import require_features

# The memory that a stage takes in all, in bytes for each hydro plant and for each thermal plant, link or
# area. They are somewhat below what was measured, since `require_memory` keeps a margin of its own.
_BYTES = {"newton": (800, 300), "ipopt": (18_000, 3_000)}


class TreeSolve(NamedTuple):
    """The outcome of `solve_tree`. In its arrays, the first month is the first row, or the first weeks."""

    problem: Problem  # as it was solved, on the tree's stages; the given one if those did not fit in memory
    solution: Solution
    evaluation: Evaluation | None = None
    price_per_mwh: float | None = None  # of shortfalls; None if the limits were left as they are
    priced: tuple[str, ...] = ()  # the kinds of limit that were given that price
    hard_limits_infeasible: bool = False  # whether the tree was first found infeasible without it


def solve_tree(
    problem: Problem,
    tree: ScenarioTree,
    method: Method,
    settings: Any,
    *,
    price_per_mwh: float | None = None,
    try_hard_limits: bool = False,
    weeks: bool = False,
    week_inflow_m3s: Array | None = None,
) -> TreeSolve:
    """Minimize the expected cost over the tree. `problem`, a chain of months, has all the other data.

    `price_per_mwh` is as in `with_priced_shortfalls`. With `try_hard_limits`, it applies only if the tree is
    infeasible without it. `settings` holds the method's options.
    """

    def solve(staged: Problem) -> TreeSolve:
        require_features(method, staged)
        return TreeSolve(staged, *run_and_check(method, staged, settings))

    try:
        require_tree_memory(problem, len(tree.nodes), method)
        hard = on_tree(problem, tree)
        hard = with_weeks(hard, week_inflow_m3s) if weeks else hard
        first = solve(hard) if try_hard_limits else None
        if first and first.solution.status != "infeasible":
            return first
        price = price_per_mwh or default_price_per_mwh(problem)
        priced = with_priced_shortfalls(hard, price)
        if first and priced is hard:
            return first
        solved = solve(priced)
    except MemoryError as error:
        return too_large(problem, error)
    notes = (
        solved.solution.message,
        first
        and f"the limits were priced, since as hard limits they are infeasible: {first.solution.message}",
        _first_month_note(hard, solved),
    )
    return solved._replace(
        solution=replace(solved.solution, message="; ".join(filter(None, notes))),
        price_per_mwh=price if price < math.inf else None,
        priced=priced_limits(hard, priced),
        hard_limits_infeasible=bool(first),
    )


def _first_month_note(hard: Problem, solved: TreeSolve) -> str:
    """Return a warning if the first month misses a minimum release that is hard in the problem `hard`.

    That can happen because a problem's minimum releases have a price either in every month or in none.
    """
    missed_hm3 = solved.evaluation.release_shortfall_hm3 if solved.evaluation else None
    if missed_hm3 is None or hard.release_shortfall_per_hm3 is not None:
        return ""
    misses = (missed_hm3[hard.stage_month == 0] > noticeable_hm3(hard)["release"]).any(axis=0)
    plants = listed(compress(hard.plants.ids, misses))
    return plants and f"the first month itself misses the minimum release of these plants: {plants}"


def require_tree_memory(problem: Problem, nodes: int, method: Method) -> None:
    """Raise `MemoryError` if a tree of this size cannot fit, before the system would end the process."""
    per_plant, per_other = _BYTES.get(method.name, _BYTES["newton"])
    grid = problem.grid
    others = len(grid.unit_ids) + len(grid.link_from) + len(grid.areas) if grid else 1
    per_node = per_plant * len(problem.plants) + per_other * others
    require_memory(nodes * per_node, f"a tree of {nodes:,} nodes")


def too_large(problem: Problem, error: MemoryError) -> TreeSolve:
    """Return the outcome for a tree that did not fit in memory."""
    cause = f": {error}".rstrip(".") if str(error) else ""
    message = f"there is not enough memory for the tree{cause}. Try fewer branches or months"
    return TreeSolve(problem, Solution("too_large", message=message))
