"""Branches of a scenario tree that are taken from the historical record, and so keep its long droughts.

A stretch is a run of the record's natural flows that is as long as the horizon, and starts in the same month
of the year. The inflow energy is the sum of the plants' natural flows, each times its plant's productivity.
See docs/trees.md.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ltgs.errors import InputError
from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.stored_energy import mean_productivity
from ltgs.operation.forecasts import inflow_dates, record_for_fitting
from ltgs.operation.inflow_model import Autoregression, calendar
from ltgs.operation.tree_layout import Split

log = logging.getLogger(__name__)

_RANKED_MONTHS = 24  # stretches are ranked by the energy of this many coming months
_LEAST_STRETCHES = 3  # with fewer outside the months being planned, the whole record is used
_MAX_SCALE = 4  # a flow is multiplied or divided by at most this, since a forecast may be nearly 0


class HistoryBranches:
    """Takes stretches from a record of natural flows, which has NaN in the months that must not be used.

    The forecasts of the `model` condition them on the latest flows. If it is None, they are used as they are.
    """

    def __init__(self, record: Series, model: Autoregression | None) -> None:
        self._record, self._model = record, model
        self._warnings: set[str] = set()
        if model is None:
            self._warn("the record is too short to fit forecasts, so the branches ignore the latest flows")

    def draw(
        self, problem: Problem, splits: Sequence[Split], random: np.random.Generator
    ) -> Iterator[tuple[Array, Array]]:
        """Yield the branches of each split, as `tree_layout.assemble_tree` takes them."""
        rows, record = self._stretch_rows(problem)
        productivity = mean_productivity(problem.plants)
        latest, parent_stretches = problem.natural_inflow_m3s[:1], [-1]  # the root follows no stretch
        for first, end, count in splits:
            if count > len(rows):
                self._warn(f"the record has {len(rows)} stretches, so no node has more branches than that")
            start, months = str(problem.dates[first]), max(end - first, _RANKED_MONTHS)
            flows = record[rows[:, first : first + months]]  # (stretches, months, plants)
            then = self._forecasts(start, flows.shape[1], record[rows[:, first - 1]])
            branches, probabilities, stretches = [], [], []
            forecasts = self._forecasts(start, flows.shape[1], latest)
            for now, own in zip(forecasts, parent_stretches, strict=True):
                ratio = np.divide(np.maximum(now, 0), then, out=np.ones_like(then), where=then > 0)
                scaled = np.where(flows > 0, flows * ratio.clip(1 / _MAX_SCALE, _MAX_SCALE), flows)
                energy = scaled[:, :_RANKED_MONTHS].sum(axis=1) @ productivity
                strata = _strata(np.argsort(energy, kind="stable"), min(count, len(rows)))
                # A parent's own stretch stands for its stratum, so that a drought goes on through a split.
                chosen = [own if own in stratum else int(random.choice(stratum)) for stratum in strata]
                branches.append(scaled[chosen, : end - first])
                probabilities += [len(stratum) / len(rows) for stratum in strata]
                stretches += chosen
            all_branches = np.concatenate(branches)
            latest, parent_stretches = all_branches[:, -1], stretches
            yield all_branches, np.array(probabilities)

    def _forecasts(self, start: str, months: int, latest: Array) -> Array:
        """Return the forecast that follows each row of flows, in the shape (rows, months, plants)."""
        if self._model is None:
            return np.ones((len(latest), months, latest.shape[1]))
        return np.array([self._model.forecast(start, months, flows) for flows in latest])

    def _stretch_rows(self, problem: Problem) -> tuple[np.ndarray, Array]:
        """Return the rows of each stretch, in the shape (stretches, months), and the flows they refer to."""
        record = self._record
        rows = _complete_stretches(record, problem)
        rows = rows[record.dates[rows[:, 0]] != inflow_dates(problem, 1)[0]]  # that one is the real future
        if len(rows) < _LEAST_STRETCHES:
            record = replace(record_for_fitting(problem, 0), wraps=True)
            if len(rows := _complete_stretches(record, problem)) < 2:
                raise InputError(
                    f"{record.source}: too short for historical branches, which need the month of the year "
                    f"of {problem.start} in two years or more; draw the tree from the inflow model instead"
                )
            self._warn(
                f"the record has too few stretches of {problem.months} months besides those being planned, "
                "so the branches may include those, and go on from the record's end to its start"
            )
        return rows, record.values

    def _warn(self, message: str) -> None:
        """Log each warning once, however many trees are drawn."""
        if message not in self._warnings:
            self._warnings.add(message)
            log.warning("warning: %s: %s", self._record.source, message)


def _complete_stretches(record: Series, problem: Problem) -> np.ndarray:
    """Return the rows of the stretches that have no NaN."""
    same_month = calendar(record.start, len(record.values)) == calendar(problem.start, 1)
    starts = [start for start in record.dates[same_month].astype(str) if record.covers(start, problem.months)]
    rows = np.array([record.rows(start, problem.months) for start in starts], int).reshape(-1, problem.months)
    return rows[~np.isnan(record.values.sum(axis=1)[rows]).any(axis=1)]


def _strata(ranked: np.ndarray, count: int) -> list[np.ndarray]:
    """Split the ranked stretches into `count` groups, whose sizes differ by at most one."""
    return np.split(ranked, np.arange(1, count) * len(ranked) // count)
