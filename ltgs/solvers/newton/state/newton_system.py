"""The Newton system, reduced to the storages, and the direction that solves it.

The reduced system is (K + Σ ρGGᵀ) dr = b_r, with one term ρGGᵀ for each stage and area with hydro plants.
"The Newton step" in docs/algorithm.md derives it, and defines the symbols. A name that ends in `_below` is
summed over the plant and all plants downstream of it; its last row, that of the sea (a dummy plant below all
rivers), must stay zero.
"""

from ltgs._jit import Batched, Part


class NewtonSystem(Part):
    # The matrix, which step 3 sets.
    supply_slope = Batched("areas", "padded_stages")  # the rise in MW per unit rise in the price
    rho = Batched("areas", "padded_stages")  # the weight of GGᵀ; with one area it is 1/`supply_slope`
    inverse_Q = Batched("plants", "padded_stages")  # Q is the pivot that eliminates the discharge q
    dq_du = Batched("plants", "padded_stages")  # -c_u/Q: the turbined share of an extra m³/s of release
    dv_du = Batched("plants", "padded_stages")  # the share that is spilled: 1 - dq_du, without cancellation
    dq_dr = Batched("reservoirs", "padded_stages")  # -c_r/Q
    # M is a plant's 2×2 matrix in (r, u). It is stored with u in hm³ over the stage, rather than in m³/s.
    M_uu_below = Batched("plants_and_sea", "padded_stages")
    M_ru = Batched("reservoirs", "padded_stages")
    M_rr = Batched("reservoirs", "padded_stages")
    # G is the gradient of an area's hydro generation. Each area with hydro plants has a block of these rows.
    G_u_below = Batched("G_u_rows", "padded_stages")
    G_open = Batched("G_r_rows", "padded_stages")  # the entry for the stage's opening storage
    G_close = Batched("G_r_rows", "padded_stages")  # the entry for its closing storage

    # The factors L D Lᵀ of a problem with one reservoir (step 4). Larger factors have a record of their own.
    inverse_D = Batched("padded_stages")
    L = Batched("padded_stages")  # the entry that joins each stage to its parent

    # The right-hand side, which steps 5 and 7 set.
    y = Batched("inequalities", "padded_stages")  # (μ - second-order term)/s
    price = Batched("areas", "padded_stages")  # a first guess at the new price π, which the step corrects
    beta = Batched("areas", "padded_stages")  # the excess of supply at the guessed price, if dr were zero
    b_q = Batched("plants", "padded_stages")  # the right-hand side of the equation of q
    b_r = Batched("reservoirs", "storage_columns")


class Direction(Part):
    """The solution of the Newton system, which steps 5 and 7 set."""

    dr = Batched("reservoirs", "storage_columns")
    du = Batched("plants_and_sea", "padded_stages")
    price_fall = Batched("areas", "padded_stages")  # the guessed price less the new price
    ds = Batched("inequalities", "padded_stages")
    dz = Batched("inequalities", "padded_stages")
