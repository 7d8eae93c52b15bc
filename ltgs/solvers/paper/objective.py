"""The paper's objective f of equation (1), its gradient, and the part H of its Hessian kept in section 4.3.

f is the sum over the months of Ψ, the cost of the demand that hydro does not meet. x is the vector of the
standard form: storage r, discharge q and spill v. h is a plant's generation, and h_r, h_q and h_v are its
derivatives in those three. The attributes `h.r`, `h.q` and `h.u` are instead in the mean storage, the
discharge and the release u = q + v (see `production.Derivatives`).
"""

import numpy as np

from ltgs.model import production
from ltgs.model.production import Array
from ltgs.solvers.paper.standard_form import StandardForm


def _psi(form: StandardForm, hydro_mw: Array, smoothing: float) -> tuple[Array, Array, Array]:
    """Return the weighted Ψ and its first two derivatives in demand - hydro, each of the shape (months, 1).

    A linear cost term has a corner where hydro just meets demand. A hyperbola smooths it, adding at
    most `smoothing` to the whole cost. The paper's cost (13) has no such term and is left exact.
    """
    cost, demand = form.cost, form.problem.demand_mw
    thermal = production.thermal_mw(demand, hydro_mw)
    value = production.monthly_cost(cost, thermal)
    slope = np.where(thermal > 0, production.marginal_cost(cost, thermal), 0.0)
    bend = np.where(thermal > 0, 2 * cost.quadratic, 0.0)
    if cost.linear and smoothing:
        corner, height = cost.linear * (demand - hydro_mw) / 2, smoothing / len(demand)
        hyperbola = np.hypot(corner, height)
        value = value + hyperbola - np.abs(corner)
        slope = slope + cost.linear / 2 * (corner / hyperbola - np.where(thermal > 0, 1, -1))
        bend = bend + (cost.linear / 2 * height) ** 2 / hyperbola**3
    return form.weight * value[:, None], form.weight * slope[:, None], form.weight * bend[:, None]


def f(form: StandardForm, x: Array, smoothing: float = 0.0) -> float:
    hydro = form.problem.generation_mw(*form.schedule(x)).sum(axis=1)
    return float(_psi(form, hydro, smoothing)[0].sum())


def derivatives(form: StandardForm, x: Array, full: bool, smoothing: float = 0.0) -> tuple[Array, Array]:
    """Return ∇f, which is as long as x, and H in the shape (3, 3, months, plants).

    H has a block over r, q and v for each month and plant, and leaves out the terms that couple two blocks.
    The blocks are diagonal unless `full`, which adds H_rq and H_qv. A fixed variable's row is zero.
    """
    r, q, v = form.schedule(x)
    h = production.derivatives(form.problem.plants.curves, form.problem.mean_storage_hm3(r), q, q + v)
    _, slope, bend = _psi(form, h.h.sum(axis=1), smoothing)
    half = form.unit / 2  # what a unit of closing storage adds to the month's mean
    h_r, h_q, h_v = h.r * half, h.q + h.u, h.u

    gradient = np.stack((_add_next_month(-slope * h_r), -slope * h_q, -slope * h_v))
    H = np.zeros((3, *gradient.shape))
    H[0, 0] = _add_next_month(bend * h_r**2 - slope * h.rr * half**2)
    H[1, 1] = bend * h_q**2 - slope * (h.qq + 2 * h.qu + h.uu)
    H[2, 2] = bend * h_v**2 - slope * h.uu
    if full:
        H[0, 1] = H[1, 0] = bend * h_r * h_q - slope * h.rq * half
        H[1, 2] = H[2, 1] = bend * h_q * h_v - slope * (h.qu + h.uu)
    return gradient[form.free], H * (form.free & form.free[:, None])


def _add_next_month(terms: Array) -> Array:
    """Add month t + 1's term to month t's, in place, since t's closing storage affects the head in both."""
    terms[:-1] += terms[1:]
    return terms
