"""Test whether the plant data that the paper does not print could change our costs or our verdicts.

Each *draw* perturbs those data at random (see `input_cases.redrawn`), solves the six runs, and judges the
claims again.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from reproduce import claims, input_cases, published
from reproduce.exhibit import COST_RTOL, EXACT, Table
from reproduce.number_formats import as_range
from reproduce.solver_runs import DRAWS, RUN_COLUMNS, SIX_RUNS, Runs, cost

# The claims about the iterations are slow to test, so only the first draw judges them. With more draws than
# the default, one draw in this many does.
_DRAWS_PER_SLOW_ONE = 13
_PERCENTILES = (2.5, 97.5)


class Draw(NamedTuple):
    costs: list[float]  # of the six runs
    verdicts: dict[str, str]  # {the claim's statement: its verdict}


def _draw(cases: input_cases.Cases, number: int, slow: bool) -> Draw:
    runs = Runs(cases=input_cases.redrawn(cases, number), nonlinear="newton")
    judged = [*claims.about_the_model(runs), *(claims.about_the_iterations(runs) if slow else ())]
    return Draw(
        list(map(cost, runs.solve_six("newton"))), {claim.statement: claim.verdict for claim in judged}
    )


def begin(runs: Runs) -> list[Callable[[], Draw]]:
    slow_draws = runs.draws // _DRAWS_PER_SLOW_ONE if runs.draws > DRAWS else 1
    return [
        runs.jobs.begin(("draw", k), partial(_draw, runs.cases, k, k < slow_draws)) for k in range(runs.draws)
    ]


def objectives_table(runs: Runs) -> Table:
    costs = np.array([wait().costs for wait in begin(runs)])
    # By Weibull's definition, these percentiles of the default 39 draws are the least and the greatest.
    low, high = np.nanpercentile(costs, _PERCENTILES, axis=0, method="weibull")
    paper, ours = published.method("IPM")["objective"].to_numpy(), list(map(cost, runs.solve_six("newton")))
    frame = pd.DataFrame(
        {
            "Case": [case.title() for case, _ in SIX_RUNS],
            "Period": [period for _, period in SIX_RUNS],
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
    shared = frame["Ratio, low"].max(), frame["Ratio, high"].min()  # the intersection of the six intervals
    fits = f"Any factor from {as_range(shared)}" if shared[0] <= shared[1] else "No one factor"
    error_ranges = ", ".join(f"{name} {share:.0%}" for name, share in input_cases.ERROR_RANGES.items())
    note = (
        f"A ratio is the paper's objective over `newton`'s. {fits} lies in all six intervals, and the least "
        f"ratio in any is {frame['Ratio, low'].min():.3g}. Low and high are the percentiles "
        f"{as_range(_PERCENTILES)} over the draws (seed {input_cases.SEED}). A draw moves each plant's "
        f"figures, uniformly and independently, by up to: {error_ranges}. Those sizes are our judgement. "
        "Independent errors cancel over many plants, so an error common to all would move Grande and "
        "Brazil further."
    )
    tolerances = dict.fromkeys(("Objective, ours", "Ours, low", "Ours, high"), COST_RTOL)
    return Table(
        "The objectives under uncertain inputs",
        frame,
        note,
        keys=(*RUN_COLUMNS, "Draws"),
        tolerances=tolerances,
    )


def survival_table(runs: Runs) -> Table:
    """Count, for each claim, the draws in which its verdict stays the same."""
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for wait in begin(runs):
        for statement, verdict in wait().verdicts.items():
            tallies[statement][verdict] += 1
    rows = []
    for claim in (*claims.about_the_model(runs), *claims.about_the_iterations(runs)):
        tally = tallies[claim.statement]
        others = [f"{count} {verdict}" for verdict, count in tally.items() if verdict != claim.verdict]
        rows.append(
            {
                "Claim": claim.statement,
                "Verdict": claim.verdict,
                "Draws": tally.total(),
                "Same verdict": tally[claim.verdict],
                "Otherwise": ", ".join(others),
            }
        )
    note = (
        "The same draws. In them `newton` stands in for the paper's method wherever a claim is about the "
        "optimum, except on Furnas. Claims about the method's path are slow to test, and get fewer "
        "draws. The claims that this table lacks are not redrawn."
    )
    title, tolerances = "Which verdicts survive", {"Same verdict": EXACT}
    return Table(title, pd.DataFrame(rows), note, keys=("Claim", "Draws"), tolerances=tolerances)
