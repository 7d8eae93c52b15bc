"""Beyond the paper: its two periods among all historical windows, and the cost of not knowing the future."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import ltgs
from ltgs.experiments.sweep_result import Sweep
from reproduce.exhibit import COST, EXACT, Chart, Table
from reproduce.runs import CASES, PERIODS, RUN, SIX, Runs


def _sweep(runs: Runs, case: str) -> Callable[[], Sweep]:
    return runs.jobs.begin(("sweep", case), partial(ltgs.sweep, runs.problem(case)))


def _regrets(runs: Runs) -> list[Callable[[], dict[str, Any]]]:
    return [
        runs.jobs.begin(("regret", *run, forecast), partial(_regret, runs.problem(*run), run[1], forecast))
        for run in SIX
        for forecast in ("mean", "par1")
    ]


def begin(runs: Runs) -> None:
    _regrets(runs)
    for case in CASES:
        _sweep(runs, case)


def chart(runs: Runs) -> Chart:
    note = "Each window is solved knowing its inflows. The bands are percentiles over the windows."
    return Chart("Brazil under every historical window", _sweep(runs, "brazil")().figure(), note)


def standing_table(runs: Runs) -> Table:
    rows = []
    for case in CASES:
        sweep = _sweep(runs, case)()
        summary = sweep.summary()
        costs = sweep.table.query("status == 'optimal'").set_index("start").objective
        ranks = costs.rank(ascending=False, method="min")
        rows.append(
            {
                "Case": summary["case"],
                "Solved": f"{summary['optimal']} of {summary['scenarios']}",
                "Mean cost": summary["cost"]["mean"],
                "CVaR 95%": summary["cost"]["cvar95"],
                **{f"Rank of {period}": ranks.get(start) for period, start in PERIODS.items()},
                "Dearest": costs.idxmax(),
                "Cheapest": costs.idxmin(),
            }
        )
    return Table(
        "The paper's periods among all five-year windows from May",
        pd.DataFrame(rows),
        "Rank 1 is the dearest. The windows overlap, so they are not independent samples.",
        keys=["Case"],
        held={"Solved": EXACT, "Mean cost": COST, "CVaR 95%": COST},
    )


def regret_table(runs: Runs) -> Table:
    return Table(
        "What not knowing the future costs",
        pd.DataFrame(wait() for wait in _regrets(runs)),
        "Each month is planned on a forecast fitted without the simulated months. Regret is the cost above "
        "the optimum with known inflows; at equal storage, that optimum need only end with the water that "
        "the simulation left.",
        keys=(*RUN, "Forecast"),
        held={"Status": EXACT, "Cost": COST},
    )


def _regret(problem: ltgs.Problem, period: str, forecast: str) -> dict[str, Any]:
    result = ltgs.simulate(problem, forecast)

    def percent(part: str, whole: str) -> float | None:
        top, bottom = result.details.get(part), result.details.get(whole)
        return 100 * top / bottom if top is not None and bottom else None

    return {
        "Case": result.problem.name,
        "Period": period,
        "Forecast": forecast,
        "Status": result.status,
        "Cost": result.objective,
        "Regret, %": percent("regret", "optimum"),
        "Final stored energy, % of target": percent("final_energy_gwh", "target_energy_gwh"),
        "Regret at equal storage, %": percent("regret_equal_storage", "optimum_equal_storage"),
    }
