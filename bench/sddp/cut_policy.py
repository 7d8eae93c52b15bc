"""An operating policy that decides each month by the cuts of a trained SDDP.

Novomodelo simulates whole series only, from its own storages. But a trained SDDP's decision is the solution
of one month's linear program, and Novomodelo exports that program's cuts and planes. This module states the
program again, so that it can be solved at the storage that our operating rule has really left.

The program minimizes the month's thermal cost, its penalties and the future cost, subject to the water
balances, the demand, the planes that bound each plant's generation, and the cuts that bound the future cost.
"""

from typing import Any

import numpy as np
from scipy.optimize import linprog

import ltgs
from bench.sddp.case_files import Settings, prices_of
from bench.sddp.training import Training
from ltgs.model.production import Array

# The variables with an entry per plant. `added` is water that does not exist, which keeps the program
# feasible under a negative inflow. The last two are the amounts by which a limit is missed.
_BY_PLANT = ("storage", "discharge", "spill", "generation", "added", "below_discharge", "below_target")


class CutPolicy:
    """A function of the state, for `ltgs.register_policy`. It needs `observe=True`."""

    def __init__(self, problem: ltgs.Problem, settings: Settings, training: Training) -> None:
        self.problem, self.prices = problem, prices_of(problem, settings.thermal_steps)
        plants = len(problem.plants)
        self.cuts = [np.reshape(cuts, (-1, 1 + 2 * plants)) for cuts in training.cuts]
        self.planes = np.array(training.planes)
        sizes = dict.fromkeys(_BY_PLANT, plants) | {"thermal": settings.thermal_steps, "future": 1}
        ends = np.cumsum([*sizes.values()]).tolist()
        self.columns = {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)}
        self.width = ends[-1]

    def __call__(self, state: ltgs.State) -> ltgs.Decision:
        if not state.observed:
            raise ltgs.InputError("SDDP decides after seeing the month's inflow, so it needs observe=True")
        solution, _ = self.solve(state.month, state.storage_hm3, state.inflow_m3s[-1])
        return ltgs.Decision(solution["discharge"], solution["spill"], solution["storage"])

    def solve(self, month: int, opening_hm3: Array, inflow_m3s: Array) -> tuple[dict[str, Array], float]:
        """Return the optimal variables by name, and the month's cost plus the future cost."""
        problem, prices, plants = self.problem, self.prices, self.problem.plants
        one, volume, flow_out = np.eye(len(plants)), problem.hm3_per_m3s[month], plants.incidence.toarray()
        money = prices.thermal_per_mw[-1]  # the program's unit of money, which keeps its numbers moderate
        cost = self._rows(
            1,
            thermal=prices.thermal_per_mw,
            spill=prices.spill_per_m3s,
            added=prices.missing_per_m3s,
            below_discharge=prices.missing_per_m3s,
            below_target=prices.target_per_hm3,
            future=money,
        )
        water = self._rows(len(plants), storage=one / volume, discharge=flow_out, spill=flow_out, added=-one)
        target_hm3 = problem.final_storage_hm3 * (month == problem.months - 1)
        inequalities = [  # each pair (A, b) stands for A x ≤ b
            self._plane_rows(opening_hm3),
            self._cut_rows(month, inflow_m3s, money),
            (self._rows(len(plants), discharge=-one, below_discharge=-one), -plants.discharge_min_m3s),
            (self._rows(len(plants), storage=-one, below_target=-one), -target_hm3),
        ]
        lower, upper = self._rows(1, storage=plants.storage_min_hm3)[0], np.full(self.width, np.inf)
        upper[self.columns["storage"]] = plants.storage_max_hm3
        upper[self.columns["discharge"]] = plants.discharge_max_m3s
        upper[self.columns["thermal"]] = prices.step_mw
        answer = linprog(
            cost[0] / money,
            A_ub=np.vstack([rows for rows, _ in inequalities]),
            b_ub=np.concatenate([limit for _, limit in inequalities]),
            A_eq=np.vstack([water, self._rows(1, generation=1, thermal=1)]),
            b_eq=np.append(opening_hm3 / volume + inflow_m3s, problem.demand_mw[month]),
            bounds=np.column_stack([lower, upper]),
        )
        if not answer.success:
            raise RuntimeError(f"SDDP's linear program of month {month} was not solved: {answer.message}")
        return {name: answer.x[columns] for name, columns in self.columns.items()}, answer.fun * money

    def largest_disagreement(self, simulated: list[dict[str, Any]]) -> float:
        """Return the largest relative difference from Novomodelo's optimal values in its simulated months."""
        ours = [
            self.solve(each["month"], np.array(each["storage_hm3"]), np.array(each["inflow_m3s"]))[1]
            for each in simulated
        ]
        theirs = np.array([each["value"] for each in simulated])
        return float((np.abs(ours - theirs) / np.maximum(theirs, self.prices.thermal_per_mw[-1])).max())

    def _plane_rows(self, opening_hm3: Array) -> tuple[Array, Array]:
        plant = self.planes[:, 0].astype(int)
        intercept, by_storage, by_discharge, by_spill = self.planes[:, 1:].T
        own = np.eye(len(opening_hm3))[plant]
        rows = self._rows(
            len(plant),
            generation=own,
            storage=-own * by_storage[:, None] / 2,
            discharge=-own * by_discharge[:, None],
            spill=-own * by_spill[:, None],
        )
        return rows, intercept + by_storage * opening_hm3[plant] / 2

    def _cut_rows(self, month: int, inflow_m3s: Array, money: float) -> tuple[Array, Array]:
        intercept, by_storage, by_inflow = np.split(
            self.cuts[month] / money, [1, 1 + len(inflow_m3s)], axis=1
        )
        rows = self._rows(len(intercept), storage=by_storage, future=-1)
        return rows, -(intercept[:, 0] + by_inflow @ inflow_m3s)

    def _rows(self, count: int, **coefficients: Any) -> Array:
        """Return rows of the program, with the coefficients of the named variables and zeros elsewhere."""
        rows = np.zeros((count, self.width))
        for name, values in coefficients.items():
            rows[:, self.columns[name]] = values
        return rows
