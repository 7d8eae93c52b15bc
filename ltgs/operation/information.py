"""What a policy is told in each month of a simulation. See "What a policy knows" in docs/policies.md.

This is the only module that stands between a policy and the real inflows. Unless the forecast is `perfect`,
nothing in a `State` depends on the inflows of later months.
"""

import logging
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError, whole_number
from ltgs.model.problem import Problem, subproblem
from ltgs.model.production import Array
from ltgs.model.value_checks import check_bool
from ltgs.operation.forecasts import FORECASTS, inflow_dates, record_for_fitting
from ltgs.operation.plan_log import PlanLog
from ltgs.operation.planning import plan_within_reach
from ltgs.operation.policy import State

log = logging.getLogger(__name__)

_LEAST_MONTHS_IN_SAMPLE = 120  # a fit to a shorter record would tell too much about the simulated months


class Terms(NamedTuple):
    """The terms on which policies are compared."""

    observe: bool  # whether the month's inflow is known when it is decided
    horizon: int | None  # the months that a plan covers; None for all that remain

    @classmethod
    def checked(cls, observe: Any, horizon: Any) -> "Terms":
        check_bool("observe", observe)
        return cls(bool(observe), None if horizon is None else whole_number("horizon", horizon, 1, 10**9))


class Information:
    """Makes the states of one run. `is_in_sample` says whether the record includes the simulated months."""

    def __init__(self, problem: Problem, forecast: str, terms: Terms, plan_log: PlanLog) -> None:
        self._real, self._terms, self._plan_log = problem, terms, plan_log
        self._is_perfect, self._memory = forecast == "perfect", dict[str, Any]()
        self._fit(problem, forecast)
        record, plants = problem.case.inflow_m3s, deepcopy(problem.plants)
        before = record.values[record.dates == inflow_dates(problem, 1)[0] - 1]
        self._before_start = before[0] if len(before) else None
        is_hidden = np.isnan(self._natural_record.values)
        record = replace(record, values=np.where(is_hidden, np.nan, record.values))
        case = replace(problem.case, inflow_m3s=record, plants=plants)
        self._without_inflows = problem.replace(inflow_m3s=0.0, case=case, plants=plants)
        self._targets_hm3 = self._normal_storages() if (terms.horizon or np.inf) < problem.months else None

    def _fit(self, problem: Problem, forecast: str) -> None:
        """Fit the forecast without the simulated months or, if too few others remain, to the whole record."""
        fit = FORECASTS["par1" if self._is_perfect else forecast]
        self._natural_record, self.is_in_sample = record_for_fitting(problem, problem.study_months), False
        try:
            self._predict = fit(self._natural_record)
        except InputError:
            if len(self._natural_record.values) >= _LEAST_MONTHS_IN_SAMPLE:
                self._natural_record, self.is_in_sample = record_for_fitting(problem, 0), True
                self._predict = fit(self._natural_record)
            elif not self._is_perfect:
                raise
        if self.is_in_sample and not self._is_perfect:
            log.warning(
                "warning: %s: too little of the record lies outside the simulated months, so the inflow "
                "model is fitted to those months too",
                self._natural_record.source,
            )

    def _normal_storages(self) -> Array:
        """Return the storages of the plan for the whole horizon on the record's mean flows."""
        problem, plants = self._without_inflows, self._without_inflows.plants
        means = FORECASTS["mean"](self._natural_record)(problem.start, problem.months, None)
        plan = plan_within_reach(problem.replace(inflow_m3s=plants.incremental(means)), self._plan_log)
        storage = plan.storage_hm3 if plan else np.tile(problem.final_storage_hm3, (problem.months, 1))
        return np.clip(storage, plants.storage_min_hm3, plants.storage_max_hm3)

    def state(self, month: int, storage_hm3: Array) -> State:
        real, (observe, horizon) = self._real, self._terms
        seen = real.inflow_m3s[: month + observe].copy()
        last = seen[-1] if len(seen) else self._before_start
        months = min(horizon or real.months, real.months - month)
        changes = {"initial_storage_hm3": storage_hm3, "inflow_m3s": self._forecast(month, months, last)}
        if self._targets_hm3 is not None and month + months < real.months:
            changes["final_storage_hm3"] = self._targets_hm3[month + months - 1]
        problem = subproblem(self._without_inflows, month, months, **changes)
        last = None if last is None else last.copy()
        return State(month, storage_hm3.copy(), seen, observe, last, problem, self._memory, self._plan_log)

    def _forecast(self, month: int, months: int, last_m3s: Array | None) -> Array:
        """Return the incremental inflows of `months` months from `month`: the real ones as far as known."""
        real, plants = self._real, self._real.plants
        known = months if self._is_perfect else int(self._terms.observe)
        inflow = np.empty((months, len(plants)))
        inflow[:known] = real.inflow_m3s[month : month + known]
        if known < months:
            last_natural = None if last_m3s is None else plants.natural(last_m3s[None])[0]
            natural = self._predict(str(real.dates[month + known]), months - known, last_natural)
            inflow[known:] = plants.incremental(natural)
        return inflow
