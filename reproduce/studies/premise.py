"""The paper's premise: that planning again each month on one forecast can stand in for stochastic methods.

Each policy operates a case over the whole inflow record, and is set against perfect foresight.
docs/policies.md describes the policies. `solver_runs` defines the `begin...` functions.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

import ltgs
from ltgs.experiments.cost_statistics import mean_margin
from ltgs.model.production import Array
from reproduce.exhibit import COUNT_RTOL, EXACT, Table
from reproduce.solver_runs import CASES, Runs

START, YEARS, HORIZON = "1931-05", 88, 24
_CORRELATED_YEARS = 5  # stored water carries one year's decisions into the costs of the next few
# {its name in the table: its name for `ltgs.simulate`}. The first is the base of the differences.
_POLICIES = {
    "One forecast": "forecast",
    "One forecast, constant productivity": "forecast:productivity=constant",
    "A tree of 12 branches": "tree",
    "SDP": "sdp",
}


class Operated(NamedTuple):
    status: str
    yearly_cost: Array
    foresight_cost: float  # with the same final storage

    @property
    def percent_above(self) -> float:
        return 100 * (self.yearly_cost.sum() / self.foresight_cost - 1)


def _operate(problem: ltgs.Problem, policy: str) -> Operated:
    logging.getLogger("ltgs.operation").setLevel(logging.ERROR)  # the table's note has the one warning
    result = ltgs.simulate(problem, policy=policy, observe=True, horizon=None if policy == "sdp" else HORIZON)
    yearly_cost = result.totals.cost.to_numpy().reshape(-1, 12).sum(axis=1)
    return Operated(result.status, yearly_cost, result.details["optimum_equal_storage"])


def begin(runs: Runs) -> dict[tuple[str, str], Callable[[], Operated]]:
    """Start the runs. Brazil's tree takes over a minute, so it waits for `all_windows`."""
    return {
        (case, name): runs.jobs.begin(
            ("premise", case, policy), partial(_operate, runs.cases[case].window(START, 12 * YEARS), policy)
        )
        for case in CASES
        for name, policy in _POLICIES.items()
        if (policy != "sdp" or case == "furnas")
        and (runs.all_windows or (case, policy) != ("brazil", "tree"))
    }


def table(runs: Runs) -> Table:
    operated, rows = {key: wait() for key, wait in begin(runs).items()}, []
    for (case, name), run in operated.items():
        base = operated[case, next(iter(_POLICIES))]
        points = 100 * YEARS / base.foresight_cost * (run.yearly_cost - base.yearly_cost)
        change, margin = run.percent_above - base.percent_above, mean_margin(points, _CORRELATED_YEARS)
        rows.append(
            {
                "Case": case.title(),
                "Policy": name,
                "Status": run.status,
                "Above foresight, %": run.percent_above,
                "Less one forecast": "" if run is base else f"{change:+.2f} ± {margin:.2f}",
            }
        )
    frame = pd.DataFrame(rows)
    return Table(
        f"Operating policies over {YEARS} years of the record",
        frame,
        "Each policy sees the month's inflow, and its inflow model is fitted to these same years. Plans "
        f"cover {HORIZON} months. Differences are in points, with 95% intervals from the yearly costs.",
        keys=("Case", "Policy"),
        tolerances={"Status": EXACT, "Above foresight, %": COUNT_RTOL},
        compact=frame.drop(columns="Status") if (frame.Status == "optimal").all() else None,
    )
