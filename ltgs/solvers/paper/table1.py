"""One iteration of the paper's Table 1, in its notation, with the stopping measures of section 4.7.

The problem is to minimize f(x) subject to Ax = b, x + s = upper and x, s ≥ 0. The multipliers are y for
Ax = b, z for x ≥ 0 and w for the upper bounds. A capital X, S, Z or W is the diagonal matrix of that vector.

    c, H            the gradient of f, and the part of its Hessian that the paper keeps
    r_d, r_p, r_a   the residuals of the dual equation, of Ax = b and of the upper bounds
    r_b, r_c        the residuals of SWe = μe and XZe = μe, where e is a vector of ones
    r_k             the dual residual that remains when Δs, Δw and Δz are eliminated
    μ, σ            the barrier parameter, and the centering parameter that sets it
    D, Φ            H + S⁻¹W + X⁻¹Z, and A D⁻¹ Aᵗ
"""

from functools import cached_property

import numpy as np
from numpy.linalg import norm

from ltgs.model.production import Array
from ltgs.solvers.paper import objective
from ltgs.solvers.paper.curvature import inverse_of_d
from ltgs.solvers.paper.normal_equations import Solver, factorize
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import Point, StandardForm

TAU = 0.995  # the fraction of the way to the boundary that a step may go
_ARMIJO_FRACTION = 1e-4
_MAX_HALVINGS = 40


class Iteration:
    """The residuals at a point, and the step from it."""

    def __init__(self, form: StandardForm, point: Point, options: Options) -> None:
        self.form, self.point, self.options = form, point, options
        x, s, y, z, w = point
        self.f = objective.f(form, x)
        # The most that smoothing the corner of a linear cost may add to f (see `objective`).
        self.smoothing = max(point.gap, options.tolerance * (1 + self.f)) / 2
        self.c, self.H = objective.derivatives(form, x, options.hessian == "full", self.smoothing)
        self.r_d = self.c - form.At @ y + form.padded(w) - z
        self.r_p = form.b - form.A @ x
        self.r_a = form.upper - x[form.bounded] - s
        size = self.f if options.strict_gap else form.b @ y + self.c @ x + form.upper @ w
        self.gap_scale = 1 + abs(float(size))

    def measures(self) -> dict[str, float]:
        """Return the cost, and the relative gap and infeasibilities that section 4.7 tests."""
        balance_error = norm(self.r_p) / (1 + norm(self.form.b))
        bound_error = norm(self.r_a) / (norm(self.form.upper) or 1)
        return {
            "objective": self.f / self.options.cost_scale,
            "gap": self.point.gap / self.gap_scale,
            "primal_infeasibility": float(max(balance_error, bound_error)),
            "dual_infeasibility": float(norm(self.r_d) / (1 + norm(self.c))),
        }

    def step(self) -> tuple[Point, dict[str, float]]:
        """Return the next point, and the μ and step lengths that led to it."""
        form, point, options = self.form, self.point, self.options
        sigma, second_order = self._predict() if options.predictor_corrector else (options.sigma, (0.0, 0.0))
        mu = max(sigma * point.gap, options.mu_floor * options.tolerance * self.gap_scale) / form.n
        delta = self.direction(mu - second_order[0], mu - second_order[1])
        alpha_p, alpha_d = step_lengths(point, delta, TAU)
        if options.line_search:
            alpha_p = self._backtrack(delta, mu, alpha_p)
        return point.moved(delta, alpha_p, alpha_d), {"mu": mu, "primal_step": alpha_p, "dual_step": alpha_d}

    def direction(self, sw: Array | float, xz: Array | float) -> Point:
        """Return the Newton direction toward SWe = `sw` and XZe = `xz`. In Table 1 both are μe."""
        form, (x, s, _, z, w) = self.form, self.point
        r_b = sw - s * w
        r_c = xz - x * z
        r_k = self.r_d + form.padded((r_b - w * self.r_a) / s) - r_c / x
        dy = self._solve_phi(self.r_p + form.A @ self._solve_d(r_k))
        dx = self._solve_d(form.At @ dy - r_k)
        ds = self.r_a - dx[form.bounded]
        dw = (r_b - w * ds) / s
        dz = (r_c - z * dx) / x
        return Point(dx, ds, dy, dz, dw)

    @cached_property
    def _d_inverse(self) -> Array:
        x, s, _, z, w = self.point
        return inverse_of_d(self.form, self.H, self.form.padded(w / s) + z / x, self.options)

    def _solve_d(self, vector: Array) -> Array:
        return np.einsum("ijtn,jtn->itn", self._d_inverse, self.form.spread(vector))[self.form.free]

    @cached_property
    def _solve_phi(self) -> Solver:
        return factorize(self.form, self._d_inverse, self.options)

    def _predict(self) -> tuple[float, tuple[Array, Array]]:
        """Return Mehrotra's σ, and the second-order terms Δs·Δw and Δx·Δz of the affine direction (μ = 0)."""
        affine = self.direction(0.0, 0.0)
        reached = self.point.moved(affine, *step_lengths(self.point, affine, 1.0))
        return min(reached.gap / self.point.gap, 1.0) ** 3, (affine.s * affine.w, affine.x * affine.z)

    def _backtrack(self, delta: Point, mu: float, alpha: float) -> float:
        """Halve the primal step `alpha` until Armijo's rule holds, and return it.

        The merit function is the barrier function (9) plus the primal residuals times the new multipliers.
        """
        form, (x, s, y, _, w) = self.form, self.point
        residual_slope = float((w + delta.w) @ self.r_a - (y + delta.y) @ self.r_p)
        slope = residual_slope + self.c @ delta.x - mu * ((delta.x / x).sum() + (delta.s / s).sum())
        f_here = objective.f(form, x, self.smoothing)
        for _ in range(_MAX_HALVINGS):
            barrier = np.log1p(alpha * delta.x / x).sum() + np.log1p(alpha * delta.s / s).sum()
            change = objective.f(form, x + alpha * delta.x, self.smoothing) - f_here - mu * barrier
            # The left side is the merit function's change less its linear prediction. For a negative slope
            # this test is Armijo's rule. The last term allows for rounding in f.
            if (
                change + alpha * residual_slope - alpha * slope
                <= (1 - _ARMIJO_FRACTION) * alpha * abs(slope) + 1e-13 * f_here
            ):
                break
            alpha /= 2
        return alpha


def step_lengths(point: Point, delta: Point, tau: float) -> tuple[float, float]:
    """Return the primal and dual steps of section 4.5: `tau` of the way to the boundary, and at most 1."""

    def longest(*ratios: Array) -> float:
        return tau / max(tau, *(-float(ratio.min(initial=0)) for ratio in ratios))

    return longest(delta.x / point.x, delta.s / point.s), longest(delta.z / point.z, delta.w / point.w)
