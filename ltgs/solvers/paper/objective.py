"""f of equation (1), its gradient, and the part of its Hessian that section 4.3 keeps."""

import numpy as np

from ltgs.model import production
from ltgs.model.production import Array
from ltgs.solvers.paper.form import Form


def _psi(form: Form, hydro_mw: Array, rounding: float) -> tuple[Array, Array, Array]:
    """Each month's discounted cost, and its two derivatives in the shortfall.

    A linear cost term has a corner where hydro just meets demand. A hyperbola rounds it off, adding at
    most `rounding` to the whole cost. The paper's cost (13) has no such term and is left exact.
    """
    cost, demand = form.cost, form.problem.demand_mw
    thermal = production.thermal_mw(demand, hydro_mw)
    value = production.monthly_cost(cost, thermal)
    slope = production.marginal_cost(cost, thermal) * (thermal > 0)
    bend = 2 * cost.quadratic * (thermal > 0)
    if cost.linear and rounding:
        corner, height = cost.linear * (demand - hydro_mw) / 2, rounding / len(demand)
        hyperbola = np.hypot(corner, height)
        value = value + hyperbola - np.abs(corner)
        slope = slope + cost.linear / 2 * (corner / hyperbola - np.where(thermal > 0, 1, -1))
        bend = bend + (cost.linear / 2 * height) ** 2 / hyperbola**3
    return form.discount * value[:, None], form.discount * slope[:, None], form.discount * bend[:, None]


def f(form: Form, x: Array, rounding: float = 0.0) -> float:
    hydro = form.problem.generation_mw(*form.schedule(x)).sum(axis=1)
    return float(_psi(form, hydro, rounding)[0].sum())


def derivatives(form: Form, x: Array, full: bool, rounding: float = 0.0) -> tuple[Array, Array]:
    """∇f, as long as x, and H in the shape (3, 3, months, plants). Unless `full`, H is diagonal."""
    r, q, v = form.schedule(x)
    h = production.derivatives(form.problem.plants.curves, form.problem.mean_storage_hm3(r), q, q + v)
    _, slope, bend = _psi(form, h.h.sum(axis=1), rounding)
    half = form.unit / 2  # what a unit of closing storage adds to the month's mean
    h_r, h_q, h_v = h.r * half, h.q + h.u, h.u

    gradient = np.stack((_with_next_month(-slope * h_r), -slope * h_q, -slope * h_v))
    H = np.zeros((3, *gradient.shape))
    H[0, 0] = _with_next_month(bend * h_r**2 - slope * h.rr * half**2)
    H[1, 1] = bend * h_q**2 - slope * (h.qq + 2 * h.qu + h.uu)
    H[2, 2] = bend * h_v**2 - slope * h.uu
    if full:
        H[0, 1] = H[1, 0] = bend * h_r * h_q - slope * h.rq * half
        H[1, 2] = H[2, 1] = bend * h_q * h_v - slope * (h.qu + h.uu)
    return gradient[form.free], H * (form.free & form.free[:, None])


def _with_next_month(terms: Array) -> Array:
    """A month's closing storage sets the head of that month and of the next."""
    terms[:-1] += terms[1:]
    return terms
