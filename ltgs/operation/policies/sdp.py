"""The policy `sdp`: stochastic dynamic programming for one reservoir, with the exact head.

The state is the storage s and the inflow's anomaly z, which follows the model of `conditional_model.py`.
Both lie on grids, and so does the intended release d. Let F_t(s, z) be the expected cost after month t, given
its closing storage and its anomaly, and let

    Q_t(s, z, d) = the month's cost + discount × F_t(closing storage, z),

for the opening storage s. With E the expectation over month t's anomaly z, given the anomaly y before it,

    F_(t-1)(s, y) = E min_d Q_t    if the month's inflow is observed, and    min_d E Q_t    if it is not.

F is linear between the storages of its grid. Limits that cannot be kept have the prices of `ltgs.hedge`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ltgs.hedging.shortfalls import shortfall_prices_per_hm3
from ltgs.model.evaluate import non_hydro_supply
from ltgs.model.limits import Limits
from ltgs.model.problem import Problem, map_monthly_fields
from ltgs.model.production import Array, generation_mw
from ltgs.operation.conditional_model import ConditionalModel
from ltgs.operation.forecasts import record_for_fitting
from ltgs.operation.inflow_model import Autoregression, calendar
from ltgs.operation.policy import Decision, Policy, State
from ltgs.solvers.option_checks import option

_LARGEST_ANOMALY = 3.5
_COST_POINTS = 401  # the month's cost is linear between this many levels of hydro generation
_RELEASES_TO_DECIDE = 2001  # the decision itself is chosen from a finer grid than F is computed on


@dataclass(frozen=True)
class Options:
    storages: int = option(101, "The points of the grid of storages.", at_least=2, below=502)
    inflows: int = option(21, "The points of the grid of inflows.", at_least=3, below=102)
    releases: int = option(61, "The points of the grid of releases.", at_least=2, below=302)


def decide(state: State, storages: int, inflows: int, releases: int) -> Decision:
    if "program" not in state.memory:
        state.memory["program"] = _DynamicProgram(state, storages, inflows, releases)
    return state.memory["program"].decide(state)


class _Month(NamedTuple):
    """The data of one month, in plain numbers. Months with equal data share their tables."""

    of_year: int
    hm3_per_m3s: float
    limits: Limits
    supply_cost: tuple[float, ...]  # of the non-hydro supply, at each level of hydro generation


class _DynamicProgram:
    """Arrays of outcomes have the shape (storages, anomalies, releases)."""

    def __init__(self, state: State, storages: int, inflows: int, releases: int) -> None:
        problem = self.first_problem = state.problem
        plants, self.observed, self.releases = problem.plants, state.observed, releases
        self.model = ConditionalModel(Autoregression(record_for_fitting(problem, 0)).lognormal_moments())
        self.storage_hm3 = np.linspace(plants.storage_min_hm3[0], plants.storage_max_hm3[0], storages)
        self.anomaly = np.linspace(-_LARGEST_ANOMALY, _LARGEST_ANOMALY, inflows)
        flows = np.linspace(0, 2, 50) * problem.bounds.discharge_max_m3s.max()
        most_mw = generation_mw(plants.curves, plants.storage_max_hm3, flows, flows).max()
        self.hydro_mw = np.linspace(0, max(most_mw, 1), _COST_POINTS)
        self.floor_price, self.release_price = shortfall_prices_per_hm3(problem)
        self.discount = (1 + problem.discount_rate) ** (-1 / 12)
        self.supply_costs: dict[str, tuple[float, ...]] = {}  # by date
        self.tables: dict[_Month, tuple[Array, Array]] = {}
        self.later_costs: dict[str, Array] = {}  # F, by date, for a horizon that ends with `last_date`
        self.last_date = ""

    def decide(self, state: State) -> Decision:
        problem = state.problem
        if str(problem.dates[-1]) != self.last_date:
            self._recur_backwards(problem)
        month, later_cost = self._month(problem, 0), self.later_costs[problem.start]
        last = state.last_inflow_m3s
        if self.observed:
            inflow, probability = problem.inflow_m3s[0], np.ones(1)
            anomaly = self.model.anomaly(month.of_year, inflow)
            later_cost = np.array([np.interp(anomaly, self.anomaly, row) for row in later_cost])
        else:
            inflow = self._inflows(month)
            before = None if last is None else self.model.anomaly(month.of_year - 1, last)
            probability = self._transitions(month, before)[0]
        wanted = self._release_grid(month, _RELEASES_TO_DECIDE)

        def expected_cost(more_hm3: float = 0.0, more_mw: float = 0.0) -> Array:
            more_m3s = more_hm3 / month.hm3_per_m3s
            cost, closing = self._outcomes(month, state.storage_hm3, inflow + more_m3s, wanted, more_mw)
            return probability @ (cost + self.discount * self._interpolate(later_cost, closing))[0]

        costs = expected_cost()
        release, least = wanted[costs.argmin()], costs.min()
        # The prices are finite differences, each over a step of its grid.
        step_hm3, step_mw = max(self.storage_hm3[1] - self.storage_hm3[0], 1e-3), self.hydro_mw[1]
        price = (
            (least - expected_cost(more_mw=step_mw).min())
            / step_mw
            / (problem.hours[0] if problem.grid else 1)
        )
        discharge = min(release, month.limits.discharge_max_m3s)
        return Decision(
            discharge,
            release - discharge,
            reserve_hm3=month.limits.storage_min_hm3,  # this may be the target of a limited horizon
            marginal_cost=price if problem.area_demand_mw.shape[1] == 1 else None,
            water_value_per_hm3=(least - expected_cost(more_hm3=step_hm3).min()) / step_hm3,
        )

    def _recur_backwards(self, problem: Problem) -> None:
        """Compute F for each month of the problem."""
        later_cost, dates = np.zeros((len(self.storage_hm3), len(self.anomaly))), problem.dates.astype(str)
        self.later_costs, self.last_date = {dates[-1]: later_cost}, dates[-1]
        for t in range(problem.months - 1, 0, -1):
            month = self._month(problem, t)
            if month not in self.tables:
                if len(self.tables) > 24:  # the months do not repeat, so their tables would only fill memory
                    self.tables.clear()
                wanted = self._release_grid(month, self.releases)
                self.tables[month] = self._outcomes(month, self.storage_hm3, self._inflows(month), wanted)
            cost, closing = self.tables[month]
            Q = cost + self.discount * self._interpolate(later_cost, closing)
            transitions = self._transitions(month, self.anomaly)
            later_cost = Q.min(axis=2) @ transitions.T if self.observed else (transitions @ Q).min(axis=2)
            self.later_costs[dates[t - 1]] = later_cost

    def _month(self, problem: Problem, t: int) -> _Month:
        if (date := str(problem.dates[t])) not in self.supply_costs:
            repeated = problem.replace(**map_monthly_fields(problem, lambda rows: rows[[t] * _COST_POINTS]))
            self.supply_costs[date] = tuple(non_hydro_supply(repeated, self.hydro_mw[:, None])[1].tolist())
        limits = Limits(*(bound.item(t) for bound in problem.bounds))
        return _Month(int(calendar(date, 1)[0]), problem.hm3_per_m3s.item(t), limits, self.supply_costs[date])

    def _inflows(self, month: _Month) -> Array:
        return self.model.flows(month.of_year, self.anomaly[:, None])[:, 0]

    def _release_grid(self, month: _Month, count: int) -> Array:
        """Return releases from the least to the most that is of use. A full reservoir may release more."""
        limits = month.limits
        return np.linspace(
            limits.discharge_min_m3s, max(limits.discharge_max_m3s, limits.release_min_m3s), count
        )

    def _transitions(self, month: _Month, before: Array | None) -> Array:
        """Return the probability of each anomaly of the month (columns), given each one before it (rows)."""
        correlation = 0.0 if before is None else self.model.correlation[month.of_year, 0]
        mean = np.zeros(1) if before is None else correlation * before
        deviation = max(np.sqrt(1 - correlation**2), (self.anomaly[1] - self.anomaly[0]) / 2)
        density = np.exp(-(((self.anomaly - mean[:, None]) / deviation) ** 2) / 2)
        return density / density.sum(axis=1, keepdims=True)

    def _outcomes(
        self, month: _Month, opening_hm3: Array, inflow_m3s: Array, wanted_m3s: Array, more_mw: float = 0.0
    ) -> tuple[Array, Array]:
        """Return the month's cost and its closing storage, as `operating_rule.operate` would settle them."""
        problem, limits, volume = self.first_problem, month.limits, month.hm3_per_m3s
        own_price = problem.release_shortfall_per_hm3
        required = max(limits.discharge_min_m3s, limits.release_min_m3s if own_price is None else 0)
        opening = opening_hm3[:, None, None]
        available = opening + volume * inflow_m3s[:, None]
        closing = np.clip(available - volume * wanted_m3s, limits.storage_min_hm3, limits.storage_max_hm3)
        closing = np.maximum(np.minimum(closing, available - volume * required), self.storage_hm3[0])
        release = (available - closing) / volume
        discharge = np.clip(release, 0, limits.discharge_max_m3s)
        hydro = generation_mw(
            problem.plants.curves, (opening + closing) / 2, discharge, np.maximum(release, 0)
        )
        if problem.cap_generation:
            hydro = np.minimum(hydro, limits.capacity_mw)
        cost = np.interp(hydro + more_mw, self.hydro_mw, month.supply_cost)
        cost += self.floor_price * np.maximum(limits.storage_min_hm3 - closing, 0)
        cost += self.release_price * volume * np.maximum(required - release, 0)
        cost += (own_price or 0) * volume * np.maximum(limits.release_min_m3s - release, 0)
        return cost, closing

    def _interpolate(self, later_cost: Array, closing_hm3: Array) -> Array:
        """Return F at the closing storage of each outcome."""
        by_anomaly = zip(closing_hm3.swapaxes(0, 1), later_cost.T, strict=True)
        return np.stack([np.interp(closing, self.storage_hm3, F) for closing, F in by_anomaly], axis=1)


POLICY = Policy("sdp", decide, Options(), most_plants=1)
