"""The policy `forecast`: each month, solve the problem on one forecast, and take the plan's first month.

This is open-loop feedback control, which Azevedo, Oliveira and Soares (2008) set against stochastic methods.
"""

from dataclasses import dataclass

from ltgs.operation.operating_rule import hold_back
from ltgs.operation.planning import first_decision, one_month_on, plan_within_reach
from ltgs.operation.policy import Decision, Policy, State
from ltgs.solvers.option_checks import option


@dataclass(frozen=True)
class Options:
    scale: float = option(1.0, "Multiply the forecast inflows by this.", above=0, below=100)
    productivity: str = option("exact", "Plan with the exact head, or not.", choices=("exact", "constant"))
    warm_start: bool = option(True, "Start each solve from the storages of last month's plan.")


def decide(state: State, scale: float, productivity: str, warm_start: bool) -> Decision:
    problem, last_plan = state.problem, state.memory.get("plan")
    if scale != 1:
        inflow = problem.inflow_m3s.copy()
        inflow[int(state.observed) :] *= scale
        problem = problem.replace(inflow_m3s=inflow)
    if productivity == "constant":
        plan = plan_within_reach(problem, state._log, None, "linprog", cost="quadratic")
    else:
        guess = one_month_on(last_plan.storage_hm3, problem.months) if last_plan and warm_start else None
        plan = plan_within_reach(problem, state._log, guess)
    state.memory["plan"] = plan
    state._log.out_of_reach += plan is None or plan.is_relaxed
    return first_decision(problem, plan) if plan else hold_back(problem, 0)


POLICY = Policy("forecast", decide, Options())
