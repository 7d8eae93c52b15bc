"""Two experiments that the paper suggests but does not run.

- A sweep solves every five-year window of the inflow record, and ranks the paper's two periods among them.
- A simulation plans again each month on a forecast. Its *regret* is its cost above the optimum with known
  inflows.

docs/scenarios.md describes the first, and docs/policies.md the second, with the forecasts `mean` and `par1`.
`solver_runs` defines the six runs and the `begin...` functions.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import ltgs
from ltgs.experiments.sweep_result import Sweep
from reproduce.exhibit import COST_RTOL, EXACT, Chart, Table
from reproduce.solver_runs import CASES, PERIODS, RUN_COLUMNS, SIX_RUNS, Runs


def _begin_sweep(runs: Runs, case: str) -> Callable[[], Sweep]:
    return runs.jobs.begin(("sweep", case), partial(ltgs.sweep, runs.problem(case)))


def _begin_regrets(runs: Runs) -> list[Callable[[], dict[str, Any]]]:
    return [
        runs.jobs.begin(
            ("regret", case, period, forecast),
            partial(_regret_row, runs.problem(case, period), period, forecast),
        )
        for case, period in SIX_RUNS
        for forecast in ("mean", "par1")
    ]


def begin(runs: Runs) -> None:
    _begin_regrets(runs)
    for case in CASES:
        _begin_sweep(runs, case)


def chart(runs: Runs) -> Chart:
    note = "Each window is solved knowing its inflows. The bands are percentiles over the windows."
    return Chart("Brazil under every historical window", _begin_sweep(runs, "brazil")().figure(), note)


def ranking_table(runs: Runs) -> Table:
    rows = []
    for case in CASES:
        sweep = _begin_sweep(runs, case)()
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
        tolerances={"Solved": EXACT, "Mean cost": COST_RTOL, "CVaR 95%": COST_RTOL},
    )


def regret_table(runs: Runs) -> Table:
    return Table(
        "What not knowing the future costs",
        pd.DataFrame(wait() for wait in _begin_regrets(runs)),
        "Each month is planned on a forecast fitted without the simulated months. Regret is the cost above "
        "the optimum with known inflows; at equal storage, that optimum need only end with the water that "
        "the simulation left.",
        keys=(*RUN_COLUMNS, "Forecast"),
        tolerances={"Status": EXACT, "Cost": COST_RTOL},
    )


def _regret_row(problem: ltgs.Problem, period: str, forecast: str) -> dict[str, Any]:
    result = ltgs.simulate(problem, forecast)

    def percent(part: str, whole: str) -> float | None:
        numerator, denominator = result.details.get(part), result.details.get(whole)
        return 100 * numerator / denominator if numerator is not None and denominator else None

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
