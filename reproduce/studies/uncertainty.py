"""The objectives and the verdicts when the inputs that the paper does not print are redrawn."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from reproduce import claims, inputs, printed
from reproduce.exhibit import COST, EXACT, Table, span
from reproduce.runs import DRAWS, RUN, SIX, Runs, cost

_DRAWS_PER_SLOW_ONE = 13
_PERCENTILES = (2.5, 97.5)


class Draw(NamedTuple):
    costs: list[float]
    verdicts: dict[str, str]


def _draw(cases: inputs.Cases, number: int, slow: bool) -> Draw:
    runs = Runs(cases=inputs.redrawn(cases, number), nonlinear="newton")
    judged = [*claims.on_the_model(runs), *(claims.on_the_path(runs) if slow else ())]
    return Draw(list(map(cost, runs.six("newton"))), {claim.statement: claim.verdict for claim in judged})


def begin(runs: Runs) -> list[Callable[[], Draw]]:
    slow = runs.draws // _DRAWS_PER_SLOW_ONE if runs.draws > DRAWS else 1
    return [runs.jobs.begin(("draw", k), partial(_draw, runs.cases, k, k < slow)) for k in range(runs.draws)]


def objectives_table(runs: Runs) -> Table:
    costs = np.array([wait().costs for wait in begin(runs)])
    low, high = np.nanpercentile(costs, _PERCENTILES, axis=0, method="weibull")
    paper, ours = printed.method("IPM")["objective"].to_numpy(), list(map(cost, runs.six("newton")))
    frame = pd.DataFrame(
        {
            "Case": [case.title() for case, _ in SIX],
            "Period": [period for _, period in SIX],
            "Objective, paper": paper,
            "Objective, ours": ours,
            "Draws": np.isfinite(costs).sum(axis=0),
            "Ours, low": low,
            "Ours, high": high,
            "Ratio": paper / ours,
            "Ratio, low": paper / high,
            "Ratio, high": paper / low,
        }
    )
    shared = frame["Ratio, low"].max(), frame["Ratio, high"].min()
    fits = f"Any factor from {span(shared)}" if shared[0] <= shared[1] else "No one factor"
    doubts = ", ".join(f"{name} {share:.0%}" for name, share in inputs.DOUBTS.items())
    note = (
        f"A ratio is the paper's objective over `newton`'s. {fits} lies in all six intervals, and the least "
        f"ratio in any is {frame['Ratio, low'].min():.3g}. Low and high are the percentiles "
        f"{span(_PERCENTILES)} over the draws (seed {inputs.SEED}). A draw moves each plant's figures, "
        f"uniformly and independently, by up to: {doubts}. Those sizes are our judgement. Independent errors "
        "cancel over many plants, so an error common to all would move Grande and Brazil further."
    )
    held = dict.fromkeys(("Objective, ours", "Ours, low", "Ours, high"), COST)
    return Table("The objectives under uncertain inputs", frame, note, keys=(*RUN, "Draws"), held=held)


def survival_table(runs: Runs) -> Table:
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for wait in begin(runs):
        for statement, verdict in wait().verdicts.items():
            seen[statement][verdict] += 1
    rows = [
        {
            "Claim": claim.statement,
            "Verdict": claim.verdict,
            "Draws": tally.total(),
            "Same verdict": tally[claim.verdict],
            "Otherwise": ", ".join(f"{n} {other}" for other, n in tally.items() if other != claim.verdict),
        }
        for claim in (*claims.on_the_model(runs), *claims.on_the_path(runs))
        for tally in [seen[claim.statement]]
    ]
    note = (
        "The same draws. In them `newton` stands in for the paper's method wherever a claim is about the "
        "optimum, except on Furnas. Claims about the method's path are slow to test, and get fewer "
        "draws. The claims that this table lacks are not redrawn."
    )
    title, held = "Which verdicts survive", {"Same verdict": EXACT}
    return Table(title, pd.DataFrame(rows), note, keys=("Claim", "Draws"), held=held)
