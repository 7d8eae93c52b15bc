"""How far the optimal schedules generate above installed capacity."""

import pandas as pd

from reproduce.exhibit import COUNT, Table
from reproduce.runs import RUN, SIX, Runs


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
    note = "In `newton`'s schedules. Neither the paper's model nor ours caps generation."
    title, held = "Generation above installed capacity", {"Plant-months, %": COUNT}
    return Table(title, pd.DataFrame(rows), note, keys=RUN, held=held)
