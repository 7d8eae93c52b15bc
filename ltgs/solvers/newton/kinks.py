"""A tailrace that is falling where it is held constant: "Kinks" in docs/algorithm.md.

Such a kink draws the optimum onto itself, so it is stated by a new unknown x >= max(u - u_held, 0).
"""

from ltgs.solvers.newton.compiled import Field, Lanes, inlined
from ltgs.solvers.newton.work import Work, price_at, weight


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
    return price * work.h_x[k, t] + net(work, work.y, k, t)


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
    return -price_at(work, i, t) * work.h_x[k, t] * growth
