"""Find out why the schedules of the paper's linear program (LP) cost more than the nonlinear optimum.

`algorithms_table` shows that the LP has many optimal schedules, whose true costs differ. `parts_table`
separates its two simplifications: fixed productivity (MW per m³/s of discharge), and a linear cost.
"""

import numpy as np
import pandas as pd

import ltgs
from reproduce import published
from reproduce.exhibit import COST_RTOL, Table
from reproduce.solver_runs import RUN_COLUMNS, SIX_RUNS, Runs, cost


def schedule_measures(result: ltgs.Result) -> tuple[float, float, float]:
    """Return the cost, the mean useful storage (hm³) and the mean monthly change in hydro generation (MW)."""
    if result.status != "optimal":
        return np.nan, np.nan, np.nan
    totals = result.totals
    useful = totals["storage_hm3"].mean() - result.problem.plants.storage_min_hm3.sum()
    return cost(result), useful, totals["hydro_mw"].diff().abs().mean()


def _with_linear_cost(problem: ltgs.Problem) -> float:
    """Return the true cost of the schedule that minimizes the sum of non-hydro generation."""
    result = ltgs.solve(problem.replace(cost=(0, 1)))  # the quadratic and the linear coefficient
    schedule = map(result.array, ("storage_hm3", "discharge_m3s", "spill_m3s"))
    return ltgs.evaluate(problem, *schedule).objective if result.status == "optimal" else np.nan


def algorithms_table(runs: Runs) -> Table:
    algorithms = ltgs.methods()["linprog"]["options"]["algorithm"]["choices"]
    paper = published.over_ipm("Linprog", "objective")
    rows = []
    for case, period in SIX_RUNS:
        results = {name: runs.solve(case, period, "linprog", algorithm=name) for name in algorithms}
        optima = pd.Series([result.details.get("lp_objective") for result in results.values()], dtype=float)
        best = cost(runs.solve(case, period, "newton"))
        rows.append(
            {"Case": case.title(), "Period": period, "LP optimum (MW-months)": optima.min()}
            | {"Its relative spread": optima.max() / optima.min() - 1}
            | {f"Cost, {name}": cost(result) / best for name, result in results.items()}
            | {"Cost, paper": paper[case, period]}
        )
    note = (
        "Each cost is the nonlinear cost of the LP's schedule, as a multiple of the nonlinear optimum. "
        "Where the algorithms agree on the LP's own optimum and differ in cost, the LP has many optimal "
        "schedules."
    )
    return Table(
        "The linear model by each of HiGHS's algorithms",
        pd.DataFrame(rows),
        note,
        keys=RUN_COLUMNS,
        tolerances={"LP optimum (MW-months)": COST_RTOL},
    )


def parts_table(runs: Runs) -> Table:
    rows = []
    for case, period in SIX_RUNS:
        costs = {
            "Fixed productivity, quadratic cost": cost(runs.solve(case, period, "linprog", cost="quadratic")),
            "True productivity, linear cost": _with_linear_cost(runs.problem(case, period)),
            "Fixed productivity, absolute-value cost": cost(runs.solve(case, period, "linprog")),
        }
        best = cost(runs.solve(case, period, "newton"))
        rows.append({"Case": case.title(), "Period": period} | {name: x / best for name, x in costs.items()})
    note = (
        "Each schedule is priced by the true model, as a multiple of its optimum. `newton` solves the "
        "first two and `linprog` the last. The linear cost equals the absolute value while hydro stays "
        "below demand. With fixed productivity several schedules can be optimal, and the figure is that of "
        "the one found."
    )
    return Table(
        "The two simplifications apart",
        pd.DataFrame(rows),
        note,
        keys=RUN_COLUMNS,
        tolerances={"True productivity, linear cost": COST_RTOL},
    )
