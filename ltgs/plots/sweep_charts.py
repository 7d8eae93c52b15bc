"""The charts of a sweep."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ltgs.model.evaluate import noticeable
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots.area_charts import title_price
from ltgs.plots.style import BLUE, VERMILION, canvas, date_axis, foremost, legend, month_edges

_MARKS: list[dict[str, Any]] = [{"color": VERMILION, "linestyle": "--"}, {"color": "black", "linestyle": ":"}]
# Percentiles, and a colour. The bands lie on each other, so they are opaque, or the legend would not match.
_BANDS = ((0, 100, "#E4E4E4"), (5, 95, "#B5DAF0"), (25, 75, "#62ABD8"))
_IN_SIGHT = 5  # beyond this many times the usual prices, the scale is logarithmic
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


def risks_figure(problem: Problem, areas: Sequence[str], price: Array, short: Any) -> Figure:
    """A row per area, of those with the most demand. Both arrays are (scenarios, months, areas)."""
    load = problem.area_demand_mw.sum(axis=0)
    shown = foremost(load, int(np.count_nonzero(load)) or 1)
    widths = (2, 1) if short.any() else (1,)
    title = f"{problem.name}: {len(price):,} solved scenarios{'' if short.any() else ', none with a deficit'}"
    size = 11, 1.6 + 2.1 * len(shown)
    figure, panels = canvas(title, len(shown), len(widths), size, width_ratios=widths, sharey="col")
    edges = month_edges(problem)
    middles = (edges[1:] + edges[:-1]) / 2
    for (panel, *beside), area in zip(panels, shown, strict=True):
        _fan(panel, middles, price[..., area])
        panel.plot(middles, price[..., area].mean(axis=0), label="Mean", **_MARKS[0])
        title_price(panel, areas, area, price)
        panel.set_ylabel("Marginal cost per MWh", fontsize="small")
        for risk in beside:
            risk.stairs(100 * short[..., area].mean(axis=0), edges, fill=True, color=VERMILION)
            risk.set_title(
                f"Deficit in {short[..., area].any(axis=1).mean():.1%} of scenarios", fontsize="medium"
            )
            risk.set_ylabel("Scenarios in deficit, %", fontsize="small")
    for panel in panels.flat:
        date_axis(panel, problem)
        panel.tick_params(labelsize="small")
    top = max(price[..., shown].max(), 1)  # prices that are all zero must not be magnified
    usual = max(np.percentile(price[..., shown], 95, axis=0).max(), price[..., shown].mean(axis=0).max())
    if top > _IN_SIGHT * max(usual, 1):  # a few months at the cost of deficit would flatten the rest
        bend = 10 ** np.floor(np.log10(max(usual, 1)))
        figure.suptitle(f"{figure.get_suptitle()}\nPrices above {bend:,g} are on a logarithmic scale")
        panels[0, 0].set_yscale("symlog", linthresh=bend)
        panels[0, 0].yaxis.set_major_formatter("{x:,g}")
    panels[0, 0].set_ylim(-0.03 * min(top, max(usual, 1)), 1.05 * top)
    legend(figure, 5)
    return figure


def _fan(panel: Axes, months: Array, values: Array) -> None:
    for low, high, colour in _BANDS:
        edges = np.percentile(values, [low, high], axis=0)
        panel.fill_between(months, *edges, color=colour, linewidth=0, label=f"{low} to {high}%")
    panel.plot(
        months, np.median(values, axis=0), color=BLUE, marker="." if len(months) < 3 else "", label="Median"
    )
