"""The predictor-corrector iteration. The steps and symbols are those of docs/algorithm.md."""

import math
from time import perf_counter
from types import ModuleType
from typing import NamedTuple, Protocol

from ltgs.solvers.newton import direction, iterate
from ltgs.solvers.newton.progress import FEASIBLE, Progress, Stalled
from ltgs.solvers.newton.work import Work

DUAL_ALLOWANCE = 100  # the error in cost is of second order in the dual infeasibility
ROUNDING = 2e-15  # of a diagonal entry: what the factorization may lose of its pivot
TO_BOUNDARY = 0.999
SHORT_STEP = 0.03
ARMIJO = 1e-4


class System(Protocol):
    """The linear algebra of the reduced system (K + Σ ρGGᵀ) dr = b_r, as it stands in the workspace."""

    def factorize(self, lift: float) -> bool:
        """With the diagonal times 1 + `lift`. False if the matrix is not positive definite."""

    def solve(self) -> None:
        """dr from b_r, which it may overwrite."""


class Direction(NamedTuple):
    """What the loop needs to know of the ds and dz in the workspace."""

    s_fall: float  # the largest -ds/s
    z_fall: float
    ds_z: float  # sums over all inequalities
    ds_dz: float
    ds_by_s: float

    def lengths(self, reach: float) -> tuple[float, float]:
        """The primal and dual step lengths: 1, or the share `reach` of the way to the boundary."""
        return reach / max(self.s_fall, reach), reach / max(self.z_fall, reach)


class Step(NamedTuple):
    """One that leads to the point on trial."""

    cost: float  # (1) at that point
    primal: float = 0.0  # its lengths
    dual: float = 0.0
    kept: float = 0.0  # the share of itself below which no multiplier falls

    def emboldened(self) -> "Step":
        """Few multipliers block a short dual step. Stop those alone, and take the rest twice as far."""
        return Step(self.cost, self.primal, min(2 * self.dual, 1.0), kept=0.2) if self.dual < 0.9 else self


