"""The workspace of one solve, in the symbols of docs/algorithm.md.

Months run along the last axis, which is padded to whole runs of eight. The padding computes garbage, so
whatever sums over months, or looks a month ahead, goes through `real`.
"""

from ltgs._jit import LANES, Field, Integers, Lanes, Numbers, Record, Runs, inlined, where
from ltgs.model.production import Curves

# A barrier needs an interior. Spill may dip this far below zero, and bounds that coincide are parted
# this far, relative to the plant's flow scale: a hundredth of what the evaluator tolerates.
MARGIN = 1e-9


class Work(Record):
    months: int
    plants: int
    reservoirs: int
    kinks: int
    caps: int  # the plants, or 0
    minima: int  # the plants with a minimum release
    shortfalls: int  # the minima if they have a price, or 0
    areas: int
    ranks: int  # the areas with hydro plants, which come first
    offers: int  # thermal plants, deficits and links
    inequalities: int  # in each month
    curved: int  # the last of them, which are not linear: each area's surplus, and then the caps
    width: int  # the months and their padding
    edges: int  # a run more. Column t is the opening of month t, and so column t + 1 is its close.
    places: int  # the plants and then the sea
    rank_places: int  # a set of rows for each of the ranks
    rank_reservoirs: int
    area_pairs: int
    schedule_rows: int

    # The first row of each kind of inequality. Add to it the number of a plant, a reservoir and so on.
    q_lower: int  # q - q_min >= 0
    q_upper: int  # q_max - q >= 0
    spill: int  # v = u - q >= 0
    r_lower: int  # r - floor >= 0, at the month's close
    r_upper: int  # r_max - r >= 0, likewise
    x_lower: int  # x >= 0, at a kink
    x_upper: int  # a bound beyond any u, for where nothing else holds x down
    x_beyond: int  # x - (u - u_held) >= 0
    release: int  # u - u_min + f >= 0, at a minimum
    shortfall: int  # f >= 0
    offer_lower: int
    offer_upper: int
    thermal: int  # g >= 0, if there are no offers
    surplus: int  # e = H - D + g or the offers >= 0, in an area. Its multiplier is the price π.
    cap: int  # capacity - h >= 0

    # The problem. The plants alone decide the fields up to `minimum`, unless it has a grid or limits.
    below = Integers("plants")
    order = Integers("plants")
    reservoir = Integers("plants")  # or -1
    regulated = Integers("plants")
    plant = Integers("reservoirs")
    kink = Integers("plants")  # or -1
    kink_slope = Numbers("kinks")  # by how much h_qu drops there
    curves = Numbers(15, "plants")  # the fields of `Curves`, one under another
    r_max = Numbers("plants")
    discharge = Numbers(2, "plants")  # the plant's own least and most
    area = Integers("plants")
    minimum = Integers("plants")  # or -1
    flow_scale = Numbers("plants")
    q_min = Runs("plants", "width")  # parted from q_max
    q_max = Runs("plants", "width")
    floor = Runs("reservoirs", "width")
    ceiling = Runs("reservoirs", "width")
    capacity = Runs("caps", "width")
    cap_scale = Numbers("caps")
    u_min = Runs("minima", "width")
    f_price = Runs("width")
    n = Runs("plants", "width")
    lent = Numbers("plants")  # the inflow that `lending` has added to n, relative to the flow scale
    D = Runs("areas", "width")  # less what the offers bring at their lower bounds
    rate = Runs("edges")  # 1/Δ, and 0 in the padding
    a = Numbers()
    b = Numbers()
    discount = Runs("width")
    source = Integers("offers")  # a link's area of the higher number, or -1
    target = Integers("offers")
    span = Runs("offers", "width")
    offer_cost = Runs("offers", "width")
    must_run_cost = Numbers()
    usual_price = Runs("width")  # these two set the scale of the start and of the tolerances
    power_scale = Numbers()

    # The iterate. The slacks hold the unknowns: q, r and g are their distances from a bound.
    s = Runs("inequalities", "width")
    z = Runs("inequalities", "width")

    # Steps 1 and 2: what follows from the iterate.
    inverse_s = Runs("inequalities", "width")
    p = Runs("plants", "width")  # u - q less the spill's slack
    p_release = Runs("minima", "width")
    p_curved = Runs("curved", "width")
    h_q = Runs("plants", "width")
    h_u = Runs("plants", "width")
    h_qq = Runs("plants", "width")
    h_qu = Runs("plants", "width")
    h_uu = Runs("plants", "width")
    h_r = Runs("reservoirs", "width")
    h_rq = Runs("reservoirs", "width")
    h_rr = Runs("reservoirs", "width")
    h_x = Runs("kinks", "width")
    x_price = Runs("kinks", "width")  # the extra price of x, from `kinks.set_price`
    x_refund = Runs("kinks", "width")  # what that price pays for more u: itself beyond the kink, and 0 before
    has_circled = Integers()  # 1 from the first monotone iteration on, when corners are rounded
    kink_side = Runs("caps", "width")  # where the recent iterates were: -1 before the kink, 1 beyond it

    # Step 3: the matrix. A name that ends in `_below` is summed from the plant down to the sea.
    kappa = Runs("width")
    inverse_w = Runs("offers", "width")
    give = Runs("areas", "width")  # how much more an area's own supply gives for a rise in its price
    share = Runs("area_pairs", "width")  # row a * areas + b, for b < a: the factor of the links
    rho = Runs("areas", "width")
    inverse_Q = Runs("plants", "width")
    dq_du = Runs("plants", "width")  # -c_u/Q: the share of more release that the turbines take
    dv_du = Runs("plants", "width")  # the share that is spilled, 1 - dq_du without cancellation
    dq_dr = Runs("reservoirs", "width")  # -c_r/Q
    M_uu_below = Runs("places", "width")
    M_ru = Runs("reservoirs", "width")
    M_rr = Runs("reservoirs", "width")
    phi = Runs("caps", "width")  # the share of a change in h that the cap lets through
    G_u = Runs("caps", "width")  # a capped plant's own, before φ
    G_r = Runs("reservoirs", "width")  # likewise
    G_u_below = Runs("rank_places", "width")  # the sea's rows must stay zero
    G_open = Runs("rank_reservoirs", "width")  # G's entry for the month's opening storage
    G_close = Runs("rank_reservoirs", "width")

    # Step 4, if there is one reservoir: the factors L D Lᵀ. Any other factor has a record of its own.
    inverse_D = Runs("width")
    L = Runs("width")  # below the diagonal

    # Steps 5 and 7: a direction.
    y = Runs("inequalities", "width")
    price = Runs("areas", "width")  # a first guess at the new π
    plant_price = Runs("caps", "width")  # likewise, less the cap's multiplier
    ds_cap = Runs("caps", "width")  # the cap's ds at that guess, if dr were zero
    b_offer = Runs("offers", "width")
    b_q = Runs("plants", "width")  # the right-hand side of q's own equation
    beta = Runs("areas", "width")  # the excess of supply that the guess would bring, if dr were zero
    b_r = Runs("reservoirs", "edges")  # the right-hand side of the reduced system
    dr = Runs("reservoirs", "edges")
    du = Runs("places", "width")
    price_fall = Runs("areas", "width")  # from the guess
    fall_difference = Runs("area_pairs", "width")  # row a * areas + b: area a's price_fall less area b's
    ds = Runs("inequalities", "width")
    dz = Runs("inequalities", "width")

    # Step 8: the point on trial. Step 2 finds the accepted point here, and the schedule its r and u.
    trial = Runs("inequalities", "width")  # its slacks
    r = Runs("reservoirs", "edges")  # its first column is the initial storage
    u = Runs("places", "width")
    H = Runs("areas", "width")
    c = Runs("curved", "width")  # their true values

    # The schedule. The grid's state has one more column, `width`, on which a change is tried.
    has_surplus = Runs("width")  # 1 in the months in which some power is discarded, or else 0
    spare = Runs("areas", "edges")  # the power that an area could supply at no cost, and nobody uses
    link_room = Runs("area_pairs", "edges")  # row a * areas + b: how much more area a can send to area b
    schedule = Runs("schedule_rows", "plants")  # storages, discharges, spills and water values, by month
    prices = Runs("months", "areas")

    # Scratch, which means nothing outside the kernel that fills it.
    scratch_below = Runs("places", "width")  # the sea's row must stay zero
    scratch_edges = Runs("edges")  # and so must this one's last run
    scratch_search = Runs(2, "areas")


