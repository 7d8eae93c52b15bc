"""The result of `ltgs.bound`, and its certificate: the table of multipliers from which the bound is proved.

The table has a row per month. Its column `load` holds π, the multiplier of the demand constraint. A column
`water_ID` holds λ, the price of the water that reaches plant ID from the reservoirs above it. A chain is a
plant together with the run-of-river plants below it whose releases it alone decides. docs/bound.md has the
proof.
"""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ltgs.io.faults import Faults
from ltgs.io.paths import user_path
from ltgs.io.result_folders import write_report
from ltgs.io.size_limits import MAGNITUDE
from ltgs.io.tables import Items, SeriesSchema, read_table
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.proof import Multipliers, Proof
from ltgs.model.problem import Problem
from ltgs.result import Result
from ltgs.version import __version__

_SIGNIFICANT_DIGITS = 8


@dataclass(frozen=True, repr=False)
class Bound:
    """A proof that no feasible schedule costs less than `lower_bound`.

    If no feasible schedule was found, `objective`, `lower_bound` and `gap` are None. The costs and the tables
    cover the whole horizon, including any post-study months.
    """

    result: Result  # the best schedule found
    lower_bound: float | None
    multipliers: pd.DataFrame  # the certificate
    parts: pd.DataFrame  # each chain's part of the gap, the largest first
    seconds: float
    message: str = ""

    def __repr__(self) -> str:
        return f"<Bound: objective {self.objective}, lower bound {self.lower_bound}, gap {self.gap}>"

    @property
    def objective(self) -> float | None:
        return self.result.horizon_objective if self.result.feasible else None

    @property
    def gap(self) -> float | None:
        """The largest fraction of the objective that a better schedule could save."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    def summary(self) -> dict[str, Any]:
        """Return the figures of `ltgs bound --json` and `summary.json`."""
        solved = self.result.summary()
        shared = "case", "start", "months", "post_study_months", "inflow_start", "status"
        return {name: solved[name] for name in shared} | {
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "message": "; ".join(filter(None, (self.result.message, self.message))),
            "parts": self.parts.to_dict("records"),
            "version": __version__,
        }

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files of `ltgs bound --out`. Either all are written or none."""
        schedule = self.result.horizon.schedule
        tables = {"multipliers": self.multipliers, "gap": self.parts, "schedule": schedule}
        write_report(folder, self.summary(), tables, {}, kind="bound")


def as_table(problem: Problem, chains: list[Chain], multipliers: Multipliers) -> pd.DataFrame:
    """Return the certificate of these multipliers.

    The numbers are rounded to keep the file short, and clipped to the largest that a table may hold. The
    bound is proved from this table, so that reading it back gives the same bound.
    """
    buyers = _water_columns(problem, chains)
    values = np.c_[multipliers.load, multipliers.water[:, list(buyers.values())]].clip(-MAGNITUDE, MAGNITUDE)
    table = pd.DataFrame(values, columns=["load", *buyers]).map(
        lambda value: float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
    )
    return table.set_axis(pd.Index(problem.dates.astype(str), name="month")).reset_index()


def from_table(problem: Problem, chains: list[Chain], source: Any) -> Multipliers:
    """Read a certificate from a DataFrame, a file, or the folder that holds multipliers.csv."""
    if isinstance(source, str | os.PathLike):
        source = user_path("multipliers", source)
        source = source / "multipliers.csv" if os.path.isdir(source) else source
    buyers, faults = _water_columns(problem, chains), Faults()
    schema = SeriesSchema("multipliers", Items("column", ["load", *buyers]), "the multipliers")
    with faults.caught():
        if series := read_table(source, schema, faults, decimal=".").series:
            values = series.cut(problem.start, problem.months)
    faults.raise_any()
    water = np.zeros(problem.inflow_m3s.shape)
    water[:, list(buyers.values())] = values[:, 1:]
    return Multipliers(values[:, 0], water)


def _water_columns(problem: Problem, chains: list[Chain]) -> dict[str, int]:
    """Return {column name: plant index} for the first plant of each chain with a reservoir above it."""
    buyers = sorted(chain.plants[0] for chain in chains if chain.buys)
    return {f"water_{problem.plants.ids[plant]}": plant for plant in buyers}


def gap_parts(result: Result, chains: list[Chain], multipliers: Multipliers, proof: Proof) -> pd.DataFrame:
    """Split the gap among the chains. Return the columns `plants`, `names` and `gap`, the largest gap first.

    A chain's part is the most that it could earn at these multipliers, less what it earns in the schedule.
    The rest of the gap is in a row named "the load". Each part is a fraction of the objective.
    """
    problem, cost, generation = result.problem, result.objective or 0.0, result.array("generation_mw")
    # The release above the natural flow, which docs/bound.md calls z. Its shape is (months, plants).
    z = result.array("discharge_m3s") + result.array("spill_m3s") - problem.natural_inflow_m3s
    rows = []
    for chain, most_earned in zip(chains, proof.earned, strict=True):
        first_plant = chain.plants[0]
        buying_price, selling_price = multipliers.of(chain)
        received = z[:, [above.plants[0] for above in chains if above.below == first_plant]].sum(axis=1)
        power_revenue = multipliers.load @ generation[:, chain.plants].sum(axis=1)
        earned = power_revenue + selling_price @ z[:, first_plant] - buying_price @ received
        ids = ", ".join(problem.plants.ids[plant] for plant in chain.plants)
        names = ", ".join(problem.plants.names[plant] for plant in chain.plants)
        rows.append((ids, names, most_earned - earned))
    remainder = cost - proof.load.sum() + proof.earned.sum() - sum(part for _, _, part in rows)
    table = pd.DataFrame([*rows, ("", "the load", remainder)], columns=["plants", "names", "gap"])
    return table.assign(gap=table["gap"] / cost).sort_values("gap", ascending=False, ignore_index=True)
