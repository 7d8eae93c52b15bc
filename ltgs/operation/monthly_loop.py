"""Running a policy over the months of a study. `ltgs.simulate` and `ltgs.backtest` both do it here.

Each month the policy gets a `State`, its answer is checked, and `operating_rule` applies that decision to the
real inflow.
"""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.problem import Problem, in_plant_order
from ltgs.model.production import Array
from ltgs.operation.information import Information, Terms
from ltgs.operation.operating_rule import Outcome, hold_back, operate_months
from ltgs.operation.plan_log import PlanLog
from ltgs.operation.planning import Plan, first_decision
from ltgs.operation.policies.policy_registry import PolicySetting
from ltgs.operation.policy import Decision, State
from ltgs.result import Result
from ltgs.result.table_columns import price_weight
from ltgs.stopwatch import Stopwatch

_FLOWS = ("discharge_m3s", "spill_m3s")
_OPTIONAL = ("marginal_cost", "water_value_per_hm3")  # these may be None, or NaN


class Run(NamedTuple):
    outcomes: list[Outcome]  # one for each month of the study, or fewer if the water ran out
    log: PlanLog
    is_in_sample: bool  # whether the policy was given a record that includes the simulated months


def run_policy(problem: Problem, policy: PolicySetting, terms: Terms, fallback: Problem | None = None) -> Run:
    """Operate the study's months. `fallback` is as in `operate_months`."""
    log, watch = PlanLog(), Stopwatch()
    information = Information(problem, policy.forecast, terms, log)
    iterations_before = log.iterations

    def decide(month: int, storage_hm3: Array) -> Decision:
        state = information.state(month, storage_hm3)
        answer = policy.decide(state, **policy.options)
        return _checked(
            problem, _as_decision(state, answer), f"policy '{policy.name}' in {problem.dates[month]}"
        )

    outcomes = list(islice(operate_months(problem, decide, fallback), problem.study_months))
    if log.iterations == iterations_before:  # the policy reported no solves, so the whole run is timed
        vars(log).update(watch.read())
    return Run(outcomes, log, information.is_in_sample)


def planned_prices(problem: Problem, outcomes: Sequence[Outcome]) -> tuple[Array, Array]:
    """Return the decisions' prices per MW and their water values, discounted as in a `Solution`."""
    price, value = np.empty(problem.area_demand_mw.shape), np.empty(problem.inflow_m3s.shape)
    for t, outcome in enumerate(outcomes):  # NumPy stores None as NaN
        price[t], value[t] = outcome.planned.marginal_cost, outcome.planned.water_value_per_hm3
    return price * price_weight(problem), value * problem.weight[:, None]


def _as_decision(state: State, answer: Any) -> Any:
    """Turn the `Result` of a solve into the decision of its first month. Return any other answer as it is."""
    if not isinstance(answer, Result) or len(answer.problem.plants) != len(state.problem.plants):
        return answer
    state._log.add_effort(answer)
    state._log.add_status(answer.status, state.problem.start)
    if not answer.feasible:
        state._log.out_of_reach += answer.status == "infeasible"
        return hold_back(state.problem, 0)
    storage, discharge, spill, value = map(answer.array, (*Plan._fields[:3], "water_value_per_hm3"))
    price = answer.areas.marginal_cost_per_mwh if answer.problem.grid else answer.totals.marginal_cost
    plan = Plan(storage, discharge, spill, price.to_numpy().reshape(len(storage), -1), value)
    return first_decision(state.problem, plan) if len(storage) == state.problem.months else plan.decision(0)


def _checked(problem: Problem, decision: Any, place: str) -> Decision:
    """Return the decision with a new array in each field. `place` begins the message of any `InputError`."""
    if not isinstance(decision, Decision):
        raise InputError(
            f"{place}: returned {type(decision).__name__}, not an ltgs.Decision or a Result for these plants"
        )
    arrays = {}
    for name, given in vars(decision).items():
        is_by_area = name == "marginal_cost"
        count = problem.area_demand_mw.shape[1] if is_by_area else len(problem.plants)
        arrays[name] = values = np.empty(count)
        try:
            values[:] = given if is_by_area else in_plant_order(problem, f"{place}: {name}", given)
        except InputError:
            raise
        except (TypeError, ValueError):
            items = "areas" if is_by_area else "plants"
            raise InputError(
                f"{place}: {name} needs one number, or one for each of the {count} {items}"
            ) from None
        is_valid = np.isfinite(values) if name in _FLOWS else ~np.isnan(values)
        if name not in _OPTIONAL and not is_valid.all():
            plant = problem.plants.ids[is_valid.argmin()]
            raise InputError(f"{place}: {name} of plant {plant} is not a finite number")
    for name in _FLOWS:
        np.maximum(arrays[name], 0, out=arrays[name])
    return Decision(**arrays)
