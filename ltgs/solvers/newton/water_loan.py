"""Lending inflow to a problem that lacks water by a rounding error.

A reservoir that starts 1e-7 hm³ under its target and has no inflow is feasible within the evaluator's
tolerance, but it has no interior for a barrier method. So it is lent the missing water, as far as that
tolerance allows. See "When the iteration makes no progress" in docs/algorithm.md.
"""

import numpy as np

from ltgs.model.evaluate import TOLERANCE
from ltgs.model.production import Array
from ltgs.solvers.newton.constraints import KINDS
from ltgs.solvers.newton.state.inequalities import MARGIN
from ltgs.solvers.newton.workspace import Workspace

# Both are relative to a plant's flow scale, which is about its peak natural flow.
_LARGEST_LOAN = 0.8 * TOLERANCE  # above the smallest lack that `validation.infeasibility` calls infeasible
_NEARLY_MET = 1e-4  # a larger shortage is not caused by rounding


class WaterLoan:
    """The inflow that has been added to a workspace's natural flows."""

    def __init__(self, work: Workspace) -> None:
        self._work = work
        self._lent: Array | None = None  # by plant, relative to its flow scale

    def lend(self) -> bool:
        """Add inflow at each plant whose release is barely too low. Return whether any was added.

        The plant gets twice its largest shortage in every stage, which puts the iterate in the interior. The
        flow is also added at every plant downstream, so the schedule violates only this plant's water
        balance.
        """
        data, stages = self._work.data, slice(self._work.stages)
        lent = np.zeros(self._work.plants) if self._lent is None else self._lent
        lack = -self._above_minimum_m3s().min(axis=1) / data.flow_scale
        loan = np.where((lack > MARGIN) & (lack < _NEARLY_MET), np.minimum(2 * lack, _LARGEST_LOAN - lent), 0)
        self._lent = lent + loan
        for i in np.flatnonzero(loan).tolist():
            data.n[self._path_to_sea(i), stages] += loan[i] * data.flow_scale[i]
        return bool(loan.max() > MARGIN)

    def take_back_unneeded(self) -> None:
        """Remove the lent water that no minimum needs, so that the schedule does not profit from it."""
        if self._lent is None:
            return
        data, above_minimum = self._work.data, self._above_minimum_m3s()
        for i in np.flatnonzero(self._lent).tolist():
            path = self._path_to_sea(i)
            unneeded = np.clip(above_minimum[path].min(axis=0), 0, self._lent[i] * data.flow_scale[i])
            data.n[path, : self._work.stages] -= unneeded
            above_minimum[path] -= unneeded

    def _above_minimum_m3s(self) -> Array:
        """Return the iterate's releases less their hard minimums, in the shape (plants, stages)."""
        work = self._work
        minimum = work.data.q_min.copy()
        for name in KINDS:
            getattr(work.constraints, name).raise_to_hard_minimum(minimum)
        return (work.trial.u[: work.plants] - minimum)[:, : work.stages]

    def _path_to_sea(self, i: int) -> list[int]:
        path = [i]
        while (below := self._work.data.below[path[-1]]) < self._work.plants:
            path.append(below)
        return path
