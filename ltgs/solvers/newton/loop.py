"""The predictor-corrector iteration. Start reading at `Newton.run`.

The steps and symbols are those of "The iteration" in docs/algorithm.md. Each inequality has a slack s and a
multiplier z, the gap is the sum of s·z, and μ is the barrier parameter. The arithmetic is done by compiled
kernels, which keep their arrays in the workspace and return only the numbers that decide what happens next.
"""

import math
from time import perf_counter
from typing import Any, NamedTuple

from ltgs.solvers.newton.linalg import LinearSolver
from ltgs.solvers.newton.progress import FEASIBLE, Progress, Stalled
from ltgs.solvers.newton.steps import linearization, step_recovery, trial_point
from ltgs.solvers.newton.supply import Supply
from ltgs.solvers.newton.workspace import Workspace

# The dual infeasibility may be this many times the allowed gap: its effect on the cost is of second order.
DUAL_ALLOWANCE = 100
LEAST_REGULARIZATION = 2e-15  # the diagonal is raised by this share, to cover the pivots' rounding errors
THETA_GROWTH, LEAST_THETA = 1.4, 1 / 32  # see `Newton._factor`; a θ this small is not halved, but set to 0
FRACTION_TO_BOUNDARY = 0.999
SHORT_STEP = 0.03  # a primal step shorter than this suggests that the matrix is nearly singular
SHORT_DUAL_STEP, LEAST_MULTIPLIER_SHARE = 0.9, 0.2  # see `Step.with_longer_dual_step`
ROUNDING_ALLOWANCE = 1e-3  # the merit function may rise by this share of the allowed gap
ARMIJO = 1e-4  # the share of the predicted decrease that the line search asks for


class DirectionSummary(NamedTuple):
    """What the loop needs to know about the direction (ds, dz) in the workspace."""

    s_fall: float  # the largest -ds/s
    z_fall: float  # the largest -dz/z
    ds_z: float  # the sum of ds·z over all inequalities
    ds_dz: float  # the sum of ds·dz
    ds_by_s: float  # the sum of ds/s, weighted like the barrier's terms

    def lengths(self, fraction: float) -> tuple[float, float]:
        """Return the primal and dual step lengths: that fraction of the way to the boundary, at most 1."""
        primal = 1.0 if self.s_fall <= fraction else fraction / self.s_fall
        return primal, 1.0 if self.z_fall <= fraction else fraction / self.z_fall


class Step(NamedTuple):
    """The step that leads to the trial point."""

    cost: float  # the objective at that point
    primal_length: float = 0.0
    dual_length: float = 0.0
    least_share: float = 0.0  # no multiplier falls below this share of its value
    is_uniform: bool = True  # False if a tree's branches have their own lengths, and these are the longest

    def with_longer_dual_step(self) -> "Step":
        """If the dual step is below 0.9, double it (up to 1) and clamp each multiplier at 20% of its value.

        Only a few multipliers limit such a step, so this lets all the others go further.
        """
        if self.dual_length < SHORT_DUAL_STEP:
            return Step(self.cost, self.primal_length, min(2 * self.dual_length, 1.0), LEAST_MULTIPLIER_SHARE)
        return self


def predicted_gap(gap: Any, ds_z: Any, ds_dz: Any, primal_length: Any, dual_length: Any) -> Any:
    """Return the gap after a step along the predictor. The arguments are numbers, or arrays of them."""
    s_dz = -gap - ds_z  # the sum of s·dz, since the predictor aims at a gap of zero
    return gap + primal_length * ds_z + dual_length * s_dz + primal_length * dual_length * ds_dz


