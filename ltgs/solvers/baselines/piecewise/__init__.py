"""The baseline `piecewise`: a linear program with a piecewise-linear production function, as planners use.

`planes` approximates each plant's generation by planes, and `program` states the linear program. This file
solves it. As for every method, the schedule's cost is then computed with the exact production function.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ltgs.model.features import EVERY_FEATURE
from ltgs.model.limits import discharge_within_capacity
from ltgs.model.problem import Problem
from ltgs.model.production import Array, monthly_cost
from ltgs.solvers.baselines.linear_program import ALGORITHMS, Answer, LinearProgram
from ltgs.solvers.baselines.piecewise.program import build_program, cut_forced_generation
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.option_checks import option

_MAX_SOLVES = 12


@dataclass(frozen=True)
class Options:
    points: int = option(5, "Grid points in storage, and in discharge, per plant.", at_least=2, below=101)
    steps: int = option(400, "Linear steps that approximate a quadratic cost.", at_least=1, below=100_001)
    algorithm: str = option("ipm", "HiGHS's algorithm.", choices=tuple(ALGORITHMS))
    time_limit: float = option(3600.0, "Stop after this many seconds.", above=0)


def run(problem: Problem, options: Options) -> Solution:
    program = build_program(problem, options.points, options.steps)
    answer = _solve(program, options)
    solution = answer.solution
    if solution.status != "optimal":
        return solution
    storage, discharge, spill = program.form.schedule(answer.values["schedule"])
    release = discharge + spill
    if problem.cap_generation:  # the program's generation respects the cap, but the exact one may exceed it
        mean = problem.mean_storage_hm3(storage)
        discharge = discharge_within_capacity(problem.plants, problem.bounds, mean, discharge, release)
    return replace(
        solution,
        discharge_m3s=discharge,
        spill_m3s=release - discharge,
        price_per_mw=-answer.marginals["demand"].reshape(problem.area_demand_mw.shape),
        details={**solution.details, "step_error": _step_error(problem, answer)},
    )


def _solve(program: LinearProgram, options: Options) -> Answer:
    """Solve the program, and sum the effort over all solves. One solve is nearly always enough.

    The solve is repeated by the simplex method if the interior point method fails. It is also repeated,
    with further rows, if a plant generates above its cap even at its minimum discharge.
    """
    problem, algorithm = program.form.problem, options.algorithm
    effort: dict[str, Any] = {"iterations": 0, "seconds": 0.0, "cpu_seconds": 0.0}
    for count in range(_MAX_SOLVES):
        answer = program.solve(algorithm, options.time_limit - effort["seconds"], _typical_price(problem))
        solution = answer.solution
        effort = {name: spent + (getattr(solution, name) or 0) for name, spent in effort.items()}
        if solution.status == "optimal":
            schedule = program.form.schedule(answer.values["schedule"])
            if not cut_forced_generation(program, schedule, f"cuts {count}"):
                break
        elif solution.status != "time_limit" and algorithm != "dual-simplex":
            algorithm = "dual-simplex"
        else:
            break
    return answer._replace(solution=replace(solution, **effort))


def _typical_price(problem: Problem) -> float:
    """Return a scale for the prices, which are per MW and month. HiGHS's tolerances suit prices near 1."""
    if problem.grid:
        return float(problem.hours.mean())
    return problem.cost.quadratic * float(np.abs(problem.demand_mw).mean()) + problem.cost.linear or 1.0


def _step_error(problem: Problem, answer: Answer) -> float:
    """Return the cost of the program's thermal generation by the linear steps, minus its exact cost."""
    if problem.grid:
        return 0.0
    thermal: Array = answer.values["thermal"].reshape(problem.stage_count, -1).sum(axis=1)
    return answer.costs["thermal"] - float(problem.curve_weight @ monthly_cost(problem.cost, thermal))


METHODS = (
    Method(
        "piecewise",
        "A piecewise-linear production function (FPHA) on HiGHS. Its schedule's cost is the exact one.",
        run,
        Options(),
        features=EVERY_FEATURE - {"scenario_tree", "priced_floors"},
    ),
)
