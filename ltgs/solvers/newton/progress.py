"""Detecting that the iteration cycles or has stalled: "When the iteration makes no progress" in algorithm.md.

Mehrotra's rule lets the barrier parameter μ rise as well as fall, so nothing stops its iterates from cycling.
As in Nocedal, Wächter and Waltz (2009), the rule is followed only while a measure of error keeps falling.
Otherwise the iteration turns *monotone*: it solves the barrier problem of one fixed μ before it lowers μ.
"""

import math

FEASIBLE = 1e-9  # a primal infeasibility up to this counts as none
_PATIENCE = 8  # μ is fixed once this many iterations in a row fail to lower the least error by a tenth
_TINY_STEP = 1e-3
_MOST_TINY_STEPS = 3  # this many steps in a row, each shorter than `_TINY_STEP`, are a stall
_WINDOW = 20  # within this many iterations, the primal infeasibility has to change by a tenth


class Stalled(Exception):
    """The iteration cannot go on from this point. The message gives the reason."""


class Progress:
    """Watches the iterates that follow one starting point."""

    def __init__(self, most_idle_iterations: float) -> None:
        self.most_idle_iterations = most_idle_iterations  # more in a row without progress are a stall
        self.least_error, self.iterations_since_least, self.tiny_steps = math.inf, 0, 0
        self.infeasibilities: list[float] = []
        self.target_gap = 0.0  # μ times the number of inequalities while μ is fixed, and otherwise 0

    def is_cycling(self, error: float, infeasibility: float, step_length: float) -> bool:
        """Record an iterate that is not optimal, and return whether μ must be fixed. May raise `Stalled`."""
        if not error < math.inf:
            raise Stalled("the numbers overflowed")
        self.tiny_steps = self.tiny_steps + 1 if 0 < step_length < _TINY_STEP else 0
        if self.tiny_steps == _MOST_TINY_STEPS:
            raise Stalled("the steps became too short")
        self.infeasibilities.append(infeasibility)
        if len(self.infeasibilities) > 1.5 * _WINDOW:
            recent = self.infeasibilities[-_WINDOW:]
            if min(recent) > max(FEASIBLE, 0.9 * max(recent)):
                raise Stalled("the iterates stopped approaching feasibility")
        # The monotone mode ends when the least error has halved. Outside it, a fall of 10% is progress.
        if error < (0.5 if self.target_gap else 0.9) * self.least_error:
            self.least_error, self.iterations_since_least, self.target_gap = error, 0, 0.0
            return False
        self.iterations_since_least += 1
        if self.iterations_since_least > self.most_idle_iterations:
            raise Stalled("the iterates stopped approaching an optimum")
        return self.iterations_since_least >= _PATIENCE

    def monotone_target(self, gap: float, dual_infeasibility: float, lowest: float) -> float:
        """Return the gap s·z to aim at. It is at least `lowest`.

        The target falls tenfold whenever its barrier problem is solved.
        """
        if not self.target_gap:
            self.target_gap = max(gap / 2, lowest)
        elif dual_infeasibility <= 10 * self.target_gap and gap <= 2 * self.target_gap:
            self.target_gap = max(self.target_gap / 10, lowest)
        return self.target_gap
