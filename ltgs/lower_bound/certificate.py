"""What `ltgs.bound` returns, and the table of multipliers that is its certificate."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ltgs.io.faults import Faults
from ltgs.io.paths import user_path
from ltgs.io.result_folders import write_report
from ltgs.io.size_limits import MAGNITUDE
from ltgs.io.tables.series import read_multipliers
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.proof import Multipliers, Proof
from ltgs.model.problem import Problem
from ltgs.result import Result
from ltgs.version import __version__

_DIGITS = 8


@dataclass(frozen=True, repr=False)
class Bound:
    """No schedule costs less than `lower_bound`. Without a feasible schedule, the figures are None.

    The costs and the tables cover the whole horizon, with any post-study months.
    """

    result: Result  # the best schedule found
    lower_bound: float | None
    multipliers: pd.DataFrame
    parts: pd.DataFrame  # of the gap, the largest first
    seconds: float
    message: str = ""

    def __repr__(self) -> str:
        return f"<Bound: objective {self.objective}, lower bound {self.lower_bound}, gap {self.gap}>"

    @property
    def objective(self) -> float | None:
        return self.result.horizon_objective if self.result.feasible else None

    @property
    def gap(self) -> float | None:
        """The share of the objective that another schedule could still save, at most."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    def summary(self) -> dict[str, Any]:
        """The figures of `ltgs bound --json` and `summary.json`."""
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
        """Write what `ltgs bound --out` writes, whole or not at all."""
        schedule = self.result.horizon.schedule
        tables = {"multipliers": self.multipliers, "gap": self.parts, "schedule": schedule}
        write_report(folder, self.summary(), tables, {}, kind="bound")


def as_table(problem: Problem, chains: list[Chain], multipliers: Multipliers) -> pd.DataFrame:
    """Rounded to keep the file short, and within what a table may hold. The proof starts from this."""
    names = _columns(problem, chains)
    values = np.c_[multipliers.load, multipliers.water[:, list(names.values())]].clip(-MAGNITUDE, MAGNITUDE)
    table = pd.DataFrame(values, columns=["load", *names]).map(lambda value: float(f"{value:.{_DIGITS}g}"))
    return table.set_axis(pd.Index(problem.dates.astype(str), name="month")).reset_index()


def from_table(problem: Problem, chains: list[Chain], source: Any) -> Multipliers:
    """From a DataFrame, a file, or the folder that holds multipliers.csv."""
    if isinstance(source, str | os.PathLike):
        source = user_path("multipliers", source)
        source = source / "multipliers.csv" if os.path.isdir(source) else source
    names, faults = _columns(problem, chains), Faults()
    with faults.caught():
        values = read_multipliers(source, ["load", *names], faults).cut(problem.start, problem.months)
    faults.raise_any()
    water = np.zeros(problem.inflow_m3s.shape)
    water[:, list(names.values())] = values[:, 1:]
    return Multipliers(values[:, 0], water)


def _columns(problem: Problem, chains: list[Chain]) -> dict[str, int]:
    buyers = sorted(chain.plants[0] for chain in chains if chain.buys)
    return {f"water_{problem.plants.ids[plant]}": plant for plant in buyers}


def gap_parts(result: Result, chains: list[Chain], multipliers: Multipliers, proof: Proof) -> pd.DataFrame:
    """By how much each chain could outearn the schedule at these prices. What is left is the load's part."""
    problem, cost, generation = result.problem, result.objective or 0.0, result.array("generation_mw")
    z = result.array("discharge_m3s") + result.array("spill_m3s") - problem.natural_inflow_m3s

    def parts() -> Iterator[tuple[str, str, float]]:
        for chain, most in zip(chains, proof.earned, strict=True):
            head, (bought, sold) = chain.plants[0], multipliers.of(chain)
            w = z[:, [above.plants[0] for above in chains if above.below == head]].sum(axis=1)
            earned = (
                multipliers.load @ generation[:, chain.plants].sum(axis=1) + sold @ z[:, head] - bought @ w
            )
            ids, names = (
                ", ".join(words[i] for i in chain.plants)
                for words in (problem.plants.ids, problem.plants.names)
            )
            yield ids, names, most - earned

    rows = list(parts())
    rows.append(("", "the load", cost - proof.load.sum() + proof.earned.sum() - sum(row[2] for row in rows)))
    table = pd.DataFrame(rows, columns=["plants", "names", "gap"])
    return table.assign(gap=table["gap"] / cost).sort_values("gap", ascending=False, ignore_index=True)
