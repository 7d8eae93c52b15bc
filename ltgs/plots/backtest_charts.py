"""The figures of a backtest, which runs several operating policies over the same historical windows.

The regret of a run is its cost less that of perfect foresight. docs/backtest.md describes the tables drawn.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ltgs.model.problem import Problem
from ltgs.plots import style

_PART_COLOURS = {
    "thermal_cost": style.SKY,
    "deficit_cost": style.VERMILION,
    "missed_releases_cost": style.ORANGE,
    "unavoidable_missed_releases_cost": style.GREY,
    "missed_storage_cost": style.PURPLE,
}
_LOG_SCALE_RATIO = 8  # the axis of costs is logarithmic if the dearest is this many times the cheapest


def backtest_figures(
    problem: Problem, runs: pd.DataFrame, table: pd.DataFrame, differences: pd.DataFrame, months: pd.DataFrame
) -> dict[str, Figure]:
    title = f"{problem.name}: {table.windows.iloc[0]} windows of {problem.months} months"
    looks = {
        label: line_style | {"label": _name(label)}
        for label, line_style in zip(table.policy, style.line_styles(), strict=False)
    }
    return {
        "costs": _costs_figure(title, runs, table, differences, looks),
        "operation": _operation_figure(title, problem, months, looks),
    }


def _name(label: str) -> str:
    """Return a policy's label for a figure. Matplotlib hides one that begins with an underscore."""
    return style.plain_text(label, 36).replace("_", "\u200b_", label.startswith("_"))


def _costs_figure(
    title: str, runs: pd.DataFrame, table: pd.DataFrame, differences: pd.DataFrame, looks: dict[str, Any]
) -> Figure:
    heights = 3.4, 1.2 + 0.3 * len(table)
    figure, panels = style.new_figure(title, 2, 2, (12, 1.4 + sum(heights)), height_ratios=heights)
    (cumulative, by_window), (parts, paired) = panels
    for label, own in runs.groupby("policy", sort=False):
        cumulative.ecdf(own.cost, **looks[label])
        by_window.plot(own.window.str[:4].astype(int), own.regret, marker=".", **looks[label])
    cumulative.set(xlabel="Cost", ylabel="Share of windows costing no more")
    if 0 < _LOG_SCALE_RATIO * runs.cost.min() < runs.cost.max():
        cumulative.set_xscale("log")
        style.plain_ticks(cumulative.xaxis, LogLocator(subs=(1, 3)))
    by_window.set(xlabel="First year of the window", ylabel="Regret at equal final storage", ylim=(0, None))
    by_window.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    by_window.ticklabel_format(axis="x", useOffset=False)
    _draw_parts(parts, table)
    if len(table) > 1:
        _draw_differences(paired, table, differences)
    else:
        paired.remove()
    style.legend(figure)
    return figure


def _draw_parts(panel: Axes, table: pd.DataFrame) -> None:
    rows, left = np.arange(len(table)), np.zeros(len(table))
    for column, colour in _PART_COLOURS.items():
        if column == "thermal_cost" or table[column].any():
            name = column.removesuffix("_cost").replace("_", " ").capitalize()
            panel.barh(rows, table[column], left=left, color=colour, label=name)
            left = left + table[column].to_numpy()
    panel.plot(table.cvar95, rows, "kD", markersize=5, label="CVaR 95%")
    panel.set_yticks(rows, map(_name, table.policy), fontsize="small")
    panel.set(xlabel="Mean cost by its parts", ylim=(len(table) - 0.5, -0.5))
    panel.use_sticky_edges = False
    panel.set_xlim(left=0)


def _draw_differences(panel: Axes, table: pd.DataFrame, differences: pd.DataFrame) -> None:
    """Draw each policy's mean regret less that of the first policy, with its confidence interval."""
    first = table.policy.iloc[0]
    shown = differences[(differences.minus == first) & (differences.measure == "regret")]
    rows = shown.policy.map({label: row for row, label in enumerate(table.policy)})  # as in `_draw_parts`
    panel.errorbar(shown["mean"], rows, xerr=shown.high - shown["mean"], fmt="o", color=style.BLUE, capsize=3)
    panel.axvline(0, color="black", linewidth=0.8)
    panel.set_yticks(range(len(table)), [])
    panel.set(
        xlabel=f"Regret less that of {_name(first)}, with its 95% interval", ylim=(len(table) - 0.5, -0.5)
    )


def _operation_figure(title: str, problem: Problem, months: pd.DataFrame, looks: dict[str, Any]) -> Figure:
    unit = "per MWh" if problem.grid else "per MW for the month"
    titles = {
        "stored_energy_gwh": "Stored energy (GWh), mean",
        "stored_energy_p05": "Stored energy (GWh), 5th percentile",
        "marginal_cost": f"Marginal cost {unit}, mean",
        "marginal_cost_p95": f"Marginal cost {unit}, 95th percentile",
    }
    has_deficit = months.deficit_risk.any()
    figure, panels = style.new_figure(title, 2 + has_deficit, 2, (12, 7 + 2.5 * has_deficit), sharey="row")
    if has_deficit:
        titles["deficit_risk"] = "Share of windows with a deficit"
        panels[2, 1].remove()
    for panel, (column, name) in zip(figure.axes, titles.items(), strict=True):
        for label, own in months.groupby("policy", sort=False):
            panel.plot(own.month, own[column], marker="." if len(own) < 3 else "", **looks[label])
        panel.set_title(name, fontsize="medium")
        panel.set_xlabel(f"Month of the window (1 is {problem.dates[0].item():%B})")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 1.2, 3, 6, 10], min_n_ticks=1))
        panel.margins(x=0)
    for panel in figure.axes:
        panel.set_ylim(bottom=0)
    style.legend(figure)
    return figure
