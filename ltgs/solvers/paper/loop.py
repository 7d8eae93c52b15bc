"""The main loop of the paper's method (Azevedo, Oliveira and Soares, 2008).

It repeats the iteration in `table1` until the stopping test of section 4.7 passes or a limit is reached.
"""

import math
from dataclasses import replace
from time import perf_counter

import numpy as np
import psutil

from ltgs.model.evaluate import evaluate_unchecked
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.blas_threads import one_blas_thread
from ltgs.solvers.method import Solution
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import Point, StandardForm
from ltgs.solvers.paper.start import starting_point
from ltgs.solvers.paper.table1 import Iteration
from ltgs.stopwatch import Stopwatch


def solve(problem: Problem, options: Options) -> Solution:
    gigabytes = _factorization_bytes(problem, options.factorization) / 1e9
    if gigabytes > psutil.virtual_memory().available / 1e9:
        message = (
            f"the {options.factorization} factorization needs {gigabytes:.3g} GB: try factorization=sparse"
        )
        return Solution("too_large", message=message)
    with one_blas_thread("paper"), np.errstate(all="raise", under="ignore"):
        watch = Stopwatch()
        solution = _iterate(problem, options)
        return replace(solution, **watch.read())


def _factorization_bytes(problem: Problem, factorization: str) -> int:
    """Return the memory that the normal equations take, or 0 for a sparse factor, whose size is unknown."""
    blocks = {"block": 2 * problem.stage_count, "dense": problem.stage_count**2, "sparse": 0}[factorization]
    return 8 * blocks * len(problem.plants) ** 2


def _iterate(problem: Problem, options: Options) -> Solution:
    began = perf_counter()
    form, message = StandardForm(problem, options), ""
    history: list[dict[str, float]] = []
    step: dict[str, float] = {}  # the μ and the step lengths that led to the current point
    best, best_cost = None, math.inf  # the cheapest feasible iterate, or the latest until one is feasible
    try:
        point = starting_point(form, options)
        while True:
            iteration = Iteration(form, point, options)
            history.append({"seconds": perf_counter() - began, **iteration.measures(), **step})
            feasible = history[-1]["primal_infeasibility"] <= options.feasibility_tolerance
            cost = iteration.f if feasible else math.inf
            status = _status(iteration, history)
            if cost <= best_cost or status == "optimal":
                best, best_cost = point, cost
            if status:
                break
            point, step = iteration.step()
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        status, message = "stalled", f"the arithmetic broke down: {error}"
    if best is None:
        return Solution(status, message=message)
    storage, discharge, spill = _schedule(form, best)
    water_value = -best.y.reshape(storage.shape) / problem.hm3_per_m3s[:, None] / options.cost_scale
    return Solution(
        status, storage, discharge, spill, water_value, len(history) - 1, history, message=message
    )


def _schedule(form: StandardForm, point: Point) -> Array:
    """Return storage, discharge and spill, without the negative spill that `relax_spill` admits."""
    schedule = form.schedule(point.x)
    schedule[2] = np.maximum(schedule[2], 0)  # the spill
    return schedule


def _status(iteration: Iteration, history: list[dict[str, float]]) -> str:
    """Return the status to stop with at this iterate, or an empty string to continue."""
    form, options, last = iteration.form, iteration.options, history[-1]
    if (
        last["gap"] <= options.tolerance
        and (last["dual_infeasibility"] <= options.tolerance or options.stopping == "gap-primal")
        and last["primal_infeasibility"] <= options.feasibility_tolerance
        # A norm over the whole system can hide a violation at a small plant, so check each constraint too.
        and evaluate_unchecked(form.problem, *_schedule(form, iteration.point)).feasible
    ):
        return "optimal"
    if len(history) > options.max_iterations:
        return "iteration_limit"
    return "time_limit" if last["seconds"] >= options.time_limit else ""
