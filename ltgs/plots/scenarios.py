"""The chart of a sweep."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ltgs.model.problem import Problem
from ltgs.model.production import Array

_BLUE = "#0072B2"
_MARKS: list[dict[str, Any]] = [{"color": "#D55E00", "linestyle": "--"}, {"color": "black", "linestyle": ":"}]
_BANDS = ((0, 100, 0.12), (5, 95, 0.25), (25, 75, 0.45))  # percentiles, and opacity
_LABELS = {"stored_energy_gwh": "Stored energy (GWh)", "thermal_mw": "Thermal generation (MW)"}


def sweep_figure(
    problem: Problem, costs: Array, paths: Mapping[str, Array], marked: Mapping[str, Mapping[str, Any]]
) -> Figure:
    """`paths` holds each quantity by scenario and month; `marked` holds single scenarios, by label."""
    figure = Figure(figsize=(8, 8.5), layout="constrained")
    top, *fans = figure.subplots(1 + len(paths))
    figure.suptitle(f"{problem.name}: {len(costs):,} solved scenarios", parse_math=False, wrap=True)
    top.set(xlabel="Cost", ylabel="Share of scenarios that cost no more")
    if len(costs):
        top.ecdf(costs, color=_BLUE)
    months = np.arange(1.0, problem.months + 1)
    for panel, (name, values) in zip(fans, paths.items(), strict=True):
        panel.set(xlabel=f"Month of the horizon (1 is {problem.dates[0].item():%B})", ylabel=_LABELS[name])
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 1.2, 2.4, 3, 6, 10], min_n_ticks=1))
        if len(costs):
            _fan(panel, months, values[~np.isnan(values[:, 0])])
        for (label, row), look in zip(marked.items(), cycle(_MARKS)):
            panel.plot(months, row[name], label=label, **look)
        panel.set_ylim(bottom=0)
    for row, look in zip(marked.values(), cycle(_MARKS)):
        top.axvline(row["objective"], **look)
    for panel in figure.axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    figure.legend(*fans[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def _fan(panel: Axes, months: Array, values: Array) -> None:
    for low, high, opacity in _BANDS:
        edges = np.percentile(values, [low, high], axis=0)
        panel.fill_between(months, *edges, color=_BLUE, alpha=opacity, linewidth=0, label=f"{low} to {high}%")
    panel.plot(
        months, np.median(values, axis=0), color=_BLUE, marker="." if len(months) < 3 else "", label="Median"
    )
