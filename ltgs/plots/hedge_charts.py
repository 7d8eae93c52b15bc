"""The figures of a hedge: fan charts of a solved scenario tree, and the cost of each of its paths.

A fan chart shows the median of a month's nodes, inside bands of percentiles that are weighted by probability.
A path runs from the tree's root to a leaf. docs/hedge.md describes the tables that are drawn.
"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ltgs.model.evaluate import is_noticeable
from ltgs.model.problem import Problem
from ltgs.plots import style
from ltgs.plots.week_chart import weeks_figure

_TITLES = {
    "stored_energy_gwh": "Stored energy at the month's end (GWh)",
    "storage_hm3": "Storage at the month's end (hm³)",
    "thermal_mw": "Thermal generation (MW)",
    "deficit_mw": "Deficit (MW)",
    "cost": "Cost in the month, with any shortfalls",
    "cumulative_cost": "Cost so far",
}
_NAMED_PATHS = 40


def hedge_figures(
    problem: Problem, status: str, fans: pd.DataFrame, paths: pd.DataFrame, weeks: pd.DataFrame
) -> dict[str, Figure]:
    """Return the figures by name. `problem` is a chain of the study's months, whose inflows are not used."""
    title = style.heading(problem, f": hedge, {status}")
    figures = {"fans": _fans_figure(problem, fans, title)}
    if not paths.empty:
        figures["paths"] = _paths_figure(paths, title)
    if not weeks.empty:
        figures["weeks"] = weeks_figure(problem, weeks, title)
    return figures


def _fans_figure(problem: Problem, fans: pd.DataFrame, title: str) -> Figure:
    by_quantity = {name: fans[fans.quantity == name] for name in _TITLES}
    has_deficit = is_noticeable(problem, by_quantity["deficit_mw"].p100).any()
    del by_quantity["storage_hm3"]
    if not has_deficit:
        del by_quantity["deficit_mw"]
    figure, panels = style.new_figure(title, len(by_quantity), 1, (10, 1.4 + 2.1 * len(by_quantity)))
    for panel, (name, fan) in zip(panels.flat, by_quantity.items(), strict=True):
        for low, high, colour in style.FAN_BANDS:
            style.band(
                panel, problem, fan[f"p{low}"], fan[f"p{high}"], color=colour, label=f"{low} to {high}%"
            )
        style.monthly_steps(panel, problem, fan.p50, color=style.BLUE, label="Median")
        style.monthly_steps(panel, problem, fan["mean"], color=style.VERMILION, linestyle="--", label="Mean")
        style.date_axis(panel, problem)
        panel.set_title(_TITLES[name], fontsize="medium")
        panel.set_ylim(bottom=0)
    style.legend(figure, 5)
    return figure


def _paths_figure(paths: pd.DataFrame, title: str) -> Figure:
    """Draw a bar per path, as wide as its probability, so that the area in each panel is an expected cost."""
    paths = paths.sort_values("tree_cost", kind="stable")
    edges = 100 * np.r_[0, paths.probability.cumsum()]
    figure, panels = style.new_figure(title, 2, 1, (10, 7), sharex=True)
    costs = {
        "Cost of each path in the tree": paths.tree_cost,
        "Cost of uncertainty: what foresight would save on it": paths.tree_cost - paths.foresight_cost,
    }
    for panel, (name, cost) in zip(panels.flat, costs.items(), strict=True):
        panel.stairs(cost, edges, fill=True, color=style.SKY, linewidth=0)
        panel.axhline(paths.probability @ cost, color=style.VERMILION, linestyle="--", label="Mean")
        panel.set_title(name, fontsize="medium")
        panel.grid(False, axis="x")
        if len(paths) <= _NAMED_PATHS:
            panel.vlines(edges[1:-1], 0, cost[:-1], color="white", linewidth=0.8)
    bottom = panels[1, 0]
    bottom.set(xlim=(0, 100), xlabel="Cumulative probability (%), cheapest path first")
    if paths.probability.min() >= 1 / _NAMED_PATHS:  # every bar is wide enough for its name
        names = [style.plain_text(leaf, 20) for leaf in paths.leaf]
        bottom.set_xticks((edges[:-1] + edges[1:]) / 2, names, rotation=90, fontsize=8)
        bottom.set_xlabel("Paths by their leaves, each as wide as its probability")
    style.legend(figure)
    return figure
