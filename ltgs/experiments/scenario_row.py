"""Solve one scenario of a sweep, and reduce the result to a row.

A row is a dict of plain JSON values. A worker process sends it back, the journal (the file from which a sweep
resumes) stores it, and `Sweep` builds its tables from the rows. Every row has `status` and `message`. The row
of an optimal scenario also has monthly series, such as `thermal_mw`.
"""

from typing import Any

from ltgs.experiments.scenarios import Scenarios
from ltgs.model.costs import missed_by_plant
from ltgs.model.post_study import study_of
from ltgs.model.stored_energy import stored_energy_gwh
from ltgs.solving import solve

Row = dict[str, Any]

# An optimal scenario's row has these keys, unless an earlier version of ltgs stored the row.
ADDED_KEYS = frozenset({"areas", "costs"})
_FROM_SUMMARY = (
    "status",
    "objective",
    "horizon_objective",
    "costs",
    "iterations",
    "seconds",
    "message",
    "start",
    "inflow_start",
)


def solve_scenario(scenarios: Scenarios, index: int) -> Row:
    """Return the row of scenario `index`. An exception gives a row with the status `error`."""
    try:
        problem = scenarios.problem(index)
        result = solve(problem)
    except Exception as error:
        return error_row(f"{type(error).__name__}: {error}")
    summary = result.summary()
    row = {key: summary[key] for key in _FROM_SUMMARY}
    if result.status == "optimal" and result.evaluation:
        row["thermal_mw"] = result.evaluation.thermal_mw.tolist()
        if dispatch := result.evaluation.dispatch:
            row["deficit_mw"] = dispatch.deficit_mw.sum(axis=1).tolist()
        row["areas"] = {
            name: [months["marginal_cost_per_mwh"].tolist(), months["deficit_mw"].tolist()]
            for name, months in (result.areas.groupby("area") if dispatch else ())
        }
        row["stored_energy_gwh"] = stored_energy_gwh(problem.plants, result.array("storage_hm3")).tolist()
        if (shortfall := result.evaluation.release_shortfall_hm3) is not None:
            by_plant = zip(problem.plants.ids, missed_by_plant(study_of(problem), shortfall), strict=True)
            row["missed_releases"] = {plant: missed.tolist() for plant, missed in by_plant if missed.any()}
    return row


def error_row(message: str) -> Row:
    return {"status": "error", "message": message}
