"""A minimum release, u - u_min + f >= 0: "Minimum releases" in docs/algorithm.md.

If the minimum has a price, its shortfall f >= 0 is an unknown. Otherwise f is zero.
"""

from ltgs._jit import Lanes, inlined
from ltgs.solvers.newton.work import MARGIN, Work, weight


@inlined
def residual(work: Work, i: int, t: int) -> Lanes:
    """c less its slack."""
    m = work.minimum[i]
    allowed = work.s[work.shortfall + m, t] if work.shortfalls else MARGIN * work.flow_scale[i]
    return work.u[i, t] - work.u_min[m, t] + allowed - work.s[work.release + m, t]


@inlined
def pivot(work: Work, m: int, t: int) -> tuple[Lanes, Lanes, Lanes]:
    """To eliminate f: 1/F, and the shares of more release that go to the slack and to lowering f."""
    if not work.shortfalls:
        return 0.0, 1.0, 0.0
    w_release, w_shortfall = weight(work, work.release + m, t), weight(work, work.shortfall + m, t)
    inverse_F = 1 / (w_release + w_shortfall)
    return inverse_F, w_shortfall * inverse_F, w_release * inverse_F


@inlined
def b_u(work: Work, m: int, t: int) -> Lanes:
    """What the minimum adds to the right-hand side of u."""
    _, to_slack, to_f = pivot(work, m, t)
    return to_slack * _aim(work, m, t) + to_f * _f_gradient(work, m, t)


@inlined
def step(work: Work, m: int, t: int, du: Lanes) -> None:
    inverse_F, to_slack, to_f = pivot(work, m, t)
    own = (_aim(work, m, t) - _f_gradient(work, m, t)) * inverse_F
    work.ds[work.release + m, t] = own + to_slack * du + work.p_release[m, t]
    if work.shortfalls:
        work.ds[work.shortfall + m, t] = own - to_f * du


@inlined
def _aim(work: Work, m: int, t: int) -> Lanes:
    return work.y[work.release + m, t] - weight(work, work.release + m, t) * work.p_release[m, t]


@inlined
def _f_gradient(work: Work, m: int, t: int) -> Lanes:
    return work.f_price[t] - work.y[work.shortfall + m, t] if work.shortfalls else 0.0
