"""The problem as the kernels read it. loading.py fills it in, and only water_loan.py changes it later.

Plants are numbered i, and reservoirs j, as in river_index.py. The names in the shapes are sizes of `Core`.
"""

import numpy as np

from ltgs._jit import Batched, Floats, Integers, Part, inlined
from ltgs.model.production import Array, Curves
from ltgs.solvers.newton.state.inequalities import MARGIN


class ProblemData(Part):
    # These depend on the plants alone. The first five are described in `RiverIndex`.
    below = Integers("plants")
    order = Integers("plants")
    reservoir = Integers("plants")
    regulated = Integers("plants")
    plant = Integers("reservoirs")
    curves = Floats(15, "plants")  # the fields of `Curves`, one under another
    r_max = Floats("plants")  # the largest storage in hm³, which a run-of-river plant always has
    discharge_range = Floats(2, "plants")  # the plant's own minimum and maximum, before monthly limits

    area = Integers("plants")
    flow_scale = Floats("plants")  # about the peak natural flow in m³/s, to which tolerances are relative
    q_min = Batched("plants", "padded_stages")  # bounds on the discharge in m³/s, at least `MARGIN` apart
    q_max = Batched("plants", "padded_stages")
    floor = Batched("reservoirs", "padded_stages")  # bounds on the closing storage in hm³
    ceiling = Batched("reservoirs", "padded_stages")
    n = Batched("plants", "padded_stages")  # the natural flow in m³/s, which includes all upstream inflows
    D = Batched("areas", "padded_stages")  # the demand in MW, less the offers' supply at their lower bounds
    rate = Batched("storage_columns")  # 1/Δ: the m³/s that carry 1 hm³ in the stage; 0 in the padding
    probability = Batched("padded_stages")  # of reaching the stage; it scales the stage's barrier
    curve_weight = Batched("padded_stages")  # the factor on the paper's cost: discount, probability and share
    cost = Floats(2)  # a and b of the paper's cost a g² + b g; zero if there are thermal plants
    power_scale = Floats()  # the peak demand in MW if there are thermal plants, and otherwise 0
    penalty_without_water = Floats()  # what the priced constraints would cost if no water were released

    def set_discharge_bounds(self, q_min: Array, q_max: Array) -> None:
        """Store bounds of the shape (plants, stages), with the lower one moved down where they coincide."""
        stages = slice(q_max.shape[1])
        self.q_min[:, stages] = np.minimum(q_min, q_max - MARGIN * self.flow_scale[:, None])
        self.q_max[:, stages] = q_max


@inlined
def curves_of(data: ProblemData, i: int) -> Curves:
    c = data.curves
    forebay = c[1, i], c[2, i], c[3, i], c[4, i], c[5, i]
    tailrace = c[6, i], c[7, i], c[8, i], c[9, i], c[10, i]
    return Curves(c[0, i], forebay, tailrace, c[11, i], c[12, i], c[13, i], c[14, i])
