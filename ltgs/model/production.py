"""The production function h and the cost, with their derivatives.

They are plain arithmetic, so that this one definition serves NumPy arrays (plants on the last axis),
the scalars of a Numba kernel and CasADi's symbols.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Curves(NamedTuple):
    """What h depends on: an array over plants in each field, or one plant's numbers."""

    k: Any
    forebay: Any  # five coefficients, lowest power first
    tailrace: Any  # likewise
    tailrace_max_flow_m3s: Any  # the level is constant beyond this; may be infinite
    head_loss_m: Any
    head_loss_fraction: Any
    head_loss_quadratic: Any


class Derivatives(NamedTuple):
    """h and its partial derivatives in mean storage r, discharge q and release u = q + v.

    The three count as independent, and the derivative in r and u together is zero.
    """

    h: Any
    r: Any
    q: Any
    u: Any
    rr: Any
    rq: Any
    qq: Any
    qu: Any
    uu: Any


class Cost(NamedTuple):
    """Coefficients of a month's cost, by powers of non-hydro generation in MW."""

    quadratic: float = 0.04
    linear: float = 0.0


def level(c: Any, x: Any) -> Any:
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])))


def slope(c: Any, x: Any) -> Any:
    return c[1] + x * (2 * c[2] + x * (3 * c[3] + x * (4 * c[4])))


def bend(c: Any, x: Any) -> Any:
    return 2 * c[2] + x * (6 * c[3] + x * (12 * c[4]))


def net_head_m(curves: Curves, mean_storage_hm3: Any, discharge_m3s: Any, release_m3s: Any) -> Any:
    held = np.fmin(release_m3s, curves.tailrace_max_flow_m3s)
    gross = level(curves.forebay, mean_storage_hm3) - level(curves.tailrace, held)
    loss = curves.head_loss_m + curves.head_loss_quadratic * discharge_m3s * discharge_m3s
    return gross * (1 - curves.head_loss_fraction) - loss


def generation_mw(curves: Curves, mean_storage_hm3: Any, discharge_m3s: Any, release_m3s: Any) -> Any:
    return curves.k * net_head_m(curves, mean_storage_hm3, discharge_m3s, release_m3s) * discharge_m3s


def derivatives(curves: Curves, r: Any, q: Any, u: Any) -> Derivatives:
    k_gross = curves.k * (1 - curves.head_loss_fraction)
    k_tail = -k_gross * (u < curves.tailrace_max_flow_m3s)
    k_loss = curves.k * curves.head_loss_quadratic * q
    productivity = curves.k * net_head_m(curves, r, q, u)
    rq = k_gross * slope(curves.forebay, r)
    qu = k_tail * slope(curves.tailrace, u)
    return Derivatives(
        productivity * q,
        rq * q,
        productivity - 2 * k_loss * q,
        qu * q,
        k_gross * bend(curves.forebay, r) * q,
        rq,
        -6 * k_loss,
        qu,
        k_tail * bend(curves.tailrace, u) * q,
    )


def thermal_mw(demand_mw: Any, hydro_mw: Any) -> Any:
    """Non-hydro generation fills the gap and is never negative: surplus hydro earns nothing."""
    return np.fmax(demand_mw - hydro_mw, 0.0)


def monthly_cost(cost: Cost, thermal: Any) -> Any:
    """Psi of equation (1); with the default coefficients, equation (13)."""
    return (cost.quadratic * thermal + cost.linear) * thermal


def marginal_cost(cost: Cost, thermal: Any) -> Any:
    return 2 * cost.quadratic * thermal + cost.linear


FORMULAS = (
    level,
    slope,
    bend,
    net_head_m,
    generation_mw,
    derivatives,
    thermal_mw,
    monthly_cost,
    marginal_cost,
)


def marginal_head_m(curves: Curves, storage_hm3: Any, discharge_m3s: Any, release_m3s: Any) -> Any:
    """What one more m³/s through the turbines generates, over k: it also raises the tailrace for the rest."""
    rates = derivatives(curves._replace(k=1.0), storage_hm3, discharge_m3s, release_m3s)
    return rates.q + rates.u


def tailrace_turning_flow(tailrace: Array, discharge_max_m3s: float) -> float:
    """The tailrace polynomial's first local maximum above the maximum discharge; infinite if none.

    Beyond it the fitted level falls as the flow rises, which would reward spilling with false head.
    """
    roots = np.polynomial.Polynomial(tailrace).deriv().trim().roots()
    real = roots[np.isreal(roots)].real
    return float(real[(real > discharge_max_m3s) & (bend(tailrace, real) < 0)].min(initial=np.inf))
