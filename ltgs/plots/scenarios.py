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
from ltgs.plots.style import BLUE, VERMILION, canvas, legend, noticeable

_MARKS: list[dict[str, Any]] = [{"color": VERMILION, "linestyle": "--"}, {"color": "black", "linestyle": ":"}]
# Percentiles, and a colour. The bands lie on each other, so they are opaque, or the legend would not match.
_BANDS = ((0, 100, "#E4E4E4"), (5, 95, "#B5DAF0"), (25, 75, "#62ABD8"))
_LABELS = {
    "stored_energy_gwh": "Stored energy (GWh)",
    "thermal_mw": "Thermal generation (MW)",
    "deficit_mw": "Deficit (MW)",
}


def sweep_figure(
    problem: Problem, costs: Array, paths: Mapping[str, Array], marked: Mapping[str, Mapping[str, Any]]
) -> Figure:
    """`paths` holds each quantity by scenario and month; `marked` holds single scenarios, by label."""
    short = noticeable(problem, paths["deficit_mw"]).any()
    paths = {name: values for name, values in paths.items() if short or name != "deficit_mw"}
    title = f"{problem.name}: {len(costs):,} solved scenarios"
    figure, panels = canvas(title, 1 + len(paths), 1, (8, 3.5 + 2.5 * len(paths)))
    top, *fans = panels.flat
    top.set(xlabel="Cost", ylabel="Share costing no more")
    if len(costs):
        top.ecdf(costs, color=BLUE)
    months = np.arange(1.0, problem.months + 1)
    for panel, (name, values) in zip(fans, paths.items(), strict=True):
        panel.set(xlabel=f"Month of the horizon (1 is {problem.dates[0].item():%B})", ylabel=_LABELS[name])
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 1.2, 3, 6, 10], min_n_ticks=1))
        if len(costs):
            _fan(panel, months, values[~np.isnan(values[:, 0])])
        for (label, row), look in zip(marked.items(), cycle(_MARKS)):
            panel.plot(months, row.get(name, 0 * months), label=label, **look)
        panel.set_ylim(bottom=0)
        panel.margins(x=0)
    for row, look in zip(marked.values(), cycle(_MARKS)):
        top.axvline(row["objective"], **look)
    legend(figure, 3)
    return figure


def _fan(panel: Axes, months: Array, values: Array) -> None:
    for low, high, colour in _BANDS:
        edges = np.percentile(values, [low, high], axis=0)
        panel.fill_between(months, *edges, color=colour, linewidth=0, label=f"{low} to {high}%")
    panel.plot(
        months, np.median(values, axis=0), color=BLUE, marker="." if len(months) < 3 else "", label="Median"
    )
