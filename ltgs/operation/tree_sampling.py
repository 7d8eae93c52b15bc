"""Drawing a scenario tree of inflows, given the flows of a problem's first month. See docs/trees.md.

The branches come from the inflow model (`model_branches`) or from the record (`history_branches`). Both work
with natural flows, which include the flows of all the plants upstream.
"""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ltgs.errors import InputError, listed, suggestion, whole_number
from ltgs.io.faults import quoted
from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.model.staging import ScenarioTree
from ltgs.operation.forecasts import record_for_fitting
from ltgs.operation.history_branches import HistoryBranches
from ltgs.operation.inflow_model import Autoregression, calendar
from ltgs.operation.model_branches import ModelBranches
from ltgs.operation.survivable_flows import ROUNDING_M3S, survivable_flows
from ltgs.operation.tree_layout import assemble_tree, plan_splits

log = logging.getLogger(__name__)

SOURCES: dict[str, type[ModelBranches | HistoryBranches]] = {
    "model": ModelBranches,
    "history": HistoryBranches,
}
_MOST_SPLITS, _MOST_BRANCHES = 100, 10**18  # these only keep the count of nodes short enough to print


def parse_branches(value: Any) -> tuple[int, ...]:
    """Return the number of branches at each split, from a number, a text such as `12x3`, or a sequence."""
    counts = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, str):
        parts = [part.strip() for part in re.split("[xX×]", value)]
        counts = [int(part) if re.fullmatch("[0-9]{1,18}", part) else part for part in parts]
    elif not isinstance(counts, list | tuple | range):
        counts = [counts]
    if len(counts) > _MOST_SPLITS:
        raise InputError(f"branches: too large: {len(counts):,} splits, and the limit is {_MOST_SPLITS}")
    with suppress(InputError):
        if counts:
            return tuple(whole_number("branches", count, 1, _MOST_BRANCHES) for count in counts)
    raise InputError(f"branches: expected whole numbers from 1 up, as in 12 or 12x3x2, not {quoted(value)}")


def draw_tree(problem: Problem, branches: Sequence[int], seed: int, source: str = "model") -> ScenarioTree:
    """Return a tree whose root has the problem's first inflows. Its later inflows are not used."""
    branches = parse_branches(branches)
    if len(plan_splits(branches, problem.months)) < len(branches):  # it also refuses too large a tree
        log.warning(
            "warning: branches: a horizon of %d month%s has room for only %d of the splits",
            *(problem.months, "s" * (problem.months > 1), problem.months - 1),
        )
    return TreeSampler(problem, source).draw(problem, branches, seed)


class TreeSampler:
    """Draws trees from one fit to a case's record. The months of `problem` are left out of the fit.

    `draw` takes that problem or any other of the same case, such as what remains of it in a later month.
    """

    def __init__(self, problem: Problem, source: str = "model") -> None:
        if not isinstance(source, str) or source not in SOURCES:
            raise InputError(
                f"source: there is no source {quoted(source)}. {suggestion(str(source), SOURCES)}"
            )
        self._problem, self._source, self._has_warned = problem, SOURCES[source], False
        # The fit waits for the first tree that has branches, since one of a single month needs none.
        self._fitted: tuple[Series, ModelBranches | HistoryBranches] | None = None

    def draw(self, problem: Problem, branches: Sequence[int], seed: int) -> ScenarioTree:
        """Return a tree with `branches` at each split, without the splits for which there is no room."""
        if problem.stages:
            raise InputError("a tree is drawn for a chain of whole months, and this problem has stages")
        splits = plan_splits(parse_branches(branches), problem.months)
        random = np.random.default_rng(whole_number("seed", seed, 0, 2**64 - 1))
        if not splits:
            return ScenarioTree(("root",), np.array([-1]), np.ones(1), problem.inflow_m3s.copy())
        with threadpool_limits(1):  # since the rounding of BLAS depends on its number of threads
            if self._fitted is None:
                record, model = _fit(self._problem)
                self._fitted = record, self._source(record, model)
            record, source = self._fitted
            tree, month = assemble_tree(problem, list(source.draw(problem, splits, random)))
        natural, lowest = tree.inflow_m3s, _lowest_flows(record)[calendar(problem.start, problem.months)]
        np.maximum(natural[1:], lowest[month[1:]], out=natural[1:])
        raised = survivable_flows(problem, tree.parent, month, natural)
        self._warn_of_raised_flows(problem, raised - natural > ROUNDING_M3S)
        inflow = np.ascontiguousarray(problem.plants.incremental(raised))
        inflow[0] = problem.inflow_m3s[0]  # without the rounding of the two conversions
        return tree._replace(inflow_m3s=inflow)

    def _warn_of_raised_flows(self, problem: Problem, is_raised: np.ndarray) -> None:
        if is_raised.any() and not self._has_warned:
            self._has_warned = True
            log.warning(
                "warning: negative flows were raised in %d of the %d nodes, because they would have taken "
                "more water than is stored at and above these plants: %s",
                *(is_raised.any(axis=1).sum(), len(is_raised)),
                listed(np.array(problem.plants.ids)[is_raised.any(axis=0)]),
            )


def _fit(problem: Problem) -> tuple[Series, Autoregression | None]:
    """Return the record of natural flows to draw from, and its model, or None if it is too short for one."""
    record = record_for_fitting(problem, problem.months)
    with suppress(InputError):
        return record, Autoregression(record)
    record = record_for_fitting(problem, 0)
    log.warning(
        "warning: %s: the record is too short to leave out the months being planned, so the tree is drawn "
        "with some knowledge of their inflows",
        record.source,
    )
    with suppress(InputError):
        return record, Autoregression(record)
    return record, None


def _lowest_flows(record: Series) -> np.ndarray:
    """Return the least flow that may be drawn, as (12, plants): 0, or the month's lowest if negative."""
    lowest = np.zeros((12, record.values.shape[1]))
    np.fmin.at(lowest, calendar(record.start, len(record.values)), record.values)
    return lowest
