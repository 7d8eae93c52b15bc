"""The kinks where a tailrace is held constant that draw the optimum onto them: "Kinks" in docs/algorithm.md.

A tailrace that is falling there is stated by a new unknown x >= max(u - u_held, 0). One that is rising there
attracts only a plant whose price is negative, and its corner is then rounded.
"""

import numpy as np

from ltgs._jit import Field, Lanes, inlined, where
from ltgs.model.production import Curves, slope
from ltgs.solvers.newton.work import MARGIN, Work, price_at, weight


@inlined
def set_price(work: Work, i: int, t: int, is_before: Lanes) -> None:
    """Set an extra price for x - max(u - u_held, 0), which keeps x near that least value.

    A larger x misstates h's slope in u. The plant's own price holds x down, but that is zero where water is
    free, and may be negative under a binding cap. So x pays at least the cap's multiplier for the generation
    that it takes back, and μ per flow scale on top. With x at its least value, the extra price costs nothing.
    """
    k, upper = work.kink[i], work.x_upper + work.kink[i]
    extra = max(work.z[work.cap + i, t] - price_at(work, i, t), 0.0) if work.caps else 0.0
    work.x_price[k, t] = work.s[upper, t] * work.z[upper, t] / work.flow_scale[i] - extra * work.h_x[k, t]
    work.x_refund[k, t] = where(is_before, 0.0, work.x_price[k, t])


@inlined
def pivot(work: Work, k: int, t: int) -> tuple[Lanes, Lanes, Lanes]:
    """To eliminate kink k's x: 1/X, and the shares λ and 1 - λ of dx = λ du + ..."""
    w_own = weight(work, work.x_lower + k, t) + weight(work, work.x_upper + k, t)
    w_beyond = weight(work, work.x_beyond + k, t)
    inverse_X = 1 / (w_own + w_beyond)
    return inverse_X, w_beyond * inverse_X, w_own * inverse_X


@inlined
def b_x(work: Work, k: int, t: int, price: Lanes) -> Lanes:
    """The right-hand side of x's own equation."""
    return price * work.h_x[k, t] - work.x_price[k, t] + net(work, work.y, k, t)


@inlined
def net(work: Work, multipliers: Field, k: int, t: int) -> Lanes:
    """What the inequalities of x would pay for more of it."""
    return (
        multipliers[work.x_lower + k, t]
        + multipliers[work.x_beyond + k, t]
        - multipliers[work.x_upper + k, t]
    )


@inlined
def charge(work: Work, i: int, t: int) -> Lanes:
    """What the point on trial would pay, over the iterate, for an x larger than it has to be."""
    k = work.kink[i]
    lower, beyond = work.x_lower + k, work.x_beyond + k
    growth = min(work.trial[lower, t], work.trial[beyond, t]) - min(work.s[lower, t], work.s[beyond, t])
    return (work.x_price[k, t] - price_at(work, i, t) * work.h_x[k, t]) * growth


@inlined
def round_corner(work: Work, i: int, t: int, curves: Curves, q: Lanes, u: Lanes) -> None:
    """Blend h's derivatives on the two sides of a rising tailrace's kink, where plant i's price is negative.

    That is where the cap binds at the minimum discharge, and the plant spills to lower its head. The blend's
    width is the change in u that uses a tenth of the cap's slack, so it shrinks as the iteration converges.
    It stays far above the rounding error in u, which would otherwise show as dual infeasibility.
    """
    held = curves.tailrace_max_flow_m3s
    jump = curves.k * (1 - curves.head_loss_fraction) * slope(curves.tailrace, held)  # of h_qu
    width = max(0.1 * work.s[work.cap + i, t] / (jump * q), MARGIN * work.flow_scale[i])
    radius = np.sqrt((u - held) * (u - held) + width * width)
    side, attracts = (u - held) / radius, (price_at(work, i, t) < 0) * (jump * q > 0)
    correction = where(attracts, jump * (side + where(u < held, 1.0, -1.0)) / 2, 0.0)
    work.h_u[i, t] += correction * q
    work.h_qu[i, t] += correction
    # The blend's own curvature has side² here. That vanishes just off the kink, and the step would overshoot.
    work.h_uu[i, t] += where(attracts, jump * q * (1 - side * work.kink_side[i, t]) / (2 * radius), 0.0)
    work.kink_side[i, t] = where(attracts, (work.kink_side[i, t] + side) / 2, 0.0)
