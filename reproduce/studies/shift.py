"""Study the paper's *shift*, its rule for making the diagonal Hessian H positive (section 4.3).

With λ_m the most negative entry of H, the shift adds 1.01 |λ_m| to every negative entry. `rules_table`
compares this with two other rules, and `table` finds the plant and the variable that set λ_m.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.method_settings import Setting
from ltgs.model.production import Array, level
from reproduce.exhibit import COUNT_RTOL, EXACT, Table
from reproduce.solver_runs import IPM, RUN_COLUMNS, SIX_RUNS, Runs, iterations, solved
from reproduce.studies import iteration_rows
from reproduce.studies.cross_terms import hessian_at

_VARIABLES = ("storage", "discharge", "spill")
RULES = {"shift": "The paper's shift", "uniform": "H + λI", "absolute": "Absolute values"}
# The unit of storage matters, because a shift adds the same number to entries that have different units.
UNITS = ("hm3", "m3s-month", "km3")
SETTINGS = [Setting(IPM, {"curvature": rule, "storage_unit": unit}) for unit in UNITS for rule in RULES]


def iterations_to_solve(runs: Runs) -> Array:
    """Return the iteration counts in the shape (units, rules, six runs), with infinity if unsolved."""
    counts = [
        result.iterations if solved(result, best) else np.inf
        for six in runs.solve_six_each(SETTINGS)
        for result, best in zip(six, runs.solve_six("newton"), strict=True)
    ]
    return np.reshape(counts, (len(UNITS), len(RULES), -1))


def rules_table(runs: Runs) -> Table:
    rows = [
        {"Storage in": setting.options["storage_unit"], "Rule": RULES[setting.options["curvature"]]}
        | iteration_rows.row(runs, six)
        for setting, six in zip(SETTINGS, runs.solve_six_each(SETTINGS), strict=True)
    ]
    note = (
        f"All are `{IPM}`, with `curvature` set to `shift`, `uniform` or `absolute`. With λ_m the most "
        "negative entry of the diagonal H, the paper adds 1.01 |λ_m| to "
        "the negative entries, and H + λI adds it to all. The last rule, which is ours, changes the sign of "
        f"each negative entry. {iteration_rows.LEGEND}"
    )
    title = "Three rules for negative curvature"
    return Table(title, pd.DataFrame(rows), note, keys=("Storage in", "Rule"), tolerances={"Solved": EXACT})


def _most_negative_entry(problem: ltgs.Problem) -> dict[str, Any]:
    """Describe the most negative diagonal entry of H at the optimum, as cells of a table row."""
    entries = np.einsum("iitn->itn", hessian_at(ltgs.solve(problem)))  # (variable, month, plant)
    variable, _, plant = np.unravel_index(entries.argmin(), entries.shape)
    return {
        "Plant": problem.plants.names[plant],
        "Its MW": problem.plants.capacity_mw[plant],
        "Variable": _VARIABLES[variable],
        "Times the median": entries.min() / pd.Series(entries[entries < 0]).median(),
        "With its tailrace level": iterations(ltgs.solve(_with_level_tailrace(problem, int(plant)), IPM)),
    }


def _with_level_tailrace(problem: ltgs.Problem, plant: int) -> ltgs.Problem:
    """Return the problem with one plant's tailrace level fixed at its value for maximum discharge."""
    plants = problem.plants
    tailrace = plants.curves.tailrace.copy()
    level_m = level(tailrace[:, plant], plants.discharge_max_m3s[plant])
    tailrace[:, plant] = level_m, 0, 0, 0, 0  # the five coefficients of a constant polynomial
    return problem.replace(plants=replace(plants, curves=plants.curves._replace(tailrace=tailrace)))


def begin(runs: Runs) -> list[Callable[[], dict[str, Any]]]:
    return [
        runs.jobs.begin(("shift", *run), partial(_most_negative_entry, runs.problem(*run)))
        for run in SIX_RUNS
    ]


def table(runs: Runs) -> Table:
    rows = [
        {"Case": case.title(), "Period": period, "Iterations": iterations(shifted)}
        | wait()
        | {"With curvature=absolute": iterations(absolute)}
        for (case, period), wait, shifted, absolute in zip(
            SIX_RUNS, begin(runs), runs.solve_six(), runs.solve_six(curvature="absolute"), strict=True
        )
    ]
    note = (
        "The paper adds 1.01 |λ_m| to every negative entry of the diagonal H, where λ_m is the most negative "
        "one. This is that entry at `newton`'s optimum, against the median of the negative ones. Spill "
        "enters the cost through the tailrace alone. The last two columns are the iterations of "
        f"`{IPM}` with that one plant's tailrace held at its level for maximum discharge, and with each "
        "negative entry replaced by its own absolute value."
    )
    tolerances = {"Plant": EXACT, "Times the median": COUNT_RTOL}
    return Table("The source of the shift", pd.DataFrame(rows), note, keys=RUN_COLUMNS, tolerances=tolerances)
