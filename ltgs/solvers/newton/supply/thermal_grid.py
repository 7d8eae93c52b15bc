"""Supply by thermal plants, deficits and links between areas. See "Areas" in docs/algorithm.md.

Each of these is an *offer* n: an unknown power between zero and a span, with a linear cost. Each area a has
its own surplus e and price π. `Supply` says what each kernel returns, and `Offers` has the arrays' shapes.
"""

from ltgs._jit import Field, Lanes, inlined, kernel, lane_sum, where
from ltgs.solvers.newton.state.core import weight
from ltgs.solvers.newton.state.stage_layout import batches, masked
from ltgs.solvers.newton.steps import elimination, linearization, step_recovery, trial_point
from ltgs.solvers.newton.supply import Supply
from ltgs.solvers.newton.workspace import Workspace

# The starting point is far from meeting each area's demand. A larger first gap then saves iterations.
_START_GAP_FACTOR = 10


@kernel
def cost_without_hydro(work: Workspace) -> float:
    """Estimate it as the peak demand at the typical price."""
    cost = 0.0
    for t in batches(work):
        cost += work.offers.typical_price[t] * work.data.power_scale
    return lane_sum(cost) + work.data.penalty_without_water


@kernel
def place_start(work: Workspace, relative_gap: float) -> float:
    """Place each offer and surplus about where the central path would have it at the typical price."""
    offers, s, power_scale, worth = work.offers, work.trial.s, work.data.power_scale, 0.0
    for a in range(work.areas):
        for t in batches(work):
            worth += masked(work, t, offers.typical_price[t] * max(work.trial.H[a, t], 0.01 * power_scale))
    gap = _START_GAP_FACTOR * relative_gap * (lane_sum(worth) + work.data.penalty_without_water)
    mu = gap / (work.inequalities * work.path_stages)
    for n in range(offers.count):
        is_link = offers.source[n] >= 0
        for t in batches(work):
            profit = (0.0 if is_link else offers.typical_price[t]) - offers.cost[n, t]
            span = offers.span[n, t]
            to_near_bound = span / (2 + abs(profit) * span / (mu * work.data.probability[t]))
            s[offers.lower + n, t] = where(profit > 0, span - to_near_bound, to_near_bound)
            s[offers.upper + n, t] = where(profit > 0, to_near_bound, span - to_near_bound)
    for a in range(work.areas):
        for t in batches(work):
            s[work.surplus + a, t] = min(mu * work.data.probability[t] / offers.typical_price[t], power_scale)
    return mu


@kernel
def linearize(work: Workspace) -> tuple[float, float]:
    s, z, residual_sum, dual = work.iterate.s, work.iterate.z, 0.0, 0.0
    for n in range(work.offers.count):
        lower, upper = work.offers.lower + n, work.offers.upper + n
        for t in batches(work):
            residual = _marginal_profit(work, n, t) + z[lower, t] - z[upper, t]
            dual += masked(work, t, abs(residual) * (s[lower, t] + s[upper, t]))
    for a in range(work.areas):
        for t in batches(work):
            residual_sum += masked(work, t, abs(work.linearization.p_nonlinear[a, t]))
    plants_primal, plants_dual = linearization.linearize_plants(work)
    primal = lane_sum(residual_sum) / (work.stages * work.data.power_scale)
    return max(primal, plants_primal), lane_sum(dual) + plants_dual


@kernel
def condense(work: Workspace, theta: float) -> None:
    """Eliminate the offers and discharges, and then the areas' prices, so that each area has one term ρGGᵀ.

    The prices' matrix is the diagonal `supply_slope` plus the Laplacian of the links. Its LDLᵀ factorization
    keeps the two apart, so that it only adds, and a link's huge weight cannot cancel the diagonal.
    """
    offers, system, areas = work.offers, work.system, work.areas
    diagonal, link_weight = system.supply_slope, offers.link_factor  # the weights are factored in place
    for a in range(areas):
        for t in batches(work):
            diagonal[a, t] = 1 / weight(work, work.surplus + a, t)
            for b in range(a):
                link_weight[a * areas + b, t] = 0.0
    for n in range(offers.count):
        a, b, lower, upper = offers.source[n], offers.target[n], offers.lower + n, offers.upper + n
        for t in batches(work):
            offers.inverse_w[n, t] = inverse_w = 1 / (weight(work, lower, t) + weight(work, upper, t))
            if a < 0:
                diagonal[b, t] += inverse_w
            else:
                link_weight[a * areas + b, t] = inverse_w
    elimination.condense_plants(work, theta, work.hydro_areas)
    # Factor the prices' matrix, eliminating the areas from the last to the first.
    for a in range(areas - 1, -1, -1):
        for t in batches(work):
            pivot = diagonal[a, t]
            for b in range(a):
                pivot += link_weight[a * areas + b, t]
            system.rho[a, t] = 1 / pivot
            for b in range(a - 1, -1, -1):
                offers.link_factor[a * areas + b, t] = factor = link_weight[a * areas + b, t] / pivot
                diagonal[b, t] += factor * diagonal[a, t]
                for c in range(b):
                    link_weight[b * areas + c, t] += factor * link_weight[a * areas + c, t]
    _substitute_forward(work, system.G_open, work.hydro_areas, work.reservoirs)
    _substitute_forward(work, system.G_close, work.hydro_areas, work.reservoirs)


