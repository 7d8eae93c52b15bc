"""The figures of a sweep: the distribution of its cost, and fan charts over the months.

A sweep solves one system under many scenarios of inflow. A fan chart shows the median of the scenarios in
each month, inside bands of percentiles.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ltgs.model.evaluate import is_noticeable
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots.area_charts import set_price_title
from ltgs.plots.style import (
    BLUE,
    FAN_BANDS,
    VERMILION,
    date_axis,
    legend,
    month_edges,
    new_figure,
    top_indices,
)

_MARKS: list[dict[str, Any]] = [{"color": VERMILION, "linestyle": "--"}, {"color": "black", "linestyle": ":"}]
_LOG_SCALE_RATIO = 5  # the price axis becomes logarithmic if a price exceeds this multiple of the usual ones
_LABELS = {
    "stored_energy_gwh": "Stored energy (GWh)",
    "thermal_mw": "Thermal generation (MW)",
    "deficit_mw": "Deficit (MW)",
}


def sweep_figure(
    problem: Problem, costs: Array, series: Mapping[str, Array], marked: Mapping[str, Mapping[str, Any]]
) -> Figure:
    """Draw the cumulative distribution of `costs`, and a fan chart of each of the `series`.

    Each series has the shape (scenarios, months), with NaN for a scenario that was not solved. `marked` maps
    a label to the results of a single scenario: its `objective` and its series, which are drawn as lines.
    """
    in_deficit = is_noticeable(problem, series["deficit_mw"]).any()
    series = {name: values for name, values in series.items() if in_deficit or name != "deficit_mw"}
    title = f"{problem.name}: {len(costs):,} solved scenarios"
    figure, panels = new_figure(title, 1 + len(series), 1, (8, 3.5 + 2.5 * len(series)))
    top, *fans = panels.flat
    top.set(xlabel="Cost", ylabel="Share costing no more")
    if len(costs):
        top.ecdf(costs, color=BLUE)
    months = np.arange(1.0, problem.months + 1)
    for panel, (name, values) in zip(fans, series.items(), strict=True):
        panel.set(xlabel=f"Month of the horizon (1 is {problem.dates[0].item():%B})", ylabel=_LABELS[name])
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 1.2, 3, 6, 10], min_n_ticks=1))
        if len(costs):
            _draw_fan(panel, months, values[~np.isnan(values[:, 0])])
        for (label, row), line_style in zip(marked.items(), cycle(_MARKS)):
            panel.plot(months, row.get(name, 0 * months), label=label, **line_style)
        panel.set_ylim(bottom=0)
        panel.margins(x=0)
    for row, line_style in zip(marked.values(), cycle(_MARKS)):
        top.axvline(row["objective"], **line_style)
    legend(figure, 3)
    return figure


def risks_figure(problem: Problem, areas: Sequence[str], price: Array, in_deficit: Any) -> Figure:
    """Draw a row per area: a fan chart of its marginal cost and, if there is any deficit, the risk of one.

    `price` and the mask `in_deficit` have the shape (scenarios, months, areas). Only the areas with the most
    demand are shown.
    """
    load = problem.area_demand_mw.sum(axis=0)
    shown = top_indices(load, int(np.count_nonzero(load)) or 1)
    widths = (2, 1) if in_deficit.any() else (1,)
    title = f"{problem.name}: {len(price):,} solved scenarios"
    if not in_deficit.any():
        title += ", none with a deficit"
    size = 11, 1.6 + 2.1 * len(shown)
    figure, panels = new_figure(title, len(shown), len(widths), size, width_ratios=widths, sharey="col")
    edges = month_edges(problem)
    middles = (edges[1:] + edges[:-1]) / 2
    for (panel, *risk_panels), area in zip(panels, shown, strict=True):
        _draw_fan(panel, middles, price[..., area])
        panel.plot(middles, price[..., area].mean(axis=0), label="Mean", **_MARKS[0])
        set_price_title(panel, areas, area, price)
        panel.set_ylabel("Marginal cost per MWh", fontsize="small")
        for risk in risk_panels:  # one panel, or none if there is no deficit
            risk.stairs(100 * in_deficit[..., area].mean(axis=0), edges, fill=True, color=VERMILION)
            risk.set_title(
                f"Deficit in {in_deficit[..., area].any(axis=1).mean():.1%} of scenarios", fontsize="medium"
            )
            risk.set_ylabel("Scenarios in deficit, %", fontsize="small")
    for panel in panels.flat:
        date_axis(panel, problem)
        panel.tick_params(labelsize="small")
    top = max(price[..., shown].max(), 1)  # at least 1, so that rounding errors around zero are not magnified
    usual = max(np.percentile(price[..., shown], 95, axis=0).max(), price[..., shown].mean(axis=0).max())
    # On a linear axis, a few months at the cost of deficit would flatten all the other prices.
    if top > _LOG_SCALE_RATIO * max(usual, 1):
        linear_up_to = 10 ** np.floor(np.log10(max(usual, 1)))
        figure.suptitle(f"{figure.get_suptitle()}\nPrices above {linear_up_to:,g} are on a logarithmic scale")
        panels[0, 0].set_yscale("symlog", linthresh=linear_up_to)
        panels[0, 0].yaxis.set_major_formatter("{x:,g}")
    panels[0, 0].set_ylim(-0.03 * min(top, max(usual, 1)), 1.05 * top)
    legend(figure, 5)
    return figure


def _draw_fan(panel: Axes, months: Array, values: Array) -> None:
    for low, high, colour in FAN_BANDS:
        edges = np.percentile(values, [low, high], axis=0)
        panel.fill_between(months, *edges, color=colour, linewidth=0, label=f"{low} to {high}%")
    panel.plot(
        months, np.median(values, axis=0), color=BLUE, marker="." if len(months) < 3 else "", label="Median"
    )
