"""A whole solve: iterate from each start, and report the best."""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from time import perf_counter
from typing import Any, NamedTuple

from ltgs._jit import compile_kernels
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.method import Solution
from ltgs.solvers.newton import start
from ltgs.solvers.newton.cholesky import Cholesky
from ltgs.solvers.newton.envelope import Envelope, envelope_of
from ltgs.solvers.newton.lending import lend_water, take_back_water
from ltgs.solvers.newton.loading import arranged, workspace
from ltgs.solvers.newton.loop import Newton, System
from ltgs.solvers.newton.options import Options
from ltgs.solvers.newton.phases import time_phases
from ltgs.solvers.newton.progress import Stalled
from ltgs.solvers.newton.river import River
from ltgs.solvers.newton.schedule import schedule
from ltgs.solvers.newton.tridiagonal import Tridiagonal
from ltgs.solvers.newton.work import Work
from ltgs.stopwatch import Stopwatch

_MOST_RESTARTS = 3


class Descent(NamedTuple):
    """Where one start led."""

    status: str
    message: str
    work: Work
    history: list[dict[str, float]]
    allowed_gap: float

    @property
    def cost(self) -> float:
        return self.history[-1]["objective"] if self.status == "optimal" else math.inf


def search(problem: Problem, guess_hm3: Array | None, options: Options) -> Solution:
    """The first start's solution, unless a later one is optimal and cheaper by more than the tolerance."""
    descents = _Descents(problem, options)
    watch, starts = Stopwatch(), start.sequence(problem, guess_hm3)
    best = descents.run(next(starts), watch.began)
    costs = [best.cost]
    while len(costs) < options.starts and best.cost > 0:
        if perf_counter() - watch.began > options.time_limit:
            best = best._replace(message=f"the time limit allowed {len(costs)} of {options.starts} starts")
            break
        other = descents.run(next(starts), watch.began)
        costs.append(other.cost)
        if other.cost < (1 - options.tolerance) * best.cost:
            best = other
    details: dict[str, Any] = {}
    if options.starts > 1:
        details["start_objectives"] = [cost if cost < math.inf else None for cost in costs]
    if options.profile:
        details |= {"phase_seconds": descents.phase_seconds, "factor_flops": descents.flops}
    status, message, work, history, allowed_gap = best
    storage, discharge, spill, value, price = schedule(problem, work, status == "optimal", allowed_gap)
    if history[-1]["objective"] == 0:
        value[:] = price[:] = 0
    return Solution(
        status, storage, discharge, spill, value, len(history) - 1, history,
        message=message, details=details, price_per_mw=price, **watch.read(),
    )  # fmt: skip


class _Descents:
    """What the starts share. Creating it compiles or loads the kernels, so that no solve is charged."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options, self.plants = problem, options, arranged(problem.plants)
        self.envelope = envelope_of(self.plants.river, problem.months, False if problem.grid else None)
        self.system = _system(self.plants.river, self.envelope, problem.demand_mw.ndim == 1)
        self.supply = import_module(f"{__package__}.{'areas' if problem.grid else 'quadratic'}")
        compile_kernels()
        self.phase_seconds: dict[str, float] = {}
        self.flops = 0.0

    def run(self, first: start.Start, began: float) -> Descent:
        work, options = workspace(self.problem, self.plants), self.options
        newton = Newton(work, self.supply, self.system(work), options.tolerance)
        if options.profile:
            time_phases(newton, self.phase_seconds)
        for restarts in range(_MOST_RESTARTS + 1):
            point = start.steady(self.problem) if restarts else first
            cost = start.place(work, self.supply, self.plants.stores, point)
            try:
                status, message = newton.run(cost, options.max_iterations, began, options.time_limit), ""
                break
            except Stalled as reason:
                status, message = "stalled", str(reason)
            if not lend_water(work) and restarts:  # the same restart again would stall in the same way
                break
            work.dz = 0  # it may have overflowed
        if restarts:
            take_back_water(work)
        self.flops += newton.factorizations * self.envelope.flops
        return Descent(status, message, work, newton.history, newton.allowed_gap)


def _system(river: River, envelope: Envelope, one_area: bool) -> Callable[[Work], System]:
    if len(river.plant) == 1 and one_area:
        return Tridiagonal
    if envelope.sizes["folded"]:
        return partial(Cholesky, envelope=envelope)
    from ltgs.solvers.newton.woodbury import Woodbury  # spares other problems its compilation

    return partial(Woodbury, envelope=envelope)