class Newton:
    """One solve, from a point that `start.place` has put on trial. `supply` is `quadratic` or `areas`."""

    def __init__(self, work: Work, supply: ModuleType, system: System, tolerance: float) -> None:
        self.work, self.system, self.tolerance = work, system, tolerance
        # Tolerances are relative to the cost plus this, so that they keep their meaning at a cost of zero.
        self.least_cost = 1e-6 * supply.cost_without_hydro(work) + 1e-100
        # The kernels are attributes, so that phases.py can time them.
        self.condense, self.factorize = supply.condense, system.factorize
        self.right_hand_side, self.substitute = supply.right_hand_side, system.solve
        self.slack_step, self.multiplier_step = supply.slack_step, direction.multiplier_step
        self.advance, self.evaluate = iterate.advance, supply.evaluate
        self.merit_change, self.move, self.linearize = supply.merit_change, iterate.move, supply.linearize
        self.factorizations = 0
        self.history: list[dict[str, float]] = []

    def run(self, first_cost: float, max_iterations: int, began: float, time_limit: float) -> str:
        """Iterate, and return the status. Raises `Stalled`, and may then be called from another point."""
        work, step, mu, progress = self.work, Step(first_cost), 0.0, Progress()
        self.theta, self.lift, inequalities = 1.0, ROUNDING, work.inequalities * work.months
        linear_residual = math.inf  # a bound on that of the linear inequalities, which each step scales down
        while True:
            self.cost, self.gap = step.cost, self.move(work, step.dual, step.kept, mu)  # step 1
            self.primal, self.dual = self.linearize(work)  # step 2
            self.allowed_gap = self.tolerance * (self.cost + self.least_cost)
            self._record(step, perf_counter() - began)
            if self._converged():
                return "optimal"
            if len(self.history) > max_iterations:
                return "iteration_limit"
            if perf_counter() - began > time_limit:
                return "time_limit"
            error = self.gap + self.dual / DUAL_ALLOWANCE + 0.01 * self.primal * (self.cost + self.least_cost)
            circling = progress.is_circling(error, self.primal, step.primal)
            linear_residual = min((1 - step.primal) * linear_residual, self.primal)
            self._factor(jammed=0 < step.primal < SHORT_STEP)  # steps 3 and 4
            if circling:
                work.has_circled = 1
                mu = progress.monotone_target(self.gap, self.dual, 0.1 * self.allowed_gap) / inequalities
                step = self._monotone_step(mu, must_descend=linear_residual <= FEASIBLE)
            else:
                affine = self._direction(mu=0.0, second_order=0.0)  # step 5
                mu = self._centring(affine) / inequalities  # step 6
                step = self._corrected_step(mu, affine)  # steps 7 and 8

    def _converged(self) -> bool:
        """Feasible, and either stationary or free of cost, which nothing can beat."""
        stationary = self.gap <= self.allowed_gap and self.dual <= DUAL_ALLOWANCE * self.allowed_gap
        return self.primal <= FEASIBLE and (stationary or self.cost == 0)

    def _factor(self, jammed: bool) -> None:
        """With the largest θ on the way down that makes the matrix positive definite."""
        self.theta = self.theta / 2 if jammed else min(1.0, max(1.4 * self.theta, 1 / 16))
        while self.lift < 1:
            self.condense(self.work, self.theta)
            if self.factorize(self.lift):
                self.factorizations += 1
                return
            if self.theta > 0:
                self.theta = self.theta / 2 if self.theta > 1 / 32 else 0.0
            else:  # definite in exact arithmetic, so rounding is worse here than `lift` allows
                self.lift *= 10
        raise Stalled("the Newton matrix could not be factored")

    def _direction(self, mu: float, second_order: float) -> Direction:
        self.right_hand_side(self.work, mu, second_order)
        self.substitute()
        self.slack_step(self.work)
        return Direction(*self.multiplier_step(self.work))

    def _centring(self, affine: Direction) -> float:
        """The gap to aim at: Mehrotra's, but not far below the dual infeasibility or the tolerance."""
        primal, dual = affine.lengths(1.0)
        s_dz = -self.gap - affine.ds_z  # as the step aims at a gap of zero
        affine_gap = self.gap + primal * affine.ds_z + dual * s_dz + primal * dual * affine.ds_dz
        sigma = min(max(affine_gap / self.gap, 0.0), 1.0) ** 3
        return max(sigma * self.gap, min(1e-3 * self.dual, self.gap), 0.1 * self.allowed_gap)

    def _corrected_step(self, mu: float, affine: Direction) -> Step:
        """Without its second-order term the direction descends, because the matrix is definite."""
        for second_order, trials in ((math.sqrt(min(affine.lengths(1.0))), 3), (0.0, 40)):
            along = self._direction(mu, second_order)
            if step := self._line_search(along, mu, trials, must_descend=self.primal <= FEASIBLE):
                return step.emboldened()
        raise Stalled("the line search found no lower point")

    def _monotone_step(self, mu: float, must_descend: bool) -> Step:
        """The step without a second-order term, which tries to descend even with a curved residual."""
        along = self._direction(mu, second_order=0.0)
        for trials, descend in ((10, must_descend), (40, self.primal <= FEASIBLE)):
            if step := self._line_search(along, mu, trials, descend):
                return step.emboldened()
        raise Stalled("the line search found no lower point")

    def _line_search(self, along: Direction, mu: float, trials: int, must_descend: bool) -> Step | None:
        """Backtrack until the barrier function falls or, if it need not, until the cost is finite."""
        primal, dual = along.lengths(TO_BOUNDARY)
        for _ in range(trials):
            self.advance(self.work, primal)
            cost = self.evaluate(self.work)
            if not must_descend:
                good = math.isfinite(cost)
            else:
                change, cost_slope = self.merit_change(self.work, mu)
                slope = min(cost_slope - mu * along.ds_by_s, 0.0)
                good = change <= ARMIJO * primal * slope + 1e-3 * self.allowed_gap  # the last is for noise
            if good:
                return Step(cost, primal, dual)
            primal /= 2
        return None

    def _record(self, step: Step, seconds: float) -> None:
        scale = self.cost + self.least_cost
        self.history.append(
            {
                "seconds": seconds,
                "objective": self.cost,
                "gap": self.gap / scale,
                "primal_infeasibility": self.primal,
                "dual_infeasibility": self.dual / scale,
                "primal_step": step.primal,
                "dual_step": step.dual,
                "curvature_scale": self.theta,
            }
        )
