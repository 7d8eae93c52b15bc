"""The paper's supply: one non-hydro generation g in each stage, at the cost Ψ(g) = a g² + b g.

There is one area, whose surplus is e = g + H - D >= 0. `Supply` says what each kernel returns, and "The
Newton step" in docs/algorithm.md derives the formulas.
"""

from ltgs._jit import Lanes, inlined, kernel, lane_max, lane_sum, where
from ltgs.model.production import Cost, marginal_cost, monthly_cost, thermal_mw
from ltgs.solvers.newton.state.core import weight
from ltgs.solvers.newton.state.stage_layout import batches, masked
from ltgs.solvers.newton.steps import elimination, linearization, step_recovery, trial_point
from ltgs.solvers.newton.supply import Supply
from ltgs.solvers.newton.workspace import Workspace


@kernel
def cost_without_hydro(work: Workspace) -> float:
    cost = 0.0
    for t in batches(work):
        cost += monthly_cost(_weighted_cost(work, t), abs(work.data.D[0, t]))
    return lane_sum(cost) + work.data.penalty_without_water


@kernel
def place_start(work: Workspace, relative_gap: float) -> float:
    """Set g and e so that they meet the demand. Hydro's worth is its generation at the marginal cost of g."""
    D, H, price = work.data.D, work.trial.H, work.system.price
    peak = worth = 0.0
    for t in batches(work):
        peak = max(peak, masked(work, t, max(abs(D[0, t]), abs(H[0, t]))))
    least_mw = max(0.01 * lane_max(peak), 1e-6)
    for t in batches(work):
        price[0, t] = max(marginal_cost(_weighted_cost(work, t), max(D[0, t] - H[0, t], least_mw)), 1e-100)
        worth += masked(work, t, price[0, t] * max(H[0, t], least_mw))
    gap = relative_gap * (lane_sum(worth) + work.data.penalty_without_water)
    mu = gap / (work.inequalities * work.path_stages)
    for t in batches(work):
        unmet, offset = D[0, t] - H[0, t], min(mu * work.data.probability[t] / price[0, t], 1e6 * least_mw)
        work.trial.s[work.quadratic.lower, t] = max(unmet, 0.0) + offset
        work.trial.s[work.surplus, t] = max(-unmet, 0.0) + offset
    return mu


@kernel
def linearize(work: Workspace) -> tuple[float, float]:
    z, k, dual = work.iterate.z, work.quadratic.lower, 0.0
    for t in batches(work):
        g = work.iterate.s[k, t]
        residual = marginal_cost(_weighted_cost(work, t), g) - z[k, t] - z[work.surplus, t]
        dual += masked(work, t, abs(residual) * g)
    primal, plants_dual = linearization.linearize_plants(work)
    return primal, lane_sum(dual) + plants_dual


@kernel
def condense(work: Workspace, theta: float) -> None:
    """Eliminate g, which gives κ, and then the discharges, which gives ρ."""
    supply_slope = work.system.supply_slope
    for t in batches(work):
        supply_slope[0, t] = 1 / weight(work, work.surplus, t) + 1 / _g_curvature(work, t)
        work.quadratic.kappa[t] = 1 / supply_slope[0, t]
    elimination.condense_plants(work, theta, 1)
    for t in batches(work):
        work.system.rho[0, t] = 1 / supply_slope[0, t]


@kernel
def right_hand_side(work: Workspace, mu: float, second_order: float) -> None:
    """The guess at the new price is what π would become if the hydro generation H stayed as it is."""
    system = work.system
    elimination.set_y(work, mu, second_order)
    for t in batches(work):
        e_term = system.y[work.surplus, t] / weight(work, work.surplus, t)
        system.price[0, t] = work.quadratic.kappa[t] * (e_term + _g_gradient(work, t) / _g_curvature(work, t))
        system.beta[0, t] = 0.0
    elimination.plant_right_hand_sides(work)
    elimination.storage_right_hand_side(work, 1)


@kernel
def slack_step(work: Workspace) -> None:
    ds = work.direction.ds
    step_recovery.storage_step(work)
    for t in batches(work):
        new_price = work.system.price[0, t] - work.direction.price_fall[0, t]
        ds[work.quadratic.lower, t] = (new_price - _g_gradient(work, t)) / _g_curvature(work, t)
        ds[work.surplus, t] = (work.system.y[work.surplus, t] - new_price) / weight(work, work.surplus, t)
    step_recovery.plant_step(work)


@kernel
def evaluate(work: Workspace) -> float:
    """Linearizing H leaves an error in e = g + H - D. Either g or e absorbs that error."""
    trial, D, cost = work.trial, work.data.D, trial_point.evaluate_plants(work)
    for t in batches(work):
        g, e = trial.s[work.quadratic.lower, t], trial.s[work.surplus, t]
        error = D[0, t] - trial.H[0, t] - (g - e)
        # On `Lanes`, * is "and" and max is "or". g absorbs the error if g > e and g keeps over half of its
        # value, or if e would lose over half of its value.
        g_absorbs = max((g > e) * (error > -g / 2), error > e / 2)
        trial.s[work.quadratic.lower, t] = where(g_absorbs, g + error, g)
        trial.s[work.surplus, t] = trial.c[0, t] = where(g_absorbs, e, e - error)
        cost += masked(work, t, monthly_cost(_weighted_cost(work, t), thermal_mw(D[0, t], trial.H[0, t])))
    return lane_sum(cost)


@kernel
def merit_change(work: Workspace, mu: float) -> tuple[float, float]:
    k, rise, slope = work.quadratic.lower, 0.0, 0.0
    for t in batches(work):
        cost, g = _weighted_cost(work, t), work.iterate.s[k, t]
        rise += masked(work, t, monthly_cost(cost, work.trial.s[k, t]) - monthly_cost(cost, g))
        slope += masked(work, t, marginal_cost(cost, g) * work.direction.ds[k, t])
    other_rise, other_slope = trial_point.merit_change_without_supply(work, mu)
    return lane_sum(rise) + other_rise, lane_sum(slope) + other_slope


@inlined
def _weighted_cost(work: Workspace, t: int) -> Cost:
    factor = work.data.curve_weight[t]
    return Cost(work.data.cost[0] * factor, work.data.cost[1] * factor)


@inlined
def _g_curvature(work: Workspace, t: int) -> Lanes:
    """Return the barrier function's second derivative in g, which is 2a + w_g."""
    return 2 * _weighted_cost(work, t).quadratic + weight(work, work.quadratic.lower, t)


@inlined
def _g_gradient(work: Workspace, t: int) -> Lanes:
    """Return the barrier function's first derivative in g, which is Ψ'(g) - y_g."""
    k = work.quadratic.lower
    return marginal_cost(_weighted_cost(work, t), work.iterate.s[k, t]) - work.system.y[k, t]


SUPPLY = Supply(
    cost_without_hydro, place_start, linearize, condense, right_hand_side, slack_step, evaluate, merit_change
)
