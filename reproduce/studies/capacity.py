"""How far the optimal schedules generate above installed capacity, and what a cap changes."""

import numpy as np
import pandas as pd

import ltgs
from reproduce.exhibit import COST, COUNT, EXACT, Table, span
from reproduce.runs import RUN, SIX, Runs, cost

_AT_CAP = 1 - 1e-4  # of capacity


def table(runs: Runs) -> Table:
    rows = [
        {
            "Case": case.title(),
            "Period": period,
            "Plants": (share > 1).any(axis=0).sum(),
            "Plant-months, %": 100 * (share > 1).mean(),
            "Highest output, % of capacity": 100 * share.max(),
        }
        for (case, period), result in zip(SIX, runs.six("newton"), strict=True)
        for share in [result.array("generation_mw") / result.problem.plants.capacity_mw]
    ]
    note = "In `newton`'s schedules. The paper's model does not cap generation; the next section tries a cap."
    title, held = "Generation above installed capacity", {"Plant-months, %": COUNT}
    return Table(title, pd.DataFrame(rows), note, keys=RUN, held=held)


def capped_table(runs: Runs) -> Table:
    rows = []
    for (case, period), free in zip(SIX, runs.six("newton"), strict=True):
        capped = ltgs.solve(free.problem.replace(cap_generation=True))
        at_cap = capped.array("generation_mw") >= _AT_CAP * free.problem.plants.capacity_mw
        hydro, spill = (
            [result.array(name).sum(axis=1).mean() for result in (free, capped)]
            for name in ("generation_mw", "spill_m3s")
        )
        rows.append(
            {
                "Case": case.title(),
                "Period": period,
                "Status": capped.status,
                "Cost": cost(free),
                "Cost, capped": cost(capped),
                "Rise, %": np.round(100 * (cost(capped) / cost(free) - 1), 3) + 0.0,
                "Plant-months at the cap, %": 100 * at_cap.mean(),
                "Hydro lost, MW": np.round(hydro[0] - hydro[1], 1) + 0.0,
                "More spill, m³/s": np.round(spill[1] - spill[0], 1) + 0.0,
            }
        )
    frame = pd.DataFrame(rows)
    rise = {period: span(group["Rise, %"]) for period, group in frame.groupby("Period")}
    note = (
        "The same runs by `newton`, with `cap_generation`: no plant may exceed its installed capacity. "
        f"The cost rises by {rise['dry']}% in the dry period and by {rise['wet']}% in the wet one. "
        "Hydro and spill are summed over the plants and averaged over the months."
    )
    held = {"Status": EXACT, "Cost, capped": COST}
    return Table("What capping generation at capacity costs", frame, note, keys=RUN, held=held)
