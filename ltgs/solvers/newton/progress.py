"""Whether the iteration is getting anywhere: "When the iteration makes no progress" in docs/algorithm.md.

Mehrotra's rule lets μ rise as well as fall, so nothing stops its iterates from going round in a circle. As in
Nocedal, Wächter and Waltz (2009), the rule is followed only while a measure of error keeps falling. Otherwise
the iteration turns monotone: it solves the barrier problem of one fixed μ before it lowers μ.
"""

import math

FEASIBLE = 1e-9  # the primal infeasibility that counts as none
_PATIENCE = 8  # iterations without a new least error, after which μ is fixed
_JAMMED_LENGTH, _MOST_JAMMED_STEPS = 1e-3, 3
_WINDOW = 20  # iterations in which the primal infeasibility has to change by a tenth


class Stalled(Exception):
    """The iteration cannot go on from this point, for the reason given."""


class Progress:
    """The record of the iterates from one starting point."""

    def __init__(self) -> None:
        self.least_error, self.iterations_since_least, self.jammed_steps = math.inf, 0, 0
        self.infeasibilities: list[float] = []
        self.target_gap = 0.0  # μ times the number of inequalities while μ is fixed, or else 0

    def is_circling(self, error: float, infeasibility: float, step_length: float) -> bool:
        """Record an iterate that is not optimal, and say whether μ must be fixed. May raise `Stalled`."""
        if not error < math.inf:
            raise Stalled("the numbers overflowed")
        self.jammed_steps = self.jammed_steps + 1 if 0 < step_length < _JAMMED_LENGTH else 0
        if self.jammed_steps == _MOST_JAMMED_STEPS:
            raise Stalled("the steps became too short")
        self.infeasibilities.append(infeasibility)
        if len(self.infeasibilities) > 1.5 * _WINDOW:
            recent = self.infeasibilities[-_WINDOW:]
            if min(recent) > max(FEASIBLE, 0.9 * max(recent)):
                raise Stalled("the iterates stopped approaching feasibility")
        if error < (0.5 if self.target_gap else 0.9) * self.least_error:
            self.least_error, self.iterations_since_least, self.target_gap = error, 0, 0.0
            return False
        self.iterations_since_least += 1
        return self.iterations_since_least >= _PATIENCE

    def monotone_target(self, gap: float, dual_infeasibility: float, lowest: float) -> float:
        """The gap s·z to aim at. It falls tenfold, down to `lowest`, once its barrier problem is solved."""
        if not self.target_gap:
            self.target_gap = max(gap / 2, lowest)
        elif dual_infeasibility <= 10 * self.target_gap and gap <= 2 * self.target_gap:
            self.target_gap = max(self.target_gap / 10, lowest)
        return self.target_gap
