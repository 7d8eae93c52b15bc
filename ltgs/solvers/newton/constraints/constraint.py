"""What an optional constraint on plants has to provide. CONTRIBUTING.md has a worked example.

The water balance and the bounds on storage, discharge and spill are built into the steps. Any other kind is a
subclass of `Constraint`, which declares its inequalities and arrays, and overrides the *hooks* at which it
adds something to a step. "Step" and the symbols refer to docs/algorithm.md.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs._jit import Integers, Lanes, Part, Size
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton.state.core import Core

PlantMask = NDArray[np.bool_]
Pair = tuple[Lanes, Lanes]
Triple = tuple[Lanes, Lanes, Lanes]


class Constraint(Part):
    """One kind of constraint. Each method's default adds nothing."""

    count = Size()  # the plants that have the constraint
    applies = Integers("plants")  # 1 for those plants, and 0 for the others
    number = Integers("plants")  # a plant's number among them, which is its row in the constraint's arrays

    @classmethod
    def plants_with(cls, problem: Problem) -> PlantMask | None:
        """Return which plants have the constraint, in the user's order, or None if no plant has it."""
        raise NotImplementedError

    @classmethod
    def other_sizes(cls, problem: Problem, count: int) -> dict[str, int]:
        """Return the value of each `Size` that the subclass adds to `count`."""
        return {}

    def load(self, work: Core, problem: Problem, positions: Any) -> None:
        """Fill in the constraint's data. Row n belongs to the plant `positions[n]` of the user's table."""

    def raise_to_hard_minimum(self, release: Array) -> None:
        """Raise `release`, of the shape (plants, padded stages), to the least that is feasible."""

    # The hooks are compiled, so a subclass marks them `@inlined`. Each is called for a plant i that has the
    # constraint, and the batch of stages from t. The argument after t is a running value, which the hook
    # returns with its own part added. Any further arguments are only read.

    def place_slacks(self, work: Core, i: int, t: int, mu: Lanes) -> Lanes:
        """Set the constraint's slacks in `work.trial.s` for a start, each above zero. Return μ unchanged."""
        return mu

    def generation_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        """Add Σ z ∂c/∂h to what the plant earns for one more MW."""
        return price

    def release_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        """Add Σ z ∂c/∂u to what the plant's inequalities pay for one more m³/s of release."""
        return price

    def storage_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        """Add Σ z ∂c/∂r to what the plant's inequalities pay for one more hm³ of closing storage."""
        return price

    def linearize(self, work: Core, i: int, t: int, infeasibility: Pair, price: Lanes) -> Pair:
        """Step 2: store the residuals, and add to the (primal, dual) infeasibility. Both must be `masked`.

        The primal one is |c - s| in m³/s. The dual one is, for each of the constraint's own unknowns, the
        size of the Lagrangian's derivative times the unknown's range. `price` is the generation price.
        """
        return infeasibility

    def condense_release(self, work: Core, i: int, t: int, terms: Triple) -> Triple:
        """Step 3, before q is eliminated: eliminate any own unknown, and add to (M_uu, h_u, h_qu)."""
        return terms

    def condense_generation(self, work: Core, i: int, t: int, terms: Pair, G_r: Lanes, G_u: Lanes) -> Pair:
        """Step 3, after q is eliminated: update (M_uu, φ), where φ scales the plant's gradient G."""
        return terms

    def storage_curvature(self, work: Core, i: int, t: int, curvature: Lanes) -> Lanes:
        """Step 4: eliminate any own unknown, and add to the closing storage's diagonal entry."""
        return curvature

    def guess_price(self, work: Core, i: int, t: int, price: Lanes, unpriced_b_q: Lanes) -> Lanes:
        """Steps 5 and 7: given a guess of the area's new price, return one of the plant's generation price.

        `unpriced_b_q` is the right-hand side of q's equation without its term price · h_q.
        """
        return price

    def recall_guessed_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        """Steps 5 and 7: return again what `guess_price` has just returned."""
        return price

    def right_hand_side(self, work: Core, i: int, t: int, b_u: Lanes, price: Lanes) -> Lanes:
        """Steps 5 and 7: add to the right-hand side of the release u. `price` is from `guess_price`."""
        return b_u

    def storage_right_hand_side(self, work: Core, i: int, t: int, b_r: Lanes) -> Lanes:
        """Steps 5 and 7: add to the right-hand side of the closing storage."""
        return b_r

    def recover_step(self, work: Core, i: int, t: int, price_fall: Lanes) -> Lanes:
        """Steps 5 and 7: set the constraint's ds from dr and du, and update the fall in the plant's price."""
        return price_fall

    def evaluate(self, work: Core, i: int, t: int, totals: Pair, r: Lanes, q: Lanes) -> Pair:
        """Step 8: update (h, cost) at the trial point, whose mean storage is r and discharge q."""
        return totals

    def merit_change(self, work: Core, i: int, t: int, change: Pair) -> Pair:
        """Step 8: add to the cost's (rise from the iterate to the trial point, slope along ds)."""
        return change

    # These three keep the final schedule feasible when water is moved. They take the single stage t.

    def least_release(self, work: Core, i: int, t: int, u: float) -> float:
        """Raise u to the release below which the constraint is violated or has a cost."""
        return u

    def least_storage(self, work: Core, i: int, t: int, r: float) -> float:
        """Raise r to the closing storage below which the constraint is violated or has a cost."""
        return r

    def permits(self, work: Core, i: int, t: int, allowed: bool, u: float, h: float, old_h: float) -> bool:
        """Return False if the plant may not change to the release u and the generation h."""
        return allowed
