"""`ltgs.hedge`: read or draw a scenario tree, and hand it to `ltgs.hedging` to be solved and reported."""

import math
import os
from copy import deepcopy
from numbers import Real
from pathlib import Path
from typing import Any

from ltgs.errors import InputError
from ltgs.hedging.foresight import solve_paths
from ltgs.hedging.hedge_result import Hedge
from ltgs.hedging.tree_solve import require_tree_memory, solve_tree, too_large
from ltgs.io import size_limits
from ltgs.io.paths import user_path
from ltgs.io.tree_table import read_tree
from ltgs.model.features import has_weeks, require_whole_months
from ltgs.model.problem import Problem, checked_problem
from ltgs.model.staging import WEEKS
from ltgs.model.value_checks import check_bool
from ltgs.operation.tree_layout import plan_splits
from ltgs.operation.tree_sampling import draw_tree, parse_branches
from ltgs.result.whole_months import monthly_array
from ltgs.solvers.option_checks import resolve_options
from ltgs.solvers.registry import find_method, require_features
from ltgs.solving import split_if_asked

DEFAULT_BRANCHES, DEFAULT_SEED = 12, 0


def hedge(
    problem: Problem,
    tree: Any = None,
    branches: Any = None,
    seed: int | None = None,
    weeks: bool = False,
    week_inflows: Any = None,
    method: str = "newton",
    *,
    history: bool = False,
    shortfall_price: float | None = None,
    foresight: bool = True,
    **options: Any,
) -> Hedge:
    """Find the first month's decision that minimizes the expected cost over a scenario tree of inflows.

    Args:
        problem: from `ltgs.load` or `ltgs.build`.
        tree: a file or a DataFrame with `node`, `parent`, `probability` and each plant's flow. Without it, a
            tree is drawn, given the inflows of the problem's first month.
        branches: of a drawn tree: a number (12 by default), or a text such as "12x3" for later splits too.
        seed: of a drawn tree; 0 by default.
        weeks, week_inflows: split the first month, as in `ltgs.solve`.
        method: `newton`, `ipopt`, or another that has the feature `scenario_tree`.
        history: whether to take the branches from the record, and not from the inflow model.
        shortfall_price: per MWh, for missing a storage limit or a minimum flow after the first month.
            Infinity keeps them hard. By default it is the most that energy can cost, and it applies to a tree
            of yours only if that is infeasible without it.
        foresight: whether to solve each path alone as well, which shows what uncertainty costs.
        **options: the options of the method, for each solve.

    Returns:
        A `Hedge`, even if the tree was not solved. It has `status`, `objective` (the expected cost),
        `summary()`, `figures()`, `save(folder)`, and tables such as `decision`, `nodes`, `fans` and `paths`.

    Raises:
        InputError: for a malformed tree, arguments that conflict, or a method that cannot solve trees.

    >>> hedged = ltgs.hedge(ltgs.load("furnas", months=24), branches=6)
    >>> hedged.status, len(hedged.decision), len(hedged.paths)
    ('optimal', 1, 6)
    >>> hedged.summary()["foresight"]["objective"] <= hedged.objective
    True
    """
    require_whole_months(checked_problem(problem, "hedge"), "hedge")
    chosen = find_method(method)
    settings = resolve_options(chosen, options)
    check_bool("foresight", foresight)
    _check_price(shortfall_price)
    tree_file = user_path("tree", tree) if isinstance(tree, str | os.PathLike) else None
    origin = _origin(tree, branches, seed, history)
    weekly = split_if_asked(problem, weeks, week_inflows)
    require_features(chosen, weekly, also=["scenario_tree"])
    # The tree is drawn given the weeks' mean flows. The copy shields the result from later edits.
    inflow_m3s = monthly_array(weekly, "inflow_m3s", weekly.inflow_m3s)
    problem = problem.replace(inflow_m3s=inflow_m3s, plants=deepcopy(problem.plants))

    scenarios, paths = None, []
    try:
        if tree is None:
            require_tree_memory(problem, _count_nodes(origin["branches"], problem.months), chosen)
        scenarios = draw_tree(problem, **origin) if tree is None else read_tree(tree, problem)
        solved = solve_tree(
            problem,
            scenarios,
            chosen,
            settings,
            price_per_mwh=shortfall_price and float(shortfall_price),
            try_hard_limits=tree is not None and shortfall_price is None,
            weeks=has_weeks(weekly),
            week_inflow_m3s=None if week_inflows is None else weekly.inflow_m3s[:WEEKS],
        )
        if foresight and solved.evaluation and solved.solution.status == "optimal":
            paths = solve_paths(solved.problem, solved.evaluation, chosen, settings)
    except MemoryError as error:
        solved = too_large(problem, error)
    tree_file = tree_file and Path(os.path.abspath(tree_file))
    return Hedge(solved, scenarios, paths, method, dict(vars(settings)), origin, tree_file)


def _check_price(price: Any) -> None:
    least, most = 1 / size_limits.MAGNITUDE, size_limits.MAGNITUDE
    is_number = isinstance(price, Real) and not isinstance(price, bool)
    if price is not None and not (is_number and (least <= price <= most or price == math.inf)):
        raise InputError(
            f"shortfall_price: expected a number from {least:g} to {most:g}, or inf, not {price!r}"
        )


def _origin(tree: Any, branches: Any, seed: Any, history: bool) -> dict[str, Any]:
    """Return where the tree comes from and, if it is drawn, its branches and its seed."""
    check_bool("history", history)
    if tree is None:
        return {
            "source": "history" if history else "model",
            "branches": parse_branches(DEFAULT_BRANCHES if branches is None else branches),
            "seed": DEFAULT_SEED if seed is None else seed,
        }
    is_given = {"branches": branches is not None, "seed": seed is not None, "history": history}
    if given := [name for name in is_given if is_given[name]]:
        raise InputError(
            f"tree: a tree of yours is not drawn, so it does not go with {' or '.join(given)}; give one or "
            "the other"
        )
    return {"source": "table", "branches": None, "seed": None}


def _count_nodes(branches: tuple[int, ...], months: int) -> int:
    nodes = paths = 1
    for split in plan_splits(branches, months):
        paths *= split.branches
        nodes += paths * (split.end - split.first)
    return nodes
