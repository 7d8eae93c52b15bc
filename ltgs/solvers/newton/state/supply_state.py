"""What the two models of non-hydro supply store. A problem uses one of them, and the other has no rows."""

from ltgs._jit import Batched, Integers, Part, Size
from ltgs.solvers.newton.state.inequalities import Inequalities


class QuadraticCost(Part):
    """The paper's model: one non-hydro generation g in each stage, which costs a g² + b g."""

    count = Size()  # 1 if the problem uses this model
    lower = Inequalities("count")  # g >= 0

    kappa = Batched("padded_stages")  # κ: the fall in the price for one more MW of hydro generation


class Offers(Part):
    """Thermal plants, deficits and links. Each is an *offer*: power between zero and a span, at a unit cost.

    supply/grid_offers.py builds them. An offer is numbered n.
    """

    count = Size()
    lower = Inequalities("count")  # power >= 0, so this slack is the power itself
    upper = Inequalities("count")  # span - power >= 0

    target = Integers("count")  # the area that receives the power
    source = Integers("count")  # the area that sends a link's power, with source > target; -1 if no link
    span = Batched("count", "padded_stages")  # in MW
    cost = Batched("count", "padded_stages")  # per MW over the stage, times the stage's weight
    must_run_cost = Batched("padded_stages")  # the cost of the thermal plants' minimum generation
    typical_price = Batched("padded_stages")  # sets the scale of the starting point and of the tolerances

    inverse_w = Batched("count", "padded_stages")  # the rise in MW per unit rise in the price
    b = Batched("count", "padded_stages")  # the right-hand side of the offer's equation
    # In these two, row a * areas + b belongs to the pair of areas a and b.
    link_factor = Batched("area_pairs", "padded_stages")  # for b < a: minus the entry of L, in ρ⁻¹ = L D Lᵀ
    fall_difference = Batched("area_pairs", "padded_stages")  # a's `price_fall` less b's
