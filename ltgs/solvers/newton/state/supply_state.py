"""What the two models of non-hydro supply store. A problem uses one of them, and the other has no rows."""

from ltgs._jit import Batched, Floats, Integers, Part, Size
from ltgs.solvers.newton.state.inequalities import Inequalities


class QuadraticCost(Part):
    """The paper's model: one non-hydro generation g in each month, which costs a g² + b g."""

    count = Size()  # 1 if the problem uses this model
    lower = Inequalities("count")  # g >= 0

    kappa = Batched("padded_months")  # κ: the fall in the price for one more MW of hydro generation


class Offers(Part):
    """Thermal plants, deficits and links. Each is an *offer*: power between zero and a span, at a unit cost.

    supply/grid_offers.py builds them. An offer is numbered n.
    """

    count = Size()
    lower = Inequalities("count")  # power >= 0, so this slack is the power itself
    upper = Inequalities("count")  # span - power >= 0

    target = Integers("count")  # the area that receives the power
    source = Integers("count")  # the area that sends a link's power, with source > target; -1 if no link
    span = Batched("count", "padded_months")  # in MW
    cost = Batched("count", "padded_months")  # per MW over the month, discounted
    must_run_cost = Floats()  # the cost of the thermal plants' minimum generation
    typical_price = Batched("padded_months")  # sets the scale of the starting point and of the tolerances

    inverse_w = Batched("count", "padded_months")  # the rise in MW per unit rise in the price
    b = Batched("count", "padded_months")  # the right-hand side of the offer's equation
    # In these two, row a * areas + b belongs to the pair of areas a and b.
    link_factor = Batched("area_pairs", "padded_months")  # for b < a: minus the entry of L, in ρ⁻¹ = L D Lᵀ
    fall_difference = Batched("area_pairs", "padded_months")  # a's `price_fall` less b's
