"""Supply by thermal plants and links: "Areas" in docs/algorithm.md. The kernels match those of `quadratic`.

An offer n is a thermal plant, an area's deficit, or the links between two areas. The slack of its lower bound
is the power that it brings to its target.
"""

from ltgs._jit import Field, Lanes, inlined, kernel, total, where
from ltgs.solvers.newton import direction, iterate
from ltgs.solvers.newton.work import Work, real, runs, weight

_WIDER = 10  # the start is far from meeting each area's demand, and a wider gap shortens the way


@kernel
def linearize(work: Work) -> tuple[float, float]:
    """Step 2. Returns the primal and the dual infeasibility."""
    s, z, unmet, dual = work.s, work.z, 0.0, 0.0
    for n in range(work.offers):
        lower, upper = work.offer_lower + n, work.offer_upper + n
        for t in runs(work):
            residual = _margin(work, n, t) + z[lower, t] - z[upper, t]
            dual += real(work, t, abs(residual) * (s[lower, t] + s[upper, t]))
    for a in range(work.areas):
        for t in runs(work):
            unmet += real(work, t, abs(work.p_curved[a, t]))
    primal, plants_dual = iterate.linearize_plants(work)
    return max(total(unmet) / (work.months * work.power_scale), primal), total(dual) + plants_dual


@kernel
def condense(work: Work, theta: float) -> None:
    """Step 3: and then eliminate the areas from the last to the first, which leaves each its own ρGGᵀ.

    The matrix is a diagonal, `give`, plus the links' Laplacian. Kept apart, they need no subtraction.
    """
    give, joint, count = work.give, work.share, work.areas
    for a in range(count):
        for t in runs(work):
            give[a, t] = 1 / weight(work, work.surplus + a, t)
            for b in range(a):
                joint[a * count + b, t] = 0.0
    for n in range(work.offers):
        a, b, lower, upper = work.source[n], work.target[n], work.offer_lower + n, work.offer_upper + n
        for t in runs(work):
            work.inverse_w[n, t] = inverse = 1 / (weight(work, lower, t) + weight(work, upper, t))
            if a < 0:
                give[b, t] += inverse
            else:
                joint[a * count + b, t] = inverse
    direction.condense_plants(work, theta, work.ranks)
    for a in range(count - 1, -1, -1):
        for t in runs(work):
            pivot = give[a, t]
            for b in range(a):
                pivot += joint[a * count + b, t]
            work.rho[a, t] = 1 / pivot
            for b in range(a - 1, -1, -1):
                work.share[a * count + b, t] = share = joint[a * count + b, t] / pivot
                give[b, t] += share * give[a, t]
                for c in range(b):
                    joint[b * count + c, t] += share * joint[a * count + c, t]
    _hand_on(work, work.G_open, work.ranks, work.reservoirs)
    _hand_on(work, work.G_close, work.ranks, work.reservoirs)


@kernel
def right_hand_side(work: Work, mu: float, second_order: float) -> None:
    """Steps 5 and 7. The price to begin from is π itself, so that rounding touches only its change."""
    direction.aim(work, mu, second_order)
    for a in range(work.areas):
        for t in runs(work):
            work.price[a, t] = work.z[work.surplus + a, t]
            work.beta[a, t] = work.p_curved[a, t] - _de(work, a, t, 0.0)
    for n in range(work.offers):
        for t in runs(work):
            pull = _margin(work, n, t) + work.y[work.offer_lower + n, t] - work.y[work.offer_upper + n, t]
            work.b_offer[n, t] = pull
            _deliver(work, work.beta, n, t, pull * work.inverse_w[n, t])
    direction.gather_plants(work)
    _hand_on(work, work.beta, work.areas, 1)
    direction.gather_reservoirs(work, work.ranks)


@kernel
def slack_step(work: Work) -> None:
    """Steps 5 and 7: ds from dr."""
    fall = work.price_fall
    direction.storage_step(work)
    for a in range(work.areas):
        for t in runs(work):
            _substitute_back(work, a, t)
            work.ds[work.surplus + a, t] = _de(work, a, t, fall[a, t])
    for n in range(work.offers):
        a, b = work.source[n], work.target[n]
        for t in runs(work):
            lost = work.fall_difference[b * work.areas + a, t] if a >= 0 else fall[b, t]
            more = (work.b_offer[n, t] - lost) * work.inverse_w[n, t]
            work.ds[work.offer_lower + n, t], work.ds[work.offer_upper + n, t] = more, -more
    direction.plant_step(work)


