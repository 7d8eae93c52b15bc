"""A whole solve: set the problem up, iterate from each start, and keep the best."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ltgs.model.problem import Problem
from ltgs.model.production import Array, monthly_cost
from ltgs.solvers.method import Solution
from ltgs.solvers.newton import start
from ltgs.solvers.newton.cholesky import Cholesky
from ltgs.solvers.newton.compiled import compile_kernels
from ltgs.solvers.newton.envelope import Envelope, envelope_of
from ltgs.solvers.newton.loop import Newton, Stalled, System
from ltgs.solvers.newton.options import Options
from ltgs.solvers.newton.river import River, river_of
from ltgs.solvers.newton.schedule import schedule
from ltgs.solvers.newton.tridiagonal import Tridiagonal
from ltgs.solvers.newton.work import Work, workspace
from ltgs.solvers.stopwatch import Stopwatch


class Start(NamedTuple):
    """The arguments of `start.place`."""

    storage_hm3: Array  # by plant, or by month and plant
    inset: float
    gap: float


def search(problem: Problem, guess_hm3: Array | None, options: Options) -> Solution:
    """The first start's solution, unless a later one is optimal and cheaper by more than the tolerance."""
    descents = _Descents(problem, options)
    watch, starts = Stopwatch(), _starts(problem, guess_hm3)
    best = descents.run(next(starts), watch.began)
    costs = [_cost(best)]
    while len(costs) < options.starts and _cost(best) > 0:
        if perf_counter() - watch.began > options.time_limit:
            best = replace(best, message=f"the time limit allowed {len(costs)} of {options.starts} starts")
            break
        other = descents.run(next(starts), watch.began)
        costs.append(_cost(other))
        if costs[-1] < (1 - options.tolerance) * _cost(best):
            best = other
    details: dict[str, Any] = {}
    if options.starts > 1:
        details["start_objectives"] = [cost if cost < np.inf else None for cost in costs]
    if options.profile:
        details |= {"phase_seconds": descents.phase_seconds, "factor_flops": descents.flops}
    return replace(best, details=details, **watch.read())


def _cost(solution: Solution) -> float:
    return solution.history[-1]["objective"] if solution.status == "optimal" else np.inf


def _starts(problem: Problem, guess_hm3: Array | None) -> Iterator[Start]:
    """The default or the guess; empty; half full; and then each reservoir full or empty at random."""
    plants = problem.plants
    if guess_hm3 is None:
        yield Start(0.2 * plants.storage_min_hm3 + 0.8 * plants.storage_max_hm3, inset=0.1, gap=3.0)
    else:
        yield Start(guess_hm3, inset=0.03, gap=1.0)
    yield Start(plants.storage_min_hm3, inset=0.01, gap=0.1)
    yield Start(plants.storage_at(0.5), inset=0.01, gap=0.003)
    random = np.random.default_rng(0)
    for shape in cycle((problem.inflow_m3s.shape, (len(plants),))):  # each month by itself, or all alike
        yield Start(plants.storage_at(random.integers(2, size=shape).astype(float)), inset=0.03, gap=3.0)


def _system(river: River, envelope: Envelope) -> Callable[[Work], System]:
    if len(river.plant) == 1:
        return Tridiagonal
    if envelope.sizes["folded"]:
        return partial(Cholesky, envelope=envelope)
    from ltgs.solvers.newton.woodbury import Woodbury  # spares other problems its compilation

    return partial(Woodbury, envelope=envelope)


class _Descents:
    """What the starts share. Creating it compiles or loads the kernels, so that no solve is charged."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options, self.river = problem, options, river_of(problem.plants)
        self.envelope = envelope_of(self.river, problem.months)
        self.system = _system(self.river, self.envelope)
        compile_kernels()
        self.phase_seconds: dict[str, float] = {}
        self.flops = 0.0

    def run(self, first: Start, began: float) -> Solution:
        problem, options, river = self.problem, self.options, self.river
        work = workspace(problem, river)
        # Tolerances are relative to the cost plus this, so that they keep their meaning at a cost of zero.
        least_cost = 1e-6 * float(monthly_cost(problem.cost, abs(problem.demand_mw)).sum()) + 1e-100
        newton = Newton(work, self.system(work), options.tolerance, least_cost)
        if options.profile:
            newton.time_phases(self.phase_seconds)
        work.r.T[1 : work.months + 1] = first.storage_hm3[..., river.order[river.plant]]
        cost = start.place(work, first.inset, first.gap)
        try:
            status, message = newton.run(cost, options.max_iterations, began, options.time_limit), ""
        except Stalled as reason:
            status, message = "stalled", str(reason)
        self.flops += newton.factorizations * self.envelope.flops
        storage, discharge, spill, value = schedule(problem, river, work, status == "optimal")
        if newton.cost == 0:
            value[:] = 0
        history = newton.history
        return Solution(status, storage, discharge, spill, value, len(history) - 1, history, message=message)
