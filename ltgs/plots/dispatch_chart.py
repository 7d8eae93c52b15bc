"""The figure of how demand is met: hydro, the thermal plants in merit order (cheapest first), and deficit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ltgs.model.evaluate import is_noticeable
from ltgs.model.grid import Grid
from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.chart_data import Tables

_MAX_LAYERS = 10
_DEFICIT: dict[str, Any] = {"facecolor": "white", "edgecolor": "#C00000", "hatch": "//////"}


def draw_supply(panel: Axes, run: Tables) -> None:
    """Stack hydro, other generation and any deficit, and draw the total demand over them."""
    problem, hydro = run.problem, run.totals.hydro_mw.to_numpy()
    served = hydro + run.totals.thermal_mw.to_numpy()
    rest = "thermal" if problem.grid else "non-hydro"
    style.band(panel, problem, 0, hydro, color=style.BLUE, label="hydro")
    style.band(panel, problem, hydro, served, color=style.ORANGE, label=rest)
    _draw_deficit(panel, run, served)
    style.monthly_steps(panel, problem, run.totals.demand_mw, color="black", linestyle="--", label="demand")
    panel.set_ylabel("Generation (MW)")


def _draw_deficit(panel: Axes, run: Tables, below_mw: Array) -> None:
    if run.problem.grid and is_noticeable(run.problem, deficit := run.totals.deficit_mw.to_numpy()).any():
        style.band(panel, run.problem, below_mw, below_mw + deficit, label="deficit", **_DEFICIT)


def dispatch_figure(run: Tables, grid: Grid) -> Figure:
    """Draw the whole supply, and below it the thermal plants alone, since they are small beside hydro."""
    figure, panels = style.new_figure(run.title(), 2, 1, (10, 7.5), height_ratios=(2, 3))
    problem, (whole, thermal) = run.problem, panels.flat
    draw_supply(whole, run)
    layers, below = list(_merit_order(run, grid)), np.zeros(problem.months)
    colours = colormaps["plasma_r"](np.linspace(0.05, 0.85, len(layers)))
    for (label, power), colour in zip(layers, colours, strict=True):
        style.band(thermal, problem, below, below + power, color=colour, label=label)
        below = below + power
        style.monthly_steps(thermal, problem, below, color="white", linewidth=0.5, zorder=1.5)
    _draw_deficit(thermal, run, below)
    net_demand_mw = np.maximum(run.totals.demand_mw - run.totals.hydro_mw, 0)
    style.monthly_steps(
        thermal, problem, net_demand_mw, color="black", ls="--", label="demand less hydro", zorder=2
    )
    thermal.set_ylabel("Thermal plants that run, in merit order (MW)")
    for panel in panels.flat:
        style.date_axis(panel, problem)
        panel.set_ylim(0, max(1.04 * panel.dataLim.ymax, 1))
        style.side_legend(panel, reverse=True)
    return figure


def _merit_order(run: Tables, grid: Grid) -> Iterator[tuple[str, Array]]:
    """Yield (label, MW by month) for each thermal plant that runs, cheapest first.

    If there are too many, neighbours in that order are grouped into bands of similar peak generation.
    """
    generation = run.array("generation_mw", "dispatch")
    cost = np.where(is_noticeable(run.problem, generation), grid.cost_per_mwh, np.nan)
    units = np.flatnonzero(np.isfinite(cost).any(axis=0))
    units = units[np.argsort(np.nanmean(cost[:, units], axis=0), kind="stable")]
    band = np.arange(len(units))
    if len(units) > _MAX_LAYERS:
        peak = generation[:, units].max(axis=0)
        band = (_MAX_LAYERS * (peak.cumsum() - peak) / peak.sum()).astype(int)
    for group in (units[band == k] for k in np.unique(band)):
        # The lowest and the highest cost, as texts. `dict.fromkeys` keeps only one if they are the same.
        ends = dict.fromkeys(f"{round(end, 1):,g}" for end in np.nanpercentile(cost[:, group], [0, 100]))
        name = style.plain_text(grid.unit_names[group[0]] or grid.unit_ids[group[0]], 30)
        if len(group) > 1:
            name = f"{len(group)} plants"
        elif name.isdigit():
            name = f"plant {name}"
        # Without the leading space, a legend hides a name like "_a".
        yield f" {name} at {' to '.join(ends)} per MWh", generation[:, group].sum(axis=1)
