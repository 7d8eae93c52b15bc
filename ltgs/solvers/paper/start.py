"""Section 4.4 of the paper: the starting point, which is strictly positive but need not be feasible.

`standard_form` defines A, b and the vectors x, s, y, z and w.
"""

import numpy as np
from numpy.linalg import norm

from ltgs.model.evaluate import flow_scale_m3s
from ltgs.solvers.paper import objective
from ltgs.solvers.paper.curvature import diagonal_blocks
from ltgs.solvers.paper.normal_equations import factorize
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import Point, StandardForm

EPSILON_3, EPSILON_4 = 100.0, 10.0


def starting_point(form: StandardForm, options: Options) -> Point:
    """Return the first iterate. The constants ε₁ to ε₄ are the paper's, and c is the gradient of the cost.

    The paper's x is the least-norm solution of Ax = b, with each entry raised to at least ε₁. The midpoint
    start instead puts storage and discharge halfway between their bounds. Its spill is a tenth of each
    plant's flow scale, which is about the peak natural flow.
    """
    if options.start == "paper":
        identity = diagonal_blocks(form.free.astype(float))
        least_norm = form.At @ factorize(form, identity, options)(form.b)  # Aᵗ (A Aᵗ)⁻¹ b
        epsilon_1 = max(-least_norm.min(), EPSILON_3, norm(form.b) / 100)
        x = np.maximum(least_norm, epsilon_1)
        s = np.maximum(form.upper - x[form.bounded], epsilon_1)
    else:
        s = form.upper / 2
        x = np.concatenate((s, np.tile(flow_scale_m3s(form.problem) / 10, form.problem.stage_count)))
    c, _ = objective.derivatives(form, x, full=False)
    # No |c_j| exceeds epsilon_2, so only the last two of the paper's four cases for z and w arise.
    epsilon_2 = 1 + EPSILON_4 * norm(c)
    z, w = epsilon_2 + np.maximum(c, 0), epsilon_2 + np.maximum(-c, 0)
    return Point(x, s, np.zeros(len(form.b)), z, w[form.bounded])
