"""The paper's supply: in each month one non-hydro generation g, at the cost Ψ(g) = a g² + b g.

Each kernel is a step of docs/algorithm.md: the plants' part from `iterate` or `direction`, and g's and e's.
"""

from ltgs._jit import Lanes, inlined, kernel, largest, total, where
from ltgs.model.production import Cost, marginal_cost, monthly_cost, thermal_mw
from ltgs.solvers.newton import direction, iterate
from ltgs.solvers.newton.work import Work, real, runs, weight


@kernel
def linearize(work: Work) -> tuple[float, float]:
    """Step 2. Returns the primal and the dual infeasibility."""
    dual = 0.0
    for t in runs(work):
        g = work.s[work.thermal, t]
        residual = marginal_cost(_cost(work, t), g) - work.z[work.thermal, t] - work.z[work.surplus, t]
        dual += real(work, t, abs(residual) * g)
    primal, plants_dual = iterate.linearize_plants(work)
    return primal, total(dual) + plants_dual


@kernel
def condense(work: Work, theta: float) -> None:
    """Step 3."""
    for t in runs(work):
        work.give[0, t] = 1 / weight(work, work.surplus, t) + 1 / _g_curvature(work, t)
        work.kappa[t] = 1 / work.give[0, t]
    direction.condense_plants(work, theta, 1)
    for t in runs(work):
        work.rho[0, t] = 1 / work.give[0, t]


@kernel
def right_hand_side(work: Work, mu: float, second_order: float) -> None:
    """Steps 5 and 7. The price to begin from is what π would become if H stayed as it is."""
    direction.aim(work, mu, second_order)
    for t in runs(work):
        by_e = work.y[work.surplus, t] / weight(work, work.surplus, t)
        work.price[0, t] = work.kappa[t] * (by_e + _g_gradient(work, t) / _g_curvature(work, t))
        work.beta[0, t] = 0.0
    direction.gather_plants(work)
    direction.gather_reservoirs(work, 1)


@kernel
def slack_step(work: Work) -> None:
    """Steps 5 and 7: ds from dr."""
    direction.storage_step(work)
    for t in runs(work):
        pi = work.price[0, t] - work.price_fall[0, t]
        work.ds[work.thermal, t] = (pi - _g_gradient(work, t)) / _g_curvature(work, t)
        work.ds[work.surplus, t] = (work.y[work.surplus, t] - pi) / weight(work, work.surplus, t)
    direction.plant_step(work)


@kernel
def evaluate(work: Work) -> float:
    """Step 8: the cost on trial. The larger of g and e absorbs the error of linearizing H."""
    trial, cost = work.trial, iterate.evaluate_plants(work)
    for t in runs(work):
        g, e = trial[work.thermal, t], trial[work.surplus, t]
        error = work.D[0, t] - work.H[0, t] - (g - e)
        by_g = max((g > e) * (error > -g / 2), error > e / 2)
        trial[work.thermal, t], trial[work.surplus, t] = where(by_g, g + error, g), where(by_g, e, e - error)
        work.c[0, t] = trial[work.surplus, t]
        cost += real(work, t, monthly_cost(_cost(work, t), thermal_mw(work.D[0, t], work.H[0, t])))
    return total(cost)


@kernel
def merit_change(work: Work, mu: float) -> tuple[float, float]:
    """Step 8: the barrier function's rise from the iterate to the trial, and the cost's slope along ds."""
    rise = slope = 0.0
    for t in runs(work):
        cost, g = _cost(work, t), work.s[work.thermal, t]
        rise += real(work, t, monthly_cost(cost, work.trial[work.thermal, t]) - monthly_cost(cost, g))
        slope += real(work, t, marginal_cost(cost, g) * work.ds[work.thermal, t])
    other_rise, other_slope = iterate.merit_change(work, mu)
    return total(rise) + other_rise, total(slope) + other_slope


@kernel
def cost_without_hydro(work: Work) -> float:
    cost = 0.0
    for t in runs(work):
        cost += monthly_cost(_cost(work, t), abs(work.D[0, t]))
    return total(cost) + iterate.cost_without_release(work)


@kernel
def place(work: Work, gap: float) -> float:
    """The start's g and e. Returns the μ that makes s·z `gap` times what hydro is worth."""
    peak = worth = 0.0
    for t in runs(work):
        peak = max(peak, real(work, t, max(abs(work.D[0, t]), abs(work.H[0, t]))))
    least, price = max(0.01 * largest(peak), 1e-6), work.price
    for t in runs(work):
        price[0, t] = max(marginal_cost(_cost(work, t), max(work.D[0, t] - work.H[0, t], least)), 1e-100)
        worth += real(work, t, price[0, t] * max(work.H[0, t], least))
    mu = gap * (total(worth) + iterate.cost_without_release(work)) / (work.inequalities * work.months)
    for t in runs(work):
        shortfall, apart = work.D[0, t] - work.H[0, t], min(mu / price[0, t], 1e6 * least)
        work.trial[work.thermal, t] = max(shortfall, 0.0) + apart
        work.trial[work.surplus, t] = max(-shortfall, 0.0) + apart
    return mu


@inlined
def _cost(work: Work, t: int) -> Cost:
    return Cost(work.a * work.discount[t], work.b * work.discount[t])


@inlined
def _g_curvature(work: Work, t: int) -> Lanes:
    return 2 * _cost(work, t).quadratic + weight(work, work.thermal, t)


@inlined
def _g_gradient(work: Work, t: int) -> Lanes:
    return marginal_cost(_cost(work, t), work.s[work.thermal, t]) - work.y[work.thermal, t]
