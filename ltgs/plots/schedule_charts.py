"""The figures of one schedule. `schedule_figures` returns all that apply to its problem.

Storage, release, generation and water value are drawn here, each as the system's total above a heat map of
the plants. An outlet is a plant with no other plant downstream. A run is the result of one solve.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.area_charts import exchanges_figure, marginal_cost_figure
from ltgs.plots.chart_data import Tables
from ltgs.plots.dispatch_chart import dispatch_figure, draw_supply
from ltgs.plots.heat_maps import HeatMapFigure
from ltgs.plots.limit_charts import limited_quantities, limits_figures

_PERCENT: dict[str, Any] = {"vmin": 0, "vmax": 100}
# These blues are light enough for the orange bars of spill to show on all of them.
_BLUES = ListedColormap(colormaps["Blues"](np.linspace(0.05, 0.85, 128)))
_MAX_LINES = 6
# The colour scale of water values ends at this multiple of their 95th percentile, so that a few outliers do
# not leave all the other cells in one colour.
_OUTLIER_FACTOR = 1.5


def schedule_figures(run: Tables) -> dict[str, Figure]:
    if run.schedule.empty:
        return {}
    figures = {"storage": _storage(run), "release": _release(run), "generation": _generation(run)}
    if np.isfinite(run.array("water_value_per_hm3")).any():
        figures["water_value"] = _water_value(run)
    if grid := run.problem.grid:
        figures |= {"dispatch": dispatch_figure(run, grid), "marginal_cost": marginal_cost_figure(run, grid)}
        if len(grid.link_from):
            figures["exchanges"] = exchanges_figure(run, grid)
    return figures | limits_figures(run)


def draw_storage(panel: Axes, run: Tables, **look: Any) -> None:
    """Draw the total storage between its bounds. `look` holds the Matplotlib keywords of its line."""
    problem, edges = run.problem, style.month_edges(run.problem)
    panel.plot(edges, np.r_[problem.initial_storage_hm3.sum(), run.totals.storage_hm3], **look)
    limits = limited_quantities(run)["storage"]
    # No monthly limit applies at the start of the first month, so each bound begins at the plants' own limit.
    for opening, bound in ((limits.usual_least, limits.least), (limits.usual_most, limits.most)):
        panel.plot(edges, np.r_[np.sum(opening), bound.sum(axis=1)], label="bounds", **style.BOUND)
    panel.set_ylabel("Total storage (hm³)")


def outlet_m3s(run: Tables, flow_m3s: Array) -> Array:
    """Return the flow that leaves the system. A sum over all plants would count the same water many times."""
    return flow_m3s[:, run.problem.plants.downstream < 0].sum(axis=1)


def draw_minimum_release(panel: Axes, run: Tables) -> None:
    bounds = run.problem.bounds
    if (minimum_m3s := outlet_m3s(run, np.maximum(bounds.release_min_m3s, bounds.discharge_min_m3s))).any():
        style.monthly_steps(
            panel, run.problem, minimum_m3s, label="minimum release", **style.BOUND | {"linestyle": "--"}
        )


def _storage(run: Tables) -> Figure:
    plants, limits = run.problem.plants, limited_quantities(run)["storage"]
    useful = plants.storage_max_hm3 - plants.storage_min_hm3
    share = percent(run.array("storage_hm3") - plants.storage_min_hm3, useful)
    chart = HeatMapFigure(run, share, "% of useful storage (reservoirs only)", **_PERCENT)
    draw_storage(chart.top, run, color=style.BLUE, label="storage")
    chart.mark(limits.at_lower_limit(), "^", "at a monthly floor")
    chart.mark(limits.at_upper_limit(), "v", "at a monthly ceiling")
    chart.mark(limits.missed(), "X", "limit missed", "red")
    style.legend(chart.figure, 5)
    return chart.figure


def _release(run: Tables) -> Figure:
    problem, release, discharge = run.problem, run.release_m3s(), run.array("discharge_m3s")
    maximum_m3s = problem.bounds.discharge_max_m3s
    share = np.nan_to_num(percent(discharge, maximum_m3s))
    chart = HeatMapFigure(run, share, "Discharge, % of its maximum", cmap=_BLUES, **_PERCENT)
    # The denominator has a floor, so that the rounding error of a release near zero does not show as spill.
    spill_share = run.array("spill_m3s") / np.maximum(release, 1e-3 * (1 + maximum_m3s))
    chart.cover(spill_share, color=style.ORANGE)
    chart.mark(limited_quantities(run)["release"].missed(), "X", "minimum release missed", "red")
    panel, total, turbined = chart.top, outlet_m3s(run, release), outlet_m3s(run, discharge)
    inflow = outlet_m3s(run, problem.natural_inflow_m3s)
    spill_label = "spill (in the map, its share of the release)" if len(problem.plants) > 1 else "spill"
    style.band(panel, problem, turbined, total, color=style.ORANGE, label=spill_label)
    style.monthly_steps(panel, problem, inflow, color=style.SKY, linewidth=1, label="natural inflow")
    style.monthly_steps(panel, problem, total, color=style.BLUE, label="release")
    style.monthly_steps(
        panel, problem, outlet_m3s(run, maximum_m3s), label="maximum discharge", **style.BOUND
    )
    draw_minimum_release(panel, run)
    panel.set_ylabel("Flow at the outlets (m³/s)")
    style.legend(chart.figure)
    return chart.figure


def _generation(run: Tables) -> Figure:
    problem = run.problem
    capacity = problem.bounds.capacity_mw
    chart = HeatMapFigure(
        run, percent(run.array("generation_mw"), capacity), "Generation, % of capacity", **_PERCENT
    )
    draw_supply(chart.top, run)
    if problem.cap_generation:
        style.monthly_steps(chart.top, problem, capacity.sum(axis=1), label="hydro capacity", **style.BOUND)
    style.legend(chart.figure, 5)
    return chart.figure


def _water_value(run: Tables) -> Figure:
    """Draw the water values. They differ most between plants, so the top panel shows single plants."""
    problem, plants, value = run.problem, run.problem.plants, run.array("water_value_per_hm3")
    label = f"Water value ({'discounted cost' if problem.discount_rate else 'cost'} per hm³)"
    chart = HeatMapFigure(run, value, label, vmax=water_value_scale_end(value))
    largest = largest_reservoirs(problem)
    for i, line_style in zip(largest, style.line_styles(), strict=False):
        entry = " " + style.plant_name(problem, i)  # without the space, a legend hides a name like "_a"
        style.monthly_steps(chart.top, problem, value[:, i], label=entry, color=line_style["color"])
    chart.top.axhline(0, color=style.GREY, linewidth=0.5)
    chart.top.set_ylabel(label.replace(" (", "\n("))
    if len(plants) > len(largest):
        chart.top.set_title(f"The {len(largest)} plants with the most useful storage", fontsize="medium")
    if len(plants) > 1:
        style.side_legend(chart.top)
    return chart.figure


def water_value_scale_end(value: Array) -> float | None:
    """Return the end of a colour scale that leaves out the outliers, or None if there are none."""
    end = _OUTLIER_FACTOR * float(np.nanpercentile(value, 95))
    return end if np.nanmax(value) > end > 0 else None


def largest_reservoirs(problem: Problem) -> list[int]:
    """Return the positions of the few plants with the most useful storage."""
    plants = problem.plants
    return np.argsort(plants.storage_min_hm3 - plants.storage_max_hm3, kind="stable")[:_MAX_LINES].tolist()


def percent(part: Array, whole: Array) -> Array:
    return 100 * part / np.where(whole > 0, whole, np.nan)
