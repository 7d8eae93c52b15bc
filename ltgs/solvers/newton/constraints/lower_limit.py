"""The algebra of a lower limit x - limit + f >= 0 on some quantity x of a plant.

minimum_release.py applies it to the release, and priced_floor.py to the storage. If missing the limit has a
price, the shortfall f >= 0 is an unknown with that cost. Otherwise the limit is hard, and f is a constant:
zero, relaxed by `MARGIN`. See "Lower limits" in docs/algorithm.md.

Each function returns or stores the limit's part of the hook with a like name in constraint.py.
"""

from ltgs._jit import Batched, Floats, Lanes, Size, inlined
from ltgs.solvers.newton.constraints.constraint import Constraint, Pair, Triple
from ltgs.solvers.newton.state.core import Core, weight
from ltgs.solvers.newton.state.inequalities import MARGIN, Inequalities
from ltgs.solvers.newton.state.stage_layout import masked


class LowerLimit(Constraint):
    shortfalls = Size()  # `count` if missing the limit has a price, and otherwise 0
    above = Inequalities("count")  # x - limit + f >= 0
    shortfall = Inequalities("shortfalls")  # f >= 0

    scale = Floats("count")  # the typical size of x
    limit = Batched("count", "padded_stages")
    f_price = Batched("shortfalls", "padded_stages")  # the cost of a unit of f, times the stage's weight
    p = Batched("count", "padded_stages")  # the residual c - s of the first inequality


@inlined
def place_slacks(lower: LowerLimit, work: Core, i: int, t: int, mu: Lanes, x: Lanes) -> None:
    m, s = lower.number[i], work.trial.s
    above_limit = x - lower.limit[m, t]
    if lower.shortfalls:
        offset = min(mu / lower.f_price[m, t], lower.scale[m])
        s[lower.above + m, t] = max(above_limit, 0.0) + offset
        s[lower.shortfall + m, t] = max(-above_limit, 0.0) + offset
    else:
        s[lower.above + m, t] = max(above_limit, 0.03 * lower.scale[m])


@inlined
def multiplier(lower: LowerLimit, work: Core, i: int, t: int) -> Lanes:
    return work.iterate.z[lower.above + lower.number[i], t]


@inlined
def infeasibility(lower: LowerLimit, work: Core, i: int, t: int, x: Lanes) -> Pair:
    """Store the residual. Return the primal infeasibility in the unit of x, and the dual one."""
    m, s, z, dual = lower.number[i], work.iterate.s, work.iterate.z, 0.0
    f = s[lower.shortfall + m, t] if lower.shortfalls else MARGIN * lower.scale[m]
    lower.p[m, t] = p = x - lower.limit[m, t] + f - s[lower.above + m, t]
    if lower.shortfalls:
        residual = lower.f_price[m, t] - z[lower.above + m, t] - z[lower.shortfall + m, t]
        dual = abs(residual) * max(lower.limit[m, t], f)
    return masked(work, t, abs(p)), masked(work, t, dual)


@inlined
def curvature(lower: LowerLimit, work: Core, i: int, t: int) -> Lanes:
    m = lower.number[i]
    _, to_slack, _ = _eliminate_f(lower, work, m, t)
    return to_slack * weight(work, lower.above + m, t)


@inlined
def right_hand_side(lower: LowerLimit, work: Core, i: int, t: int) -> Lanes:
    _, to_slack, to_f = _eliminate_f(lower, work, lower.number[i], t)
    b_above, f_gradient = _right_hand_terms(lower, work, lower.number[i], t)
    return to_slack * b_above + to_f * f_gradient


@inlined
def recover_step(lower: LowerLimit, work: Core, i: int, t: int, dx: Lanes) -> None:
    m, ds = lower.number[i], work.direction.ds
    inverse_pivot, to_slack, to_f = _eliminate_f(lower, work, m, t)
    b_above, f_gradient = _right_hand_terms(lower, work, m, t)
    df_at_fixed_x = (b_above - f_gradient) * inverse_pivot
    ds[lower.above + m, t] = df_at_fixed_x + to_slack * dx + lower.p[m, t]
    if lower.shortfalls:
        ds[lower.shortfall + m, t] = df_at_fixed_x - to_f * dx


@inlined
def cost(lower: LowerLimit, work: Core, i: int, t: int, x: Lanes) -> Lanes:
    """Return the cost of the least shortfall that goes with x."""
    m = lower.number[i]
    return masked(work, t, lower.f_price[m, t] * max(lower.limit[m, t] - x, 0.0)) if lower.shortfalls else 0.0


@inlined
def merit_change(lower: LowerLimit, work: Core, i: int, t: int, change: Pair) -> Pair:
    rise, slope = change
    if lower.shortfalls:
        m = lower.number[i]
        k, price = lower.shortfall + m, lower.f_price[m, t]
        rise += masked(work, t, price * (work.trial.s[k, t] - work.iterate.s[k, t]))
        slope += masked(work, t, price * work.direction.ds[k, t])
    return rise, slope


@inlined
def _eliminate_f(lower: LowerLimit, work: Core, m: int, t: int) -> Triple:
    """Return 1 over f's pivot, and the shares of a rise in x that raise the slack and lower f."""
    if not lower.shortfalls:
        return 0.0, 1.0, 0.0
    w_above, w_shortfall = weight(work, lower.above + m, t), weight(work, lower.shortfall + m, t)
    inverse_pivot = 1 / (w_above + w_shortfall)
    return inverse_pivot, w_shortfall * inverse_pivot, w_above * inverse_pivot


@inlined
def _right_hand_terms(lower: LowerLimit, work: Core, m: int, t: int) -> Pair:
    """Return y - w p of the first inequality, and the barrier function's derivative in f."""
    y, k = work.system.y, lower.above + m
    f_gradient = lower.f_price[m, t] - y[lower.shortfall + m, t] if lower.shortfalls else 0.0
    return y[k, t] - weight(work, k, t) * lower.p[m, t], f_gradient