class Newton:
    """The iteration on one workspace. `cost`, `gap` and the infeasibilities describe the latest iterate."""

    most_idle_iterations = math.inf  # see `Progress`

    def __init__(self, work: Workspace, supply: Supply, solver: LinearSolver, tolerance: float) -> None:
        self.work, self.tolerance = work, tolerance
        # Tolerances are relative to the cost plus this, so that they keep their meaning at a cost of zero.
        self.cost_offset = 1e-6 * supply.cost_without_hydro(work) + 1e-100
        # The kernels are attributes, so that tree/slices.py and profiling.py can wrap them.
        self.accept_trial, self.linearize = linearization.accept_trial, supply.linearize
        self.condense, self.factorize = supply.condense, solver.factorize
        self.right_hand_side, self.substitute = supply.right_hand_side, solver.solve
        self.slack_step, self.multiplier_step = supply.slack_step, step_recovery.multiplier_step
        self.set_trial_slacks = trial_point.set_trial_slacks
        self.evaluate, self.merit_change = supply.evaluate, supply.merit_change
        self.inequalities = work.inequalities * work.path_stages  # each counted by its stage's probability
        self.factorizations = 0
        self.history: list[dict[str, float]] = []

    def run(self, first_cost: float, max_iterations: int, began: float, time_limit: float) -> str:
        """Iterate from the trial point that `start.place` has set, and return the status.

        Raises `Stalled` if it cannot go on. It may then be called again, from another starting point.
        """
        work, step, mu, progress = self.work, Step(first_cost), 0.0, Progress(self.most_idle_iterations)
        self.theta, self.regularization = 1.0, LEAST_REGULARIZATION
        # An upper bound on the linear inequalities' residual, which a step of length α multiplies by 1 - α.
        linear_residual = math.inf
        while True:
            self.cost = step.cost
            self.gap = self.accept_trial(work, step.dual_length, step.least_share, mu)  # step 1
            self.primal_infeasibility, self.dual_infeasibility = self.linearize(work)  # step 2
            self.allowed_gap = self.tolerance * (self.cost + self.cost_offset)
            self._record(step, perf_counter() - began)
            if self._has_converged():
                return "optimal"
            if len(self.history) > max_iterations:
                return "iteration_limit"
            if perf_counter() - began > time_limit:
                return "time_limit"
            is_cycling = progress.is_cycling(self._error(), self.primal_infeasibility, step.primal_length)
            linear_residual = (1 - step.primal_length) * linear_residual if step.is_uniform else math.inf
            linear_residual = min(linear_residual, self.primal_infeasibility)
            is_feasible = self.primal_infeasibility <= FEASIBLE
            self._factor(was_short=0 < step.primal_length < SHORT_STEP)  # steps 3 and 4
            if is_cycling:  # hold μ, and try to descend even while the nonlinear inequalities have residuals
                work.iterate.has_cycled = 1
                target = progress.monotone_target(self.gap, self.dual_infeasibility, 0.1 * self.allowed_gap)
                mu = target / self.inequalities
                first_try = self._line_search(mu, 0.0, trials=10, must_descend=linear_residual <= FEASIBLE)
            else:
                first_try, mu = self._predict_and_correct(must_descend=is_feasible)  # steps 5 to 8
            # Without its second-order term the direction descends, because the matrix is positive definite.
            found = first_try or self._line_search(mu, 0.0, trials=40, must_descend=is_feasible)
            if not found:
                raise Stalled("the line search found no lower point")
            step = found

    def _has_converged(self) -> bool:
        """Return whether the iterate is feasible, and either stationary or at the lowest possible cost, 0."""
        allowed = self.allowed_gap
        is_stationary = self.gap <= allowed and self.dual_infeasibility <= DUAL_ALLOWANCE * allowed
        return self.primal_infeasibility <= FEASIBLE and (is_stationary or self.cost == 0)

    def _error(self) -> float:
        """Return one measure of the distance from an optimum, in units of cost."""
        primal_part = 0.01 * self.primal_infeasibility * (self.cost + self.cost_offset)
        return self.gap + self.dual_infeasibility / DUAL_ALLOWANCE + primal_part

    def _factor(self, was_short: bool) -> None:
        """Build and factor the reduced matrix, and halve θ until the matrix is positive definite.

        θ scales the indefinite terms. It first grows again towards 1, unless the last step was short.
        """
        self.theta = (
            self.theta / 2 if was_short else min(1.0, max(THETA_GROWTH * self.theta, 2 * LEAST_THETA))
        )
        while self.regularization < 1:
            self.condense(self.work, self.theta)
            if self.factorize(self.regularization):
                self.factorizations += 1
                return
            if self.theta > 0:
                self.theta = self.theta / 2 if self.theta > LEAST_THETA else 0.0
            else:  # at θ = 0 the exact matrix is definite, so rounding errors have caused the failure
                self.regularization *= 10
        raise Stalled("the Newton matrix could not be factored")

    def _predict_and_correct(self, must_descend: bool) -> tuple[Step | None, float]:
        """Return Mehrotra's step, or None if its line search fails, and the μ that it aims at."""
        predictor = self._direction(mu=0.0, second_order=0.0)  # step 5
        primal, dual = predictor.lengths(1.0)
        predicted = predicted_gap(self.gap, predictor.ds_z, predictor.ds_dz, primal, dual)
        sigma = min(max(predicted / self.gap, 0.0), 1.0) ** 3
        mu = max(sigma * self.gap, self._least_gap()) / self.inequalities  # step 6
        second_order = math.sqrt(min(primal, dual))
        return self._line_search(mu, second_order, trials=3, must_descend=must_descend), mu  # steps 7 and 8

    def _direction(self, mu: float, second_order: float) -> DirectionSummary:
        """Find the direction whose target for each s·z is μ - `second_order` times the previous ds·dz."""
        self.right_hand_side(self.work, mu, second_order)
        self.substitute()
        self.slack_step(self.work)
        return DirectionSummary(*self.multiplier_step(self.work))

    def _least_gap(self) -> float:
        """Return the least gap to aim at, which is not far below the dual infeasibility or the tolerance."""
        return max(min(1e-3 * self.dual_infeasibility, self.gap), 0.1 * self.allowed_gap)

    def _line_search(self, mu: float, second_order: float, trials: int, must_descend: bool) -> Step | None:
        """Find the direction, and halve the step along it until the trial point is acceptable.

        With `must_descend` the merit function has to fall, and otherwise the cost only has to be finite.
        Return None if all trials fail.
        """
        direction = self._direction(mu, second_order)
        primal, dual = direction.lengths(FRACTION_TO_BOUNDARY)
        for _ in range(trials):
            self.set_trial_slacks(self.work, primal)
            cost = self.evaluate(self.work)
            if must_descend:
                rise, cost_slope = self.merit_change(self.work, mu)
                slope = min(cost_slope - mu * direction.ds_by_s, 0.0)
                is_acceptable = rise <= ARMIJO * primal * slope + ROUNDING_ALLOWANCE * self.allowed_gap
            else:
                is_acceptable = math.isfinite(cost)
            if is_acceptable:
                return Step(cost, primal, dual).with_longer_dual_step()
            primal /= 2
        return None

    def _record(self, step: Step, seconds: float) -> None:
        scale = self.cost + self.cost_offset
        self.history.append(
            {
                "seconds": seconds,
                "objective": self.cost,
                "gap": self.gap / scale,
                "primal_infeasibility": self.primal_infeasibility,
                "dual_infeasibility": self.dual_infeasibility / scale,
                "primal_step": step.primal_length,
                "dual_step": step.dual_length,
                "curvature_scale": self.theta,
            }
        )
