"""One run of a backtest: operate a window under a policy, price it, and set it against perfect foresight.

The row is a dict of plain JSON values, as in `scenario_row`. It covers the study's months. A limit that the
policy misses is given the price that `ltgs.hedge` would give it, so that every run has a cost.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ltgs.experiments.scenario_row import Row, error_row
from ltgs.experiments.scenarios import Historical
from ltgs.hedging.shortfalls import shortfall_prices_per_hm3
from ltgs.model.costs import cost_parts, part_names
from ltgs.model.evaluate import TOLERANCE, evaluate_unchecked, flow_scale_m3s, is_noticeable
from ltgs.model.post_study import study_of
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.stages import PricedFloors
from ltgs.model.stored_energy import stored_energy_gwh
from ltgs.operation.information import Information, Terms
from ltgs.operation.missed_limits import describe_misses, describe_running_dry, missed_limits
from ltgs.operation.monthly_loop import planned_prices, run_policy
from ltgs.operation.operating_rule import floors_hm3, split_releases
from ltgs.operation.plan_log import PlanLog
from ltgs.operation.policies.policy_registry import PolicySetting
from ltgs.result.table_columns import marginal_costs
from ltgs.solving import solve
from ltgs.validation.infeasibility import required_release_m3s


class Runs(NamedTuple):
    """The runs of a backtest. They are numbered window by window, and within a window by policy."""

    historical: Historical
    windows: list[int]  # positions in `historical`, in ascending order
    policies: dict[str, PolicySetting]  # by label
    terms: Terms

    def check(self) -> None:
        """Raise `InputError` now for what would make every run fail, such as a record too short to fit."""
        problem = self.historical.problem(self.windows[0])
        for policy in self.policies.values():
            policy.check(problem)
            with _without_warnings():
                Information(problem, policy.forecast, self.terms, PlanLog())


def run_row(runs: Runs, index: int) -> Row:
    """Return the row of run `index`. An exception gives a row with the status `error`."""
    window, policy = divmod(index, len(runs.policies))
    try:
        with _without_warnings():
            return _row(
                runs.historical.problem(runs.windows[window]), [*runs.policies.values()][policy], runs.terms
            )
    except Exception as error:
        return error_row(f"{type(error).__name__}: {error}")


@contextmanager
def _without_warnings() -> Iterator[None]:
    """Hide the warnings about inflow models and trees, which every window would repeat."""
    logger = logging.getLogger("ltgs.operation")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _row(problem: Problem, policy: PolicySetting, terms: Terms) -> Row:
    # With no minimum discharge, the plants release what they can in a month in which the water runs out.
    limits = {"discharge_min_m3s": 0.0, "release_min_m3s": required_release_m3s(problem)}
    fallback = problem.replace(limits=limits, release_shortfall_per_hm3=None)
    outcomes, log, is_in_sample = run_policy(problem, policy, terms, fallback)
    row = {"cpu_seconds": log.cpu_seconds, "iterations": log.iterations, "fitted_in_sample": is_in_sample}
    if len(outcomes) < problem.study_months:  # negative inflows have emptied the reservoirs
        storage = outcomes[-1].storage_hm3 if outcomes else problem.initial_storage_hm3
        return row | {
            "status": "infeasible",
            "message": describe_running_dry(problem, len(outcomes), storage),
        }
    study, release = study_of(problem), np.array([outcome.release_m3s for outcome in outcomes])
    priced = _with_priced_misses(study, outcomes[-1].storage_hm3, release)
    schedule = storage, _, spill = split_releases(priced, outcomes)
    evaluation = evaluate_unchecked(priced, *schedule)
    missed = missed_limits(study, storage, release, evaluation.generation_mw)
    foresight = solve(priced)
    # The policy's schedule is feasible for foresight too, and a local optimum may be dearer than it.
    least = min(foresight.objective or 0.0, evaluation.objective) if foresight.status == "optimal" else None
    deficit = evaluation.dispatch.deficit_mw.sum(axis=1) if evaluation.dispatch else np.zeros(study.months)
    price = marginal_costs(priced, evaluation, schedule, planned_prices(study, outcomes)[0])
    load = np.maximum(study.area_demand_mw, 1e-100)
    fault = describe_misses(missed) or evaluation.fault
    return row | {
        "status": "infeasible" if fault else log.status,
        "message": "; ".join(filter(None, (fault, log.message))),
        "cost": evaluation.objective,
        "costs": dict(
            zip(part_names(priced), cost_parts(priced, evaluation).sum(axis=0).tolist(), strict=True)
        ),
        "foresight_cost": least,
        "limits_missed": len(missed),
        "deficit_gwh": float(deficit @ study.hours / 1000),
        "spill_hm3": float(study.hm3_per_m3s @ spill.sum(axis=1)),
        "in_deficit": is_noticeable(study, deficit).tolist(),
        "stored_energy_gwh": stored_energy_gwh(study.plants, storage).tolist(),
        "marginal_cost": np.average(price, axis=1, weights=load).tolist(),
    }


def _with_priced_misses(study: Problem, left_hm3: Array, release_m3s: Array) -> Problem:
    """Return the study with a price on its floors and minimum flows, and the water left as its final target.

    A minimum discharge that the releases miss is lowered to them, and becomes a minimum release.
    """
    bounds, (storage_prices, release_price) = study.bounds, shortfall_prices_per_hm3(study)
    changes: dict[str, Any] = {"final_storage_hm3": left_hm3}
    limits: dict[str, Any] = {}
    if ((floors := floors_hm3(study)) > study.plants.storage_min_hm3).any():
        changes["priced_floors"], limits["storage_min_hm3"] = PricedFloors(floors, storage_prices), np.nan
    is_short = release_m3s < bounds.discharge_min_m3s - TOLERANCE / 10 * flow_scale_m3s(study)
    if is_short.any():
        limits["discharge_min_m3s"] = np.where(is_short, release_m3s, bounds.discharge_min_m3s)
        limits["release_min_m3s"] = np.maximum(bounds.release_min_m3s, is_short * bounds.discharge_min_m3s)
    if study.release_shortfall_per_hm3 is None and (is_short.any() or bounds.release_min_m3s.any()):
        changes["release_shortfall_per_hm3"] = release_price
    return study.replace(**changes, limits=limits or study.limits)