@inlined
def runs(work: Work) -> range:
    """The first month of each run of eight."""
    return range(0, work.months, LANES)


@inlined
def real(work: Work, t: int, values: Lanes) -> Lanes:
    """The values of the run from month t, with zero in the padding."""
    return where(work.rate[t] > 0, values, 0.0)


@inlined
def weight(work: Work, k: int, t: int) -> Lanes:
    """w = z/s of inequality k."""
    return work.z[k, t] * work.inverse_s[k, t]


@inlined
def price_at(work: Work, i: int, t: int) -> Lanes:
    """What plant i earns for a MW: its area's π, less the multiplier of its cap."""
    pi = work.z[work.surplus + work.area[i], t]
    return pi - work.z[work.cap + i, t] if work.caps else pi


@inlined
def curves_of(work: Work, i: int) -> Curves:
    c = work.curves
    forebay = c[1, i], c[2, i], c[3, i], c[4, i], c[5, i]
    tailrace = c[6, i], c[7, i], c[8, i], c[9, i], c[10, i]
    return Curves(c[0, i], forebay, tailrace, c[11, i], c[12, i], c[13, i], c[14, i])


@inlined
def mean_storage(work: Work, i: int, t: int) -> Lanes:
    j = work.reservoir[i]
    return (work.r[j, t] + work.r[j, t + 1]) / 2 if j >= 0 else work.r_max[i]


@inlined
def pass_down(work: Work, storage: Field, flow: Field) -> None:
    """flow = A δ: what the changes in storage add to each plant's release."""
    for i in range(work.places):
        for t in runs(work):
            flow[i, t] = 0.0
    for i in range(work.plants):
        j, below = work.reservoir[i], work.below[i]
        for t in runs(work):
            if j >= 0:
                flow[i, t] += (storage[j, t] - storage[j, t + 1]) * work.rate[t]
            flow[below, t] += flow[i, t]
