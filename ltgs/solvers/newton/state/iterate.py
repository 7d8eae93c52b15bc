"""The points of the iteration: the current iterate, its linearization, and the point being tried next.

The unknowns have no arrays of their own. Each is known from the slack of one of its bounds: for example,
the discharge q is q_min plus the slack of q - q_min >= 0. The step numbers are those of docs/algorithm.md.
"""

from ltgs._jit import Batched, Integers, Part


class Iterate(Part):
    """The current primal-dual point, which step 1 sets."""

    s = Batched("inequalities", "padded_stages")  # the slacks
    z = Batched("inequalities", "padded_stages")  # the multipliers
    inverse_s = Batched("inequalities", "padded_stages")
    has_cycled = Integers()  # 1 once the iteration has had to turn monotone (see progress.py), and 0 before


class Linearization(Part):
    """The residuals at the iterate, and the derivatives of each plant's generation h(r, q, u).

    A residual p is an inequality's true value c less its slack s. r is the stage's mean storage, q the
    discharge and u the release. Steps 1 and 2 set these.
    """

    p_spill = Batched("plants", "padded_stages")
    p_nonlinear = Batched("nonlinear", "padded_stages")
    h_q = Batched("plants", "padded_stages")
    h_u = Batched("plants", "padded_stages")
    h_qq = Batched("plants", "padded_stages")
    h_qu = Batched("plants", "padded_stages")
    h_uu = Batched("plants", "padded_stages")
    h_r = Batched("reservoirs", "padded_stages")
    h_rq = Batched("reservoirs", "padded_stages")
    h_rr = Batched("reservoirs", "padded_stages")


class TrialPoint(Part):
    """The point that the line search (step 8) is trying. Once it is accepted, these describe the iterate."""

    s = Batched("inequalities", "padded_stages")
    r = Batched("reservoirs", "storage_columns")  # the storages; the first column is the initial storage
    u = Batched("plants_and_sea", "padded_stages")  # the releases
    H = Batched("areas", "padded_stages")  # the hydro generation
    c = Batched("nonlinear", "padded_stages")  # the true values of the nonlinear inequalities
