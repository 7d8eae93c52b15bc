"""The part `study-policies`: the policy `tree` against scaled forecasts, on the user's own large case.

It takes about an hour on two cores. Its runs are kept under build/, so that it resumes if it is interrupted.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import ltgs
from bench.large_case import load as load
from bench.page import Row, publish, section
from ltgs._process.pool import cores
from ltgs.experiments.cost_statistics import mean_margin, overlap_span
from ltgs.experiments.fingerprint import fingerprint
from reproduce import machine

FORECASTS = ["forecast", *(f"forecast:scale={scale}" for scale in (0.9, 0.85, 0.8, 0.7))]
SHOWN_YEARS = ("1933", "1949", "1952", "1965", "1973")  # the first four begin droughts in Brazil's record


def run(out: Path, quick: bool, problem: ltgs.Problem) -> str:
    folder = (
        None
        if quick
        else machine.ROOT / "build/backtests" / fingerprint(machine.code_version(), problem)[:12]
    )
    windows, jobs = (3, 1) if quick else ("all", cores())
    tested = ltgs.backtest(problem, [*FORECASTS, "tree"], windows, observe=True, jobs=jobs, out=folder)
    runs = tested.runs.dropna(subset="regret")
    regret = runs.pivot(index="window", columns="policy", values="regret").dropna()
    sections = [
        f"The case is {problem.name}, over {problem.study_months} months from {problem.start}. Every policy "
        "sees the month's inflow, and plans to the end of the study with inflow models fitted without the "
        "simulated months. `tree` has its default options, which were not chosen on these series. Costs "
        "are in billions.",
        section(
            "Every series of the record",
            f"Of the {len(tested.runs)} runs, {len(runs)} have a regret, which is against foresight at "
            f"equal final storage. In {int((runs.limits_missed > 0).sum())} a floor or another hard limit "
            f"was missed, and priced. In {int(runs.message.str.contains('the plan of').sum())} the solver "
            "failed on some month's plan. The seconds are the CPU time of one series' plans, with every "
            "core busy.",
            [_policy_row(row, runs) for row in tested.table.to_dict("records")],
        ),
        section(
            "`tree` less the best scaled forecast",
            "The mean difference in regret, with a 95% interval that allows for the windows' overlap. The "
            "scale is chosen either on all the series, which favours the forecast, or for each series on "
            "those that share no month with it.",
            _against_best_forecast(regret, problem.study_months),
        ),
        section(
            "Five series, four of them dry",
            "The cost of each, by its first year.",
            _shown_rows(problem, runs),
        ),
    ]
    return publish(out, "study-policies", quick, sections)


def _policy_row(row: Row, runs: pd.DataFrame) -> Row:
    return {
        "policy": row["policy"],
        "series": row["windows"],
        "mean cost": row["mean_cost"] / 1e9,
        "CVaR 95%": row["cvar95"] / 1e9,
        "mean regret": row["mean_regret"] / 1e9,
        "thermal": row["thermal_cost"] / 1e9,
        "deficit": row["deficit_cost"] / 1e9,
        "missed releases": (row["missed_releases_cost"] + row["unavoidable_missed_releases_cost"]) / 1e9,
        "missed floors": row["missed_storage_cost"] / 1e9,
        "deficit risk, %": 100 * row["deficit_risk"],
        "mean seconds": row["cpu_seconds"],
        "most seconds": runs.cpu_seconds[runs.policy == row["policy"]].max(),
    }


def _against_best_forecast(regret: pd.DataFrame, months: int) -> list[Row]:
    """`regret` has a row per window, and a column per policy."""
    starts = np.array(regret.index, "datetime64[M]").astype(int)
    is_apart = np.abs(starts[:, None] - starts) >= months
    forecasts = regret[FORECASTS].to_numpy()
    choices = {
        "all the series": np.full(len(regret), forecasts.mean(axis=0).argmin()),
        "other series": (is_apart @ forecasts).argmin(axis=1),
    }
    rows = []
    for name, chosen in choices.items():
        change = (regret["tree"].to_numpy() - forecasts[np.arange(len(regret)), chosen]) / 1e9
        margin = mean_margin(change, overlap_span(starts, months))
        rows.append(
            {
                "scale chosen on": name,
                "chosen": ", ".join(FORECASTS[k] for k in np.unique(chosen)),
                "difference": change.mean(),
                "low": change.mean() - margin,
                "high": change.mean() + margin,
                "tree cheaper, % of series": 100 * (change < 0).mean(),
            }
        )
    return rows


def _shown_rows(problem: ltgs.Problem, runs: pd.DataFrame) -> list[Row]:
    if (shown := runs[runs.window.str[:4].isin(SHOWN_YEARS)]).empty:
        return []
    unseen = ltgs.backtest(problem, "forecast", shown.window).runs
    by_policy = [("forecast, not seeing the month's inflow", unseen), *shown.groupby("policy", sort=False)]
    return [
        {"policy": label}
        | dict(zip(own.window.str[:4], own.cost / 1e9, strict=True))
        | {"sum": own.cost.sum() / 1e9}
        for label, own in by_policy
    ]
