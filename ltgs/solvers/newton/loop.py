"""The predictor-corrector iteration."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

from ltgs.model.problem import Problem
from ltgs.model.production import Array, marginal_cost, monthly_cost
from ltgs.solvers.method import Solution
from ltgs.solvers.newton import blocks, direction, ends, iterate
from ltgs.solvers.newton.layout import DS, S, river_of

FEASIBLE = 1e-9  # the primal infeasibility that counts as none
ARMIJO = 1e-4
TO_BOUNDARY = 0.999
SHORT_STEP = 0.1
DUAL_ALLOWANCE = 100  # the error in cost is of second order in the dual infeasibility


class Newton:
    """One solve. `theta` scales the indefinite part of the Hessian: at 1 it is exact."""

    warm = False

    def __init__(self, problem: Problem, guess_hm3: Array | None, tolerance: float, profile: bool) -> None:
        self.began = perf_counter()
        self.problem, self.tolerance, self.curves = problem, tolerance, river_of(problem.plants).curves
        self.phase_seconds: dict[str, float] = defaultdict(float)
        self.call: Callable[..., Any] = partial(_timed, self.phase_seconds) if profile else _untimed
        self.work, self.cost = ends.start(problem, guess_hm3)
        self.blocks, self.flops = blocks.allocate(problem.plants, problem.months)
        self.pairs = self.work.pair[S].size
        # Tolerances are relative to the cost plus this, so that they keep their meaning at a cost of zero.
        self.least_cost = 1e-6 * float(monthly_cost(problem.cost, abs(problem.demand_mw)).sum()) + 1e-100
        self.slack_cost, self.theta, self.factorizations = math.inf, 1.0, 0
        self.history: list[dict[str, float]] = []
        self._accept(0.0, 0.0, 0.0)

    def warm_up(self) -> None:
        """Compile or load every kernel, so that no solve is charged for it."""
        self._factor()
        self._direction(0.0, 0.0, 1.0)
        iterate.try_step(self.work, self.curves, 0.0)
        iterate.barrier_change(self.work)
        ends.schedule(self.problem, self.work)
        Newton.warm = True

    def run(self, max_iterations: int, time_limit: float) -> Solution:
        status, message = "optimal", ""
        while not self._converged():
            if len(self.history) > max_iterations:
                status = "iteration_limit"
            elif perf_counter() - self.began > time_limit:
                status = "time_limit"
            elif message := self._iterate():
                status = "stalled"
            if status != "optimal":
                break
        storage, discharge, spill, value = ends.schedule(self.problem, self.work)
        if self.cost == 0:
            value[:] = 0
        details = {
            "phase_seconds": dict(self.phase_seconds),
            "factor_flops": self.flops * self.factorizations,
        }
        return Solution(
            status, storage, discharge, spill, value, len(self.history) - 1, self.history,
            message=message, details=details if self.phase_seconds else {},
        )  # fmt: skip

    def _converged(self) -> bool:
        """Feasible, and either stationary or free of cost, which nothing can beat."""
        stationary = self.gap <= self.allowed and self.dual <= DUAL_ALLOWANCE * self.allowed
        return self.primal <= FEASIBLE and (stationary or self.cost == 0)

    def _iterate(self) -> str:
        """Take one step, or say why none can be taken."""
        if not math.isfinite(self.gap + self.dual + self.primal):
            return "the numbers overflowed"
        if len(self.history) > 30 and self.primal > max(
            FEASIBLE, 0.9 * self.history[-20]["primal_infeasibility"]
        ):
            return "the iterates stopped approaching feasibility"
        if not self._factor():
            return "the Newton matrix could not be factored"
        primal, dual, (ds_z, s_dz, ds_dz, _) = self._direction(0.0, 0.0, 1.0)
        affine_gap = self.gap + primal * ds_z + dual * s_dz + primal * dual * ds_dz
        target = self.gap * min(max(affine_gap / self.gap, 0.0), 1.0) ** 3
        target = max(
            target,
            min(1e-3 * self.dual, self.gap),
            0.1 * self.allowed,
        )
        mu = target / self.pairs
        if self._step(mu, min(primal, dual), trials=3) or self._step(mu, 0.0, trials=40):
            return ""
        return "the line search found no lower point"

    def _factor(self) -> bool:
        """Factor with the largest `theta` on the way down that makes the matrix positive definite."""
        if self.history[1:] and self.history[-1]["primal_step"] < SHORT_STEP:
            self.theta /= 2  # a barely definite matrix gives huge steps, which jam against the bounds
        else:
            self.theta = min(1.0, max(2 * self.theta, 1 / 16))
        lift = 0.0
        while lift < 1:
            self.call("assembly", direction.condense, self.work, self.theta)
            if self.call("factorization", blocks.factor, self.work, self.blocks, lift):
                self.factorizations += 1
                return True
            if self.theta == 0:  # definite in exact arithmetic, so rounding has swamped a pivot
                lift = max(100 * lift, 1e-14)
            self.theta = self.theta / 2 if self.theta > 1 / 32 else 0.0
        return False

    def _direction(self, mu: float, second_order: float, reach: float) -> tuple[float, float, list[float]]:
        """Compute a step; return its lengths at the fraction `reach` of the way to the boundary."""
        self.call("right-hand sides", direction.reduce, self.work, mu, second_order)
        self.call("substitution", blocks.solve, self.work, self.blocks)
        fall_s, fall_z, *sums = self.call("step recovery", direction.expand, self.work)
        return reach / max(fall_s, reach), reach / max(fall_z, reach), sums

    def _step(self, mu: float, second_order: float, trials: int) -> bool:
        """Backtrack on the barrier function. Until the iterate is feasible, any finite point will do."""
        primal, dual, sums = self._direction(mu, second_order, TO_BOUNDARY)
        pair = self.work.pair
        slope = float(marginal_cost(self.problem.cost, pair[S, -2]) @ pair[DS, -2]) - mu * sums[-1]
        noise = 1e-3 * self.allowed
        for _ in range(trials):
            cost, slack_cost = self.call("evaluation", iterate.try_step, self.work, self.curves, primal)
            change = slack_cost - self.slack_cost
            if self.primal > FEASIBLE:
                good = math.isfinite(slack_cost)
            else:
                change -= mu * self.call("evaluation", iterate.barrier_change, self.work)
                good = change <= ARMIJO * primal * min(slope, 0.0) + noise
            if good:
                self.cost, self.slack_cost = cost, slack_cost
                self._accept(primal, dual, mu)
                return True
            primal /= 2
        self.call("evaluation", iterate.try_step, self.work, self.curves, 0.0)
        return False

    def _accept(self, primal_step: float, dual_step: float, mu: float) -> None:
        self.gap, self.primal, self.dual = self.call("update", iterate.accept, self.work, dual_step, mu)
        scale = self.cost + self.least_cost
        self.allowed = self.tolerance * scale
        self.history.append(
            {
                "seconds": perf_counter() - self.began,
                "objective": self.cost,
                "gap": self.gap / scale,
                "primal_infeasibility": self.primal,
                "dual_infeasibility": self.dual / scale,
                "primal_step": primal_step,
                "dual_step": dual_step,
                "curvature_scale": self.theta,
            }
        )


def _timed(seconds: dict[str, float], phase: str, function: Callable[..., Any], *arguments: Any) -> Any:
    began = perf_counter()
    answer = function(*arguments)
    seconds[phase] += perf_counter() - began
    return answer


def _untimed(phase: str, function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)
