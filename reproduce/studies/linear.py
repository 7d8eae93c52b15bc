"""Why the linear model loses: its optimum is not unique, and it makes two simplifications at once."""

import numpy as np
import pandas as pd

import ltgs
from reproduce import printed
from reproduce.exhibit import COST, Table
from reproduce.runs import RUN, SIX, Runs, cost


def measures(result: ltgs.Result) -> tuple[float, float, float]:
    """Cost, mean useful storage, and the mean change in hydro generation from month to month."""
    if result.status != "optimal":
        return np.nan, np.nan, np.nan
    totals = result.totals
    useful = totals["storage_hm3"].mean() - result.problem.plants.storage_min_hm3.sum()
    return cost(result), useful, totals["hydro_mw"].diff().abs().mean()


def _with_linear_cost(problem: ltgs.Problem) -> float:
    """The true cost of the schedule that minimizes the sum of non-hydro generation."""
    result = ltgs.solve(problem.replace(cost=(0, 1)))
    schedule = map(result.array, ("storage_hm3", "discharge_m3s", "spill_m3s"))
    return ltgs.evaluate(problem, *schedule).objective if result.status == "optimal" else np.nan


def algorithms_table(runs: Runs) -> Table:
    algorithms = ltgs.methods()["linprog"]["options"]["algorithm"]["choices"]
    paper = printed.over_ipm("Linprog", "objective")
    rows = []
    for case, period in SIX:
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
        keys=RUN,
        held={"LP optimum (MW-months)": COST},
    )


def parts_table(runs: Runs) -> Table:
    rows = []
    for case, period in SIX:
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
        keys=RUN,
        held={"True productivity, linear cost": COST},
    )
