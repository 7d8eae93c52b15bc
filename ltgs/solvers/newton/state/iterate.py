"""The points of the iteration: the current iterate, its linearization, and the point being tried next.

The unknowns have no arrays of their own. Each is known from the slack of one of its bounds: for example,
the discharge q is q_min plus the slack of q - q_min >= 0. The step numbers are those of docs/algorithm.md.
"""

from ltgs._jit import Batched, Integers, Part


class Iterate(Part):
    """The current primal-dual point, which step 1 sets."""

    s = Batched("inequalities", "padded_months")  # the slacks
    z = Batched("inequalities", "padded_months")  # the multipliers
    inverse_s = Batched("inequalities", "padded_months")
    has_cycled = Integers()  # 1 once the iteration has had to turn monotone (see progress.py), and 0 before


class Linearization(Part):
    """The residuals at the iterate, and the derivatives of each plant's generation h(r, q, u).

    A residual p is an inequality's true value c less its slack s. r is the month's mean storage, q the
    discharge and u the release. Steps 1 and 2 set these.
    """

    p_spill = Batched("plants", "padded_months")
    p_nonlinear = Batched("nonlinear", "padded_months")
    h_q = Batched("plants", "padded_months")
    h_u = Batched("plants", "padded_months")
    h_qq = Batched("plants", "padded_months")
    h_qu = Batched("plants", "padded_months")
    h_uu = Batched("plants", "padded_months")
    h_r = Batched("reservoirs", "padded_months")
    h_rq = Batched("reservoirs", "padded_months")
    h_rr = Batched("reservoirs", "padded_months")


class TrialPoint(Part):
    """The point that the line search (step 8) is trying. Once it is accepted, these describe the iterate."""

    s = Batched("inequalities", "padded_months")
    r = Batched("reservoirs", "month_boundaries")  # the storages; the first column is the initial storage
    u = Batched("plants_and_sea", "padded_months")  # the releases
    H = Batched("areas", "padded_months")  # the hydro generation
    c = Batched("nonlinear", "padded_months")  # the true values of the nonlinear inequalities
