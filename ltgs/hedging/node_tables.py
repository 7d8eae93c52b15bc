"""The tables of a solved scenario tree. docs/hedge.md describes their columns.

A table by node is the table of a `Result`, with a node in place of each month. Its costs, water values and
prices are conditional on reaching the node. A node's reach is the probability of reaching it from the root.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ltgs.hedging.fans import fan_table
from ltgs.hedging.foresight import sums_from_root
from ltgs.hedging.tree_solve import TreeSolve
from ltgs.model.costs import cost_parts, part_names
from ltgs.model.post_study import study_of, study_stages
from ltgs.model.production import Array
from ltgs.model.staging import ScenarioTree
from ltgs.model.stored_energy import stored_energy_gwh
from ltgs.result import table_columns
from ltgs.result.whole_months import monthly_columns

_DECISIONS = ("storage_hm3", "discharge_m3s", "spill_m3s")


class NodeTables:
    """The tables of the study's months, each built on first use. Without a schedule, they have no rows."""

    def __init__(self, solved: TreeSolve, tree: ScenarioTree | None) -> None:
        self._solved, self._tree = solved, tree
        self._rows = study_stages(solved.problem)
        self.study = study_of(solved.problem)
        self.evaluation = solved.evaluation and solved.evaluation.of_stages(self._rows)
        self._reach = self.study.stage_structure.probability

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A row per node and plant."""
        labels = {"plant": self.study.plants.ids, "name": self.study.plants.names}
        return self._by_node(table_columns.by_month(self.study, labels, self._by_plant))

    @cached_property
    def weeks(self) -> pd.DataFrame:
        """A row per week and plant. It is empty unless the first month is split."""
        values = {name: x for name, x in self._by_plant.items() if name != "storage_shortfall_hm3"}
        return pd.DataFrame(table_columns.weeks(self.study, values))

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row per node, summed over the plants and areas."""
        storage = self._of_solution("storage_hm3")
        columns = table_columns.totals(self.study, self.evaluation, storage, self._marginal_costs)
        if self.evaluation:
            columns["cost"] = columns["cost"] / self._reach
        table = self._by_node(columns)
        by_plant = self.nodes.storage_hm3.to_numpy().reshape(-1, len(self.study.plants))
        table.insert(
            len(table.columns) - 1, "stored_energy_gwh", stored_energy_gwh(self.study.plants, by_plant)
        )
        return table

    @cached_property
    def areas(self) -> pd.DataFrame:
        """A row per node and area. It is empty without thermal plants."""
        return self._by_node(table_columns.areas(self.study, self._dispatched, self._marginal_costs))

    @cached_property
    def dispatch(self) -> pd.DataFrame:
        """A row per node and thermal plant."""
        return self._by_node(table_columns.dispatch(self.study, self._dispatched))

    @cached_property
    def exchanges(self) -> pd.DataFrame:
        """A row per node and link."""
        return self._by_node(table_columns.exchanges(self.study, self._dispatched))

    @cached_property
    def costs(self) -> pd.DataFrame:
        """A row per month and part of the expected cost. The rows add up to `objective`."""
        by_stage = pd.DataFrame(table_columns.costs(self.study, self.evaluation))
        return by_stage.groupby(["month", "part"], as_index=False, sort=False).sum()

    @cached_property
    def fans(self) -> pd.DataFrame:
        """A row per month and quantity, with its mean and its percentiles over the month's nodes."""
        totals = self.totals
        names = ("stored_energy_gwh", "storage_hm3", "thermal_mw", "deficit_mw", "cost")
        series = {name: totals[name].to_numpy() for name in names if name in totals}
        if self.evaluation:
            so_far = sums_from_root(self.study, self.evaluation.cost / self._reach)
            series["cumulative_cost"] = so_far[-len(totals) :]  # of the first month's weeks, the last
        return fan_table(totals.month.to_numpy(), totals.reach_probability.to_numpy(), series)

    def _cost_totals(self) -> dict[str, float] | None:
        if self.evaluation is None:
            return None
        totals = cost_parts(self.study, self.evaluation).sum(axis=0).tolist()
        return dict(zip(part_names(self.study), totals, strict=True))

    @cached_property
    def _by_plant(self) -> dict[str, Any]:
        """The numeric columns of `nodes`, each of the shape (stages, plants), or None without a schedule."""
        evaluation = self.evaluation
        values: dict[str, Any] = {name: self._of_solution(name) for name in _DECISIONS}
        values["generation_mw"] = evaluation and evaluation.generation_mw
        values["water_value_per_hm3"] = self._of_solution("water_value_per_hm3") / self._reach[:, None]
        if self.study.release_shortfall_per_hm3 is not None:
            values["release_shortfall_hm3"] = evaluation and evaluation.release_shortfall_hm3
        if self.study.priced_floors:
            values["storage_shortfall_hm3"] = evaluation and evaluation.storage_shortfall_hm3
        return values

    def _of_solution(self, name: str) -> Array:
        known = getattr(self._solved.solution, name)
        return np.full(self.study.inflow_m3s.shape, np.nan) if known is None else np.array(known)[self._rows]

    @property
    def _dispatched(self) -> Any:
        return self.evaluation and self.evaluation.dispatch

    @cached_property
    def _marginal_costs(self) -> Array | None:
        if self.evaluation is None:
            return None
        solution = self._solved.solution
        price = solution.price_per_mw if solution.status == "optimal" else None
        if price is not None:
            price = np.reshape(price, self._solved.problem.area_demand_mw.shape)[self._rows]
        schedule = [self._by_plant[name] for name in _DECISIONS]
        return table_columns.marginal_costs(self.study, self.evaluation, schedule, price)

    def _by_node(self, by_stage: table_columns.Columns) -> pd.DataFrame:
        """Return a table of `table_columns` with any weeks joined, and with the node of each row."""
        columns, labels = monthly_columns(self.study, by_stage), self._node_labels
        repeats = len(columns["month"]) // len(labels["node"])
        labels = {name: np.repeat(values, repeats) for name, values in labels.items()}
        reach = {"reach_probability": labels.pop("reach_probability")}
        return pd.DataFrame(labels | columns | reach)

    @cached_property
    def _node_labels(self) -> table_columns.Columns:
        """The columns that identify each node of the study."""
        tree, problem = self._tree, self._solved.problem
        if tree is None or self.evaluation is None:
            tree = ScenarioTree(("",), np.array([-1]), np.ones(1), problem.inflow_m3s[:1])
        last_stages = slice(-len(tree.nodes), None)  # each node's last stage: any weeks are at the start
        names = np.array([*tree.nodes, ""], object)  # the root's parent, at -1, has no name
        labels = {
            "node": names[:-1],
            "parent": names[tree.parent],
            "month": problem.dates[last_stages].astype(str),
            "probability": tree.probability,
            "reach_probability": problem.stage_structure.probability[last_stages],
        }
        in_study = problem.stage_month[last_stages] < problem.study_months
        return {name: values[in_study] if self.evaluation else values for name, values in labels.items()}
