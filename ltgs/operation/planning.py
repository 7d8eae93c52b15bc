"""Plans: solving a problem on forecast inflows, and taking the decision of its first month.

If the forecast makes the problem infeasible, the plan aims at lower limits that can be reached. See "When a
limit cannot be kept" in docs/policies.md. A floor is a month's lower limit on storage, and a hard minimum
release is one that may not be missed at a price. The module `operating_rule` defines the other terms.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.operation.operating_rule import Outcome, floors_hm3, hold_back, operate_months
from ltgs.operation.plan_log import PlanLog
from ltgs.operation.policy import Decision
from ltgs.result.table_columns import price_weight
from ltgs.solvers.checked_run import run_and_check
from ltgs.solvers.method import Solution
from ltgs.solvers.option_checks import resolve_options
from ltgs.solvers.registry import find_method
from ltgs.validation.infeasibility import required_release_m3s

# A relaxed limit lies this share below what can be reached, since an interior-point method needs an interior.
_MARGIN = 1e-6


class Plan(NamedTuple):
    """A feasible schedule, with a row for each month. A price or a value that is not known is NaN."""

    storage_hm3: Array
    discharge_m3s: Array
    spill_m3s: Array
    marginal_cost: Array  # by area, in the unit of `Decision`
    water_value_per_hm3: Array  # not discounted
    is_relaxed: bool = False  # whether the problem as given was infeasible

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> "Plan":
        schedule = np.array([solution.storage_hm3, solution.discharge_m3s, solution.spill_m3s])
        price, value = np.full(problem.area_demand_mw.shape, np.nan), np.full_like(schedule[0], np.nan)
        with np.errstate(all="ignore"):  # a discount may round to 0
            if solution.status == "optimal" and solution.price_per_mw is not None:
                price = np.maximum(solution.price_per_mw, 0) / price_weight(problem)
            if solution.status == "optimal" and solution.water_value_per_hm3 is not None:
                value = solution.water_value_per_hm3 / problem.weight[:, None]
        return cls(schedule[0], schedule[1], schedule[2], price, value)

    def decision(self, month: int) -> Decision:
        return Decision(
            self.discharge_m3s[month],
            self.spill_m3s[month],
            self.storage_hm3[month],
            marginal_cost=self.marginal_cost[month],
            water_value_per_hm3=self.water_value_per_hm3[month],
        )


def plan_within_reach(
    problem: Problem, log: PlanLog, guess_hm3: Array | None = None, method: str = "newton", **options: Any
) -> Plan | None:
    """Return the best plan that can be found, with lower limits if need be, or None if there is none."""
    chosen = find_method(method)

    def solve(stated: Problem, more_options: Mapping[str, Any]) -> tuple[str, Plan | None]:
        solution, evaluation = run_and_check(
            chosen, stated, resolve_options(chosen, {**options, **more_options})
        )
        log.add_effort(solution)
        return solution.status, Plan.of(stated, solution) if evaluation and evaluation.feasible else None

    status, plan = solve(problem, {} if guess_hm3 is None else {"guess_storage_hm3": guess_hm3})
    if status not in ("optimal", "infeasible") and guess_hm3 is not None:
        status, plan = solve(problem, {})  # the warm start failed, so try a cold one
    is_relaxed = status == "infeasible"
    if status != "optimal" and (relaxed := with_reachable_limits(problem)):
        status, plan = solve(relaxed, {})
    log.add_status(status, problem.start)
    return plan and plan._replace(is_relaxed=is_relaxed)


def first_decision(problem: Problem, plan: Plan) -> Decision:
    """Return the decision for the first month of a plan, with the reserves that its later months need.

    A plant's reserve is the least storage from which it reaches every later floor that is above its own
    minimum, if it receives the water that the plan expects and releases as little as it may.
    """
    floors, hm3_per_m3s = floors_hm3(problem), problem.hm3_per_m3s[:, None]
    optional_release_hm3 = (plan.discharge_m3s + plan.spill_m3s - required_release_m3s(problem)) * hm3_per_m3s
    # The most that the storage can rise, from the end of the first month to the end of each later one.
    rise_hm3 = plan.storage_hm3[1:] - plan.storage_hm3[0] + optional_release_hm3[1:].cumsum(axis=0)
    above_own_minimum = floors[1:] > problem.plants.storage_min_hm3
    reserve = np.max(floors[1:] - rise_hm3, axis=0, where=above_own_minimum, initial=-np.inf)
    return replace(plan.decision(0), reserve_hm3=reserve)


def one_month_on(storage_hm3: Array, months: int) -> Array:
    """Return last month's planned storages as a guess for this month's plan. Months are the axis -2."""
    return storage_hm3[..., np.minimum(np.arange(1, months + 1), storage_hm3.shape[-2] - 1), :]


def hold_back_throughout(problem: Problem) -> list[Outcome]:
    return list(operate_months(problem, lambda month, _: hold_back(problem, month)))


def with_reachable_limits(problem: Problem) -> Problem | None:
    """Lower the final target, the floors and the hard minimum releases until the problem is feasible.

    Each is lowered to what the plants reach by releasing as little as possible in every month. Return None if
    the water runs out even then.
    """
    to_operate = problem
    if problem.limits:  # treat the target as a floor, so that water is drawn from upstream to meet it
        to_operate = problem.replace(limits={"storage_min_hm3": problem.storage_floor_hm3})
    outcomes = hold_back_throughout(to_operate)
    if len(outcomes) < problem.months:
        return None
    storage = np.array([outcome.storage_hm3 for outcome in outcomes])
    reachable = storage - _MARGIN * (storage - problem.plants.storage_min_hm3)
    limits = {"storage_min_hm3": np.minimum(floors_hm3(problem), reachable)}
    if problem.release_shortfall_per_hm3 is None:
        release = (1 - _MARGIN) * np.array([outcome.release_m3s for outcome in outcomes])
        limits["release_min_m3s"] = np.minimum(problem.bounds.release_min_m3s, release)
    target = np.minimum(problem.final_storage_hm3, reachable[-1])
    return problem.replace(final_storage_hm3=target, limits=limits if problem.limits else None)
