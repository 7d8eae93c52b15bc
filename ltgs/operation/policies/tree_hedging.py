"""The policy `tree`: each month, draw a scenario tree, and take the decision that `ltgs.hedge` would.

The root has the month's inflow if that is observed, and otherwise its forecast. See docs/policies.md.
"""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.hedging.tree_solve import solve_tree
from ltgs.model.problem import Problem, subproblem
from ltgs.model.production import Array
from ltgs.model.stages import Index, Stages
from ltgs.model.staging import ScenarioTree
from ltgs.operation.forecasts import record_for_fitting
from ltgs.operation.inflow_model import Autoregression
from ltgs.operation.planning import Plan, first_decision, one_month_on, with_reachable_limits
from ltgs.operation.policies import replanning
from ltgs.operation.policy import Decision, Policy, State
from ltgs.operation.tree_sampling import TreeSampler, parse_branches
from ltgs.solvers.option_checks import option
from ltgs.solvers.registry import find_method

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    branches: Any = option("12", "The branches at each split, as in `ltgs hedge`.")
    history: bool = option(True, "Take the branches from the record, and not from the inflow model.")
    seed: int = option(0, "The seed of the trees.", at_least=0, below=2**53)
    shortfall_price: float = option(
        0.0, "Per MWh; 0 stands for the default of `ltgs hedge`.", at_least=0, below=1e15
    )
    warm_start: bool = option(True, "Start each solve from the storages of last month's tree.")

    def __post_init__(self) -> None:
        parse_branches(self.branches)


def decide(
    state: State, branches: Any, history: bool, seed: int, shortfall_price: float, warm_start: bool
) -> Decision:
    """If no tree can be solved, or only one month is left, decide as the policy `forecast` does."""
    memory, log, newton = state.memory, state._log, find_method("newton")
    problem = _with_reachable_first_month(state.problem) if state.problem.months > 1 else None
    last_paths = memory.pop("paths", None)
    if problem is not None:
        tree = _draw(state, parse_branches(branches), history, seed)
        guesses = [_guess(last_paths, tree, problem.months)] if warm_start and last_paths is not None else []
        for guess in (*guesses, None):
            settings = replace(newton.defaults, guess_storage_hm3=guess)
            solved = solve_tree(problem, tree, newton, settings, price_per_mwh=shortfall_price or None)
            log.add_effort(solved.solution)
            if solved.solution.status in ("optimal", "infeasible", "too_large"):
                break
        log.add_status(solved.solution.status, problem.start)
        if solved.evaluation and solved.evaluation.feasible:
            stages, by_node = solved.problem.stage_structure, Plan.of(solved.problem, solved.solution)
            memory["paths"] = by_node.storage_hm3[_paths(tree, problem.months)]
            decision = first_decision(problem, _expected(by_node, stages))
            # The tree may choose to miss a later floor at its price, so no reserve overrides its decision.
            return replace(decision, reserve_hm3=np.minimum(decision.reserve_hm3, decision.storage_hm3))
    memory.pop("plan", None)  # it may be of a much earlier month
    return replanning.decide(state, **vars(replanning.Options()))


def _draw(state: State, branches: tuple[int, ...], history: bool, seed: int) -> ScenarioTree:
    """Draw this month's tree. A record that is too short for historical branches gets those of the model."""
    memory, problem = state.memory, state.problem
    # The date is part of the seed, so that the windows of a backtest do not all share one set of draws.
    date = (problem.inflow_start or problem.start).encode()
    month_seed = int(np.random.SeedSequence([seed, state.month, *date]).generate_state(1)[0])
    if "sampler" not in memory:
        Autoregression(record_for_fitting(problem, 0))  # this raises `InputError` if the record is too short
        memory["sampler"] = TreeSampler(problem, "history" if history else "model")
    try:
        return memory["sampler"].draw(problem, branches, month_seed)
    except InputError:
        memory["sampler"] = TreeSampler(problem, "model")
        tree = memory["sampler"].draw(problem, branches, month_seed)
        logger.warning(
            "warning: the record is too short for historical branches, so the inflow model draws them"
        )
        return tree


def _with_reachable_first_month(problem: Problem) -> Problem | None:
    """Lower the first month's limits, which are hard in a tree, to what can be reached, if anything can."""
    first_month = subproblem(problem, 0, 1, final_storage_hm3=problem.plants.storage_min_hm3)
    if (reachable := with_reachable_limits(first_month)) is None:
        return None
    if not (problem.limits and reachable.limits):
        return problem
    pairs = zip(problem.limits._fields, reachable.limits, problem.limits, strict=True)
    return problem.replace(limits={name: np.vstack([first, own[1:]]) for name, first, own in pairs})


def _paths(tree: ScenarioTree, months: int) -> Index:
    """Return the nodes of each path from the root to a leaf, in the shape (paths, months)."""
    nodes = [np.setdiff1d(np.arange(len(tree.parent)), tree.parent)]
    for _ in range(months - 1):
        nodes.append(tree.parent[nodes[-1]])
    return np.column_stack(nodes[::-1])


def _guess(last_paths_hm3: Array, tree: ScenarioTree, months: int) -> Array:
    """Give each node the mean storage of last month's paths that have the same ranks as those through it.

    The branches of a drawn tree are in order from dry to wet, so paths of equal rank are alike.
    """
    paths = _paths(tree, months)
    alike = last_paths_hm3[np.arange(len(paths)) * len(last_paths_hm3) // len(paths)]
    sums = np.zeros_like(tree.inflow_m3s)
    np.add.at(sums, paths, one_month_on(alike, months))
    return sums / np.bincount(paths.ravel())[:, None]


def _expected(by_node: Plan, stages: Stages) -> Plan:
    """Return the plan whose row for each month is the mean over that month's nodes."""
    weights = (stages.month == np.arange(stages.month.max() + 1)[:, None]) * stages.probability
    storage, discharge, spill = (weights @ values for values in by_node[:3])
    return by_node._replace(storage_hm3=storage, discharge_m3s=discharge, spill_m3s=spill)


POLICY = Policy("tree", decide, Options())
