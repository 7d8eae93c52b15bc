"""The shift λ_m of section 4.3: how it compares with other rules, and where it comes from."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.variants import Setting
from ltgs.model.production import Array, level
from reproduce.exhibit import COUNT, EXACT, Table
from reproduce.runs import IPM, RUN, SIX, Runs, iterations, solved
from reproduce.studies import counts
from reproduce.studies.cross_terms import hessian_at

_VARIABLES = ("storage", "discharge", "spill")
RULES = {"shift": "The paper's shift", "uniform": "H + λI", "absolute": "Absolute values"}
UNITS = ("hm3", "m3s-month", "km3")  # of storage; a shift adds one number to entries of different units
SETTINGS = [Setting(IPM, {"curvature": rule, "storage_unit": unit}) for unit in UNITS for rule in RULES]


def iterations_to_solve(runs: Runs) -> Array:
    """In the shape (units, rules, six runs). A run that was not solved has infinity."""
    needed = [
        result.iterations if solved(result, best) else np.inf
        for six in runs.sixes(SETTINGS)
        for result, best in zip(six, runs.six("newton"), strict=True)
    ]
    return np.reshape(needed, (len(UNITS), len(RULES), -1))


def rules_table(runs: Runs) -> Table:
    rows = [
        {"Storage in": setting.options["storage_unit"], "Rule": RULES[setting.options["curvature"]]}
        | counts.row(runs, six)
        for setting, six in zip(SETTINGS, runs.sixes(SETTINGS), strict=True)
    ]
    note = (
        f"All are `{IPM}`, with `curvature` set to `shift`, `uniform` or `absolute`. With λ_m the most "
        "negative entry of the diagonal H, the paper adds 1.01 |λ_m| to "
        "the negative entries, and H + λI adds it to all. The last rule, which is ours, changes the sign of "
        f"each negative entry. {counts.KEY}"
    )
    title = "Three rules for negative curvature"
    return Table(title, pd.DataFrame(rows), note, keys=("Storage in", "Rule"), held={"Solved": EXACT})


def _source(problem: ltgs.Problem) -> dict[str, Any]:
    entries = np.einsum("iitn->itn", hessian_at(ltgs.solve(problem)))
    variable, _, plant = np.unravel_index(entries.argmin(), entries.shape)
    return {
        "Plant": problem.plants.names[plant],
        "Its MW": problem.plants.capacity_mw[plant],
        "Variable": _VARIABLES[variable],
        "Times the median": entries.min() / pd.Series(entries[entries < 0]).median(),
        "With its tailrace level": iterations(ltgs.solve(_levelled(problem, int(plant)), IPM)),
    }


def _levelled(problem: ltgs.Problem, plant: int) -> ltgs.Problem:
    plants = problem.plants
    tailrace = plants.curves.tailrace.copy()
    tailrace[:, plant] = level(tailrace[:, plant], plants.discharge_max_m3s[plant]), 0, 0, 0, 0
    return problem.replace(plants=replace(plants, curves=plants.curves._replace(tailrace=tailrace)))


def begin(runs: Runs) -> list[Callable[[], dict[str, Any]]]:
    return [runs.jobs.begin(("shift", *run), partial(_source, runs.problem(*run))) for run in SIX]


def table(runs: Runs) -> Table:
    rows = [
        {"Case": case.title(), "Period": period, "Iterations": iterations(shifted)}
        | source()
        | {"With curvature=absolute": iterations(absolute)}
        for (case, period), source, shifted, absolute in zip(
            SIX, begin(runs), runs.six(), runs.six(curvature="absolute"), strict=True
        )
    ]
    note = (
        "The paper adds 1.01 |λ_m| to every negative entry of the diagonal H, where λ_m is the most negative "
        "one. This is that entry at `newton`'s optimum, against the median of the negative ones. Spill "
        "enters the cost through the tailrace alone. The last two columns are the iterations of "
        f"`{IPM}` with that one plant's tailrace held at its level for maximum discharge, and with each "
        "negative entry replaced by its own absolute value."
    )
    held = {"Plant": EXACT, "Times the median": COUNT}
    return Table("The source of the shift", pd.DataFrame(rows), note, keys=RUN, held=held)