@kernel
def right_hand_side(work: Workspace, mu: float, second_order: float) -> None:
    """The guess at the new price is π itself, so that rounding errors touch only its change."""
    offers, system = work.offers, work.system
    elimination.set_y(work, mu, second_order)
    for a in range(work.areas):
        for t in batches(work):
            system.price[a, t] = work.iterate.z[work.surplus + a, t]
            system.beta[a, t] = work.linearization.p_nonlinear[a, t] - _surplus_step(work, a, t, 0.0)
    for n in range(offers.count):
        for t in batches(work):
            b = _marginal_profit(work, n, t) + system.y[offers.lower + n, t] - system.y[offers.upper + n, t]
            offers.b[n, t] = b
            _deliver(work, system.beta, n, t, b * offers.inverse_w[n, t])
    elimination.plant_right_hand_sides(work)
    _substitute_forward(work, system.beta, work.areas, 1)
    elimination.storage_right_hand_side(work, work.hydro_areas)


@kernel
def slack_step(work: Workspace) -> None:
    offers, ds, price_fall = work.offers, work.direction.ds, work.direction.price_fall
    step_recovery.storage_step(work)
    for a in range(work.areas):
        for t in batches(work):
            _substitute_back(work, a, t)
            ds[work.surplus + a, t] = _surplus_step(work, a, t, price_fall[a, t])
    for n in range(offers.count):
        source, target = offers.source[n], offers.target[n]
        pair = target * work.areas + source
        for t in batches(work):
            profit_fall = offers.fall_difference[pair, t] if source >= 0 else price_fall[target, t]
            change = (offers.b[n, t] - profit_fall) * offers.inverse_w[n, t]
            ds[offers.lower + n, t], ds[offers.upper + n, t] = change, -change
    step_recovery.plant_step(work)


@kernel
def evaluate(work: Workspace) -> float:
    """Also store each area's true surplus."""
    offers, trial, cost = work.offers, work.trial, trial_point.evaluate_plants(work)
    for a in range(work.areas):
        for t in batches(work):
            trial.c[a, t] = trial.H[a, t] - work.data.D[a, t]
    for n in range(offers.count):
        for t in batches(work):
            power = trial.s[offers.lower + n, t]
            _deliver(work, trial.c, n, t, power)
            cost += masked(work, t, offers.cost[n, t] * power)
    for t in batches(work):
        cost += offers.must_run_cost[t]
    return lane_sum(cost)


@kernel
def merit_change(work: Workspace, mu: float) -> tuple[float, float]:
    offers, rise, slope = work.offers, 0.0, 0.0
    for n in range(offers.count):
        k = offers.lower + n
        for t in batches(work):
            rise += masked(work, t, offers.cost[n, t] * (work.trial.s[k, t] - work.iterate.s[k, t]))
            slope += masked(work, t, offers.cost[n, t] * work.direction.ds[k, t])
    other_rise, other_slope = trial_point.merit_change_without_supply(work, mu)
    return lane_sum(rise) + other_rise, lane_sum(slope) + other_slope


@inlined
def _marginal_profit(work: Workspace, n: int, t: int) -> Lanes:
    """Return what one more MW of offer n earns, less what it costs. A link buys at its source's price."""
    a, z = work.offers.source[n], work.iterate.z
    cost = z[work.surplus + a, t] if a >= 0 else work.offers.cost[n, t]
    return z[work.surplus + work.offers.target[n], t] - cost


@inlined
def _deliver(work: Workspace, by_area: Field, n: int, t: int, power: Lanes) -> None:
    """Add the power to offer n's target area and, for a link, take it from the source area."""
    by_area[work.offers.target[n], t] += power
    if work.offers.source[n] >= 0:
        by_area[work.offers.source[n], t] -= power


@inlined
def _surplus_step(work: Workspace, a: int, t: int, price_fall: Lanes) -> Lanes:
    """Return the step de in area a's surplus that goes with a fall in its price."""
    k = work.surplus + a
    return (work.system.y[k, t] - work.iterate.z[k, t] + price_fall) / weight(work, k, t)


@inlined
def _substitute_forward(work: Workspace, array: Field, areas: int, rows: int) -> None:
    """Apply the prices' L⁻¹ to an array with a block of `rows` rows for each of the first `areas` areas."""
    for a in range(areas - 1, 0, -1):
        for b in range(a):
            for row in range(rows):
                for t in batches(work):
                    factor = work.offers.link_factor[a * work.areas + b, t]
                    array[b * rows + row, t] += factor * array[a * rows + row, t]


@inlined
def _substitute_back(work: Workspace, a: int, t: int) -> None:
    """Complete area a's `price_fall` from those of the areas before it, and set its differences from them.

    A link with room turns a tiny difference in price into a large flow. So each difference has a recurrence
    of its own: subtracting two nearly equal falls would leave only their rounding errors.
    """
    fall, difference, factor = work.direction.price_fall, work.offers.fall_difference, work.offers.link_factor
    areas, own_fall = work.areas, fall[a, t]
    remainder = work.system.supply_slope[a, t] * work.system.rho[a, t]  # 1 less the sum of a's link factors
    for b in range(a):
        fall[a, t] += factor[a * areas + b, t] * fall[b, t]
        a_less_b = own_fall - remainder * fall[b, t]
        for c in range(a):
            a_less_b += factor[a * areas + c, t] * difference[c * areas + b, t]
        difference[a * areas + b, t], difference[b * areas + a, t] = a_less_b, -a_less_b


SUPPLY = Supply(
    cost_without_hydro, place_start, linearize, condense, right_hand_side, slack_step, evaluate, merit_change
)
