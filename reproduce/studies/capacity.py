"""Measure how far the optimal schedules generate above installed capacity, and what a cap would cost.

The paper's model limits each plant's discharge, but not its generation.
"""

import numpy as np
import pandas as pd

import ltgs
from reproduce.exhibit import COST_RTOL, COUNT_RTOL, EXACT, Table
from reproduce.number_formats import as_range
from reproduce.solver_runs import RUN_COLUMNS, SIX_RUNS, Runs, cost

_AT_CAP = 1 - 1e-4  # a plant is at its cap if it generates at least this share of its capacity


def table(runs: Runs) -> Table:
    rows = []
    for (case, period), result in zip(SIX_RUNS, runs.solve_six("newton"), strict=True):
        share = result.array("generation_mw") / result.problem.plants.capacity_mw
        rows.append(
            {
                "Case": case.title(),
                "Period": period,
                "Plants": (share > 1).any(axis=0).sum(),
                "Plant-months, %": 100 * (share > 1).mean(),
                "Highest output, % of capacity": 100 * share.max(),
            }
        )
    note = "In `newton`'s schedules. The paper's model does not cap generation; the next section tries a cap."
    title, tolerances = "Generation above installed capacity", {"Plant-months, %": COUNT_RTOL}
    return Table(title, pd.DataFrame(rows), note, keys=RUN_COLUMNS, tolerances=tolerances)


def _mean_total(result: ltgs.Result, name: str) -> float:
    """Sum a quantity over the plants, and average it over the months."""
    return result.array(name).sum(axis=1).mean()


def _round(value: float, decimals: int) -> float:
    return np.round(value, decimals) + 0.0  # adding 0.0 turns -0.0 into 0.0


def capped_table(runs: Runs) -> Table:
    rows = []
    for (case, period), uncapped in zip(SIX_RUNS, runs.solve_six("newton"), strict=True):
        capped = ltgs.solve(uncapped.problem.replace(cap_generation=True))
        at_cap = capped.array("generation_mw") >= _AT_CAP * uncapped.problem.plants.capacity_mw
        hydro_lost_mw = _mean_total(uncapped, "generation_mw") - _mean_total(capped, "generation_mw")
        extra_spill_m3s = _mean_total(capped, "spill_m3s") - _mean_total(uncapped, "spill_m3s")
        rows.append(
            {
                "Case": case.title(),
                "Period": period,
                "Status": capped.status,
                "Cost": cost(uncapped),
                "Cost, capped": cost(capped),
                "Rise, %": _round(100 * (cost(capped) / cost(uncapped) - 1), 3),
                "Plant-months at the cap, %": 100 * at_cap.mean(),
                "Hydro lost, MW": _round(hydro_lost_mw, 1),
                "More spill, m³/s": _round(extra_spill_m3s, 1),
            }
        )
    frame = pd.DataFrame(rows)
    rise = {period: as_range(group["Rise, %"]) for period, group in frame.groupby("Period")}
    note = (
        "The same runs by `newton`, with `cap_generation`: no plant may exceed its installed capacity. "
        f"The cost rises by {rise['dry']}% in the dry period and by {rise['wet']}% in the wet one. "
        "Hydro and spill are summed over the plants and averaged over the months."
    )
    tolerances = {"Status": EXACT, "Cost, capped": COST_RTOL}
    return Table(
        "What capping generation at capacity costs", frame, note, keys=RUN_COLUMNS, tolerances=tolerances
    )