@kernel
def evaluate(work: Work) -> float:
    """Step 8: the cost on trial, and each area's true surplus."""
    trial, cost = work.trial, iterate.evaluate_plants(work)
    for a in range(work.areas):
        for t in runs(work):
            work.c[a, t] = work.H[a, t] - work.D[a, t]
    for n in range(work.offers):
        for t in runs(work):
            _deliver(work, work.c, n, t, trial[work.offer_lower + n, t])
            cost += real(work, t, work.offer_cost[n, t] * trial[work.offer_lower + n, t])
    return total(cost) + work.must_run_cost


@kernel
def merit_change(work: Work, mu: float) -> tuple[float, float]:
    """Step 8: the barrier function's rise from the iterate to the trial, and the cost's slope along ds."""
    rise = slope = 0.0
    for n in range(work.offers):
        k = work.offer_lower + n
        for t in runs(work):
            rise += real(work, t, work.offer_cost[n, t] * (work.trial[k, t] - work.s[k, t]))
            slope += real(work, t, work.offer_cost[n, t] * work.ds[k, t])
    other_rise, other_slope = iterate.merit_change(work, mu)
    return total(rise) + other_rise, total(slope) + other_slope


@kernel
def cost_without_hydro(work: Work) -> float:
    """At the usual price."""
    cost = 0.0
    for t in runs(work):
        cost += work.usual_price[t] * work.power_scale
    return total(cost) + iterate.cost_without_release(work)


@kernel
def place(work: Work, gap: float) -> float:
    """The start's offers and surpluses, as they would lie at the usual price. Returns μ."""
    worth = 0.0
    for a in range(work.areas):
        for t in runs(work):
            worth += real(work, t, work.usual_price[t] * max(work.H[a, t], 0.01 * work.power_scale))
    mu = (
        _WIDER * gap * (total(worth) + iterate.cost_without_release(work)) / (work.inequalities * work.months)
    )
    for n in range(work.offers):
        for t in runs(work):
            margin = (work.source[n] < 0) * work.usual_price[t] - work.offer_cost[n, t]
            span = work.span[n, t]
            near = span / (2 + abs(margin) * span / mu)
            work.trial[work.offer_lower + n, t] = where(margin > 0, span - near, near)
            work.trial[work.offer_upper + n, t] = where(margin > 0, near, span - near)
    for a in range(work.areas):
        for t in runs(work):
            work.trial[work.surplus + a, t] = min(mu / work.usual_price[t], work.power_scale)
    return mu


@inlined
def _margin(work: Work, n: int, t: int) -> Lanes:
    """What one more MW of the offer earns, less what it costs."""
    a, z = work.source[n], work.z
    return z[work.surplus + work.target[n], t] - (z[work.surplus + a, t] if a >= 0 else work.offer_cost[n, t])


@inlined
def _deliver(work: Work, by_area: Field, n: int, t: int, power: Lanes) -> None:
    by_area[work.target[n], t] += power
    if work.source[n] >= 0:
        by_area[work.source[n], t] -= power


@inlined
def _de(work: Work, a: int, t: int, price_fall: Lanes) -> Lanes:
    k = work.surplus + a
    return (work.y[k, t] - work.z[k, t] + price_fall) / weight(work, k, t)


@inlined
def _substitute_back(work: Work, a: int, t: int) -> None:
    """Complete area a's `price_fall` from those of the areas before it, and set its differences from them.

    A link with room turns a tiny difference in price into a large flow. So each difference has a recurrence
    of its own: subtracting two nearly equal falls would leave only their rounding errors.
    """
    fall, difference, count = work.price_fall, work.fall_difference, work.areas
    own, unshared = fall[a, t], work.give[a, t] * work.rho[a, t]  # the latter is 1 less the sum of a's shares
    for b in range(a):
        fall[a, t] += work.share[a * count + b, t] * fall[b, t]
        apart = own - unshared * fall[b, t]
        for c in range(a):
            apart += work.share[a * count + c, t] * difference[c * count + b, t]
        difference[a * count + b, t], difference[b * count + a, t] = apart, -apart


@inlined
def _hand_on(work: Work, field: Field, areas: int, rows: int) -> None:
    """Forward substitution: each area passes shares of its `rows` rows on to the areas before it."""
    for a in range(areas - 1, 0, -1):
        for b in range(a):
            for row in range(rows):
                for t in runs(work):
                    field[b * rows + row, t] += work.share[a * work.areas + b, t] * field[a * rows + row, t]
