"""`linprog`: the paper's linear model, equations (14)-(18), on HiGHS."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ltgs.model.evaluate import evaluate
from ltgs.model.features import PAPER_FORM
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Curves, net_head_m
from ltgs.solvers import newton
from ltgs.solvers.baselines.linear_program import ALGORITHMS, LinearProgram
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.option_checks import option


@dataclass(frozen=True)
class Options:
    algorithm: str = option("ipm", "HiGHS's algorithm, for the absolute cost.", choices=tuple(ALGORITHMS))
    cost: str = option(
        "absolute",
        "Equation (16), or the case's own cost with fixed productivity, which `newton` solves.",
        choices=("absolute", "quadratic"),
    )
    time_limit: float = option(3600.0, "Stop after this many seconds.", above=0)


def run(problem: Problem, options: Options) -> Solution:
    nonlinear = newton.run(problem, newton.Options(time_limit=options.time_limit))
    if nonlinear.status != "optimal":
        return Solution(nonlinear.status, message="the nonlinear solve that gives the productivities failed")
    productivity = _mean_productivity(problem, nonlinear)
    left = options.time_limit - (nonlinear.seconds or 0.0)
    if options.cost == "absolute":
        solution = _least_absolute(problem, productivity, replace(options, time_limit=left))
    else:
        solution = _least_cost(_with_fixed(problem, productivity), newton.Options(time_limit=left))
    return replace(solution, details={**solution.details, "productivity": productivity.tolist()})


def _arrays(solution: Solution) -> Array:
    return np.array([solution.storage_hm3, solution.discharge_m3s, solution.spill_m3s])


def _mean_productivity(problem: Problem, solution: Solution) -> Array:
    """Equation (15), in MW per m³/s, averaged over the months."""
    curves, (storage, discharge, spill) = problem.plants.curves, _arrays(solution)
    head = net_head_m(curves, problem.mean_storage_hm3(storage), discharge, discharge + spill)
    return curves.k * head.mean(axis=0)


def _with_fixed(problem: Problem, productivity: Array) -> Problem:
    """The problem under equation (14): a constant head at every plant."""
    k = problem.plants.curves.k
    forebay, tailrace = np.zeros((2, 5, len(k)))
    np.divide(productivity, k, out=forebay[0], where=k != 0)
    curves = Curves(k, forebay, tailrace, np.full(len(k), np.inf), *np.zeros((3, len(k))))
    return problem.replace(plants=replace(problem.plants, curves=curves))


def _least_cost(fixed: Problem, limits: newton.Options) -> Solution:
    solution = newton.run(fixed, limits)
    if solution.status != "optimal":
        return solution
    details = {"lp_objective": evaluate(fixed, *_arrays(solution)).objective}
    return replace(solution, details=details, price_per_mw=None)  # the prices are the simplified model's


def _least_absolute(problem: Problem, productivity: Array, options: Options) -> Solution:
    """Each month's mismatch is a shortfall less a surplus, and their discounted sum is minimized."""
    program, months = LinearProgram(problem), sparse.eye_array(problem.months)
    for name in ("shortfall", "surplus"):
        program.add_variables(name, 0.0, np.inf, problem.discount)
    hydro = sparse.kron(np.array([[0.0, 1.0, 0.0]]), sparse.kron(months, productivity[None]))
    program.add_equalities("demand", problem.demand_mw, schedule=hydro, shortfall=months, surplus=-months)
    return program.solve(options.algorithm, options.time_limit).solution


METHODS = (
    Method(
        "linprog",
        "The linear model (14)-(18) on HiGHS, priced with the nonlinear one.",
        run,
        Options(),
        features=PAPER_FORM,
    ),
)
