"""Repeating Table 1 until the test of section 4.7 passes or a limit is hit."""

import math
from dataclasses import replace
from functools import cache
from time import perf_counter

import numpy as np
import psutil
from threadpoolctl import ThreadpoolController

from ltgs.model.evaluate import assess
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.method import Solution
from ltgs.solvers.paper.form import Form, Point
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.start import starting_point
from ltgs.solvers.paper.table1 import Iteration
from ltgs.stopwatch import Stopwatch

_libraries = cache(ThreadpoolController)


def solve(problem: Problem, options: Options) -> Solution:
    matrices = {"block": 2 * problem.months, "dense": problem.months**2}.get(options.factorization, 0)
    if (need := 8 * matrices * len(problem.plants) ** 2) > psutil.virtual_memory().available:
        message = (
            f"the {options.factorization} factorization needs {need / 1e9:.3g} GB: try factorization=sparse"
        )
        return Solution("too_large", message=message)
    # The blocks are too small to gain from threads.
    with _libraries().limit(limits=1, user_api="blas"), np.errstate(all="raise", under="ignore"):
        watch = Stopwatch()
        solution = _iterate(problem, options)
        return replace(solution, **watch.read())


def _iterate(problem: Problem, options: Options) -> Solution:
    began = perf_counter()
    form, message = Form(problem, options), ""
    history: list[dict[str, float]] = []
    step: dict[str, float] = {}
    kept, kept_cost = None, math.inf  # the cheapest feasible iterate, or the latest until one is feasible
    try:
        point = starting_point(form, options)
        while True:
            iteration = Iteration(form, point, options)
            history.append({"seconds": perf_counter() - began, **iteration.measures(), **step})
            balanced = history[-1]["primal_infeasibility"] <= options.feasibility_tolerance
            cost = iteration.f if balanced else math.inf
            status = _status(iteration, history)
            if cost <= kept_cost or status == "optimal":
                kept, kept_cost = point, cost
            if status:
                break
            point, step = iteration.step()
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        status, message = "stalled", f"the arithmetic broke down: {error}"
    if kept is None:
        return Solution(status, message=message)
    storage, discharge, spill = _schedule(form, kept)
    water_value = -kept.y.reshape(storage.shape) / problem.hm3_per_m3s[:, None] / options.cost_scale
    return Solution(
        status, storage, discharge, spill, water_value, len(history) - 1, history, message=message
    )


def _schedule(form: Form, point: Point) -> Array:
    """Storage, discharge and spill, without the negative spill that `relax_spill` admits."""
    schedule = form.schedule(point.x)
    schedule[2] = np.maximum(schedule[2], 0)
    return schedule


def _status(iteration: Iteration, history: list[dict[str, float]]) -> str:
    """Why to stop here; empty to go on."""
    form, options, now = iteration.form, iteration.options, history[-1]
    if (
        now["gap"] <= options.tolerance
        and (now["dual_infeasibility"] <= options.tolerance or options.stopping == "gap-primal")
        and now["primal_infeasibility"] <= options.feasibility_tolerance
        # A norm over the whole system can hide a fault at a small plant.
        and assess(form.problem, *_schedule(form, iteration.point)).feasible
    ):
        return "optimal"
    if len(history) > options.max_iterations:
        return "iteration_limit"
    return "time_limit" if now["seconds"] >= options.time_limit else ""
