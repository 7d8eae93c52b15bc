"""The figures of a schedule's areas: each area's marginal cost, and the power exchanged between areas."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ltgs.model.evaluate import is_noticeable
from ltgs.model.grid import Grid
from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.chart_data import Mask, Tables

_MAX_CAPACITY_RATIO = 3  # a capacity above this multiple of the largest flow is stated, but not drawn


def marginal_cost_figure(run: Tables, grid: Grid) -> Figure:
    """Draw a panel per area. In one panel, linked areas with the same price would hide each other."""
    problem, cost = run.problem, run.array("marginal_cost_per_mwh", "areas")
    shown = style.top_indices(problem.area_demand_mw.sum(axis=0))
    figure, panels = style.dated_panels(
        run.title(), problem, len(grid.areas), "areas: those with the most demand"
    )
    top = max(cost[:, shown].max(), 1)  # at least 1, so that rounding errors around zero are not magnified
    for panel, area in zip(panels, shown, strict=True):
        for other in shown[shown != area]:
            style.monthly_steps(
                panel, problem, cost[:, other], color="0.8", linewidth=0.8, label="other areas"
            )
        style.monthly_steps(panel, problem, cost[:, area], color=style.BLUE, label="this area")
        set_price_title(panel, grid.areas, area, cost)
        panel.set_ylim(-0.03 * top, 1.05 * top)
    figure.supylabel("Marginal cost per MWh", fontsize="medium")
    if len(shown) > 1:
        style.legend(figure)
    return figure


def set_price_title(panel: Axes, areas: Sequence[str], area: int, price: Array) -> None:
    """Title the panel with the area's name and mean price. `price` has the areas on its last axis."""
    name = style.plain_text(areas[area], 30) if len(areas) > 1 else "The system"
    panel.set_title(f"{name}: mean {price[..., area].mean():,.1f}", fontsize="medium")


def exchanges_figure(run: Tables, grid: Grid) -> Figure:
    """Draw a panel per pair of linked areas, with one direction above the axis and the other below."""
    flow, capacity = np.zeros((2, run.problem.months, len(grid.areas), len(grid.areas)))
    flow[:, grid.link_from, grid.link_to] = run.array("flow_mw", "exchanges")
    capacity[:, grid.link_from, grid.link_to] = grid.link_capacity_mw
    full = (flow > 0) & np.isclose(flow, capacity, rtol=1e-4)
    # Each pair of linked areas appears once. It counts as full in a month if either direction is full.
    pairs = np.unique(np.sort(np.c_[grid.link_from, grid.link_to]), axis=0)
    months_full = (full | full.mT).sum(axis=0)[*pairs.T]
    shown = pairs[style.top_indices(months_full)]
    choice = "pairs of areas: those whose links are most often full"
    figure, panels = style.dated_panels(run.title(), run.problem, len(pairs), choice)
    for panel, (a, b) in zip(panels, shown, strict=True):
        largest = max(flow[:, a, b].max(), flow[:, b, a].max())
        max_drawn = _MAX_CAPACITY_RATIO * (
            largest if is_noticeable(run.problem, largest) else run.totals.demand_mw.max()
        )
        for sign, start, end in ((1, a, b), (-1, b, a)):
            link = np.s_[:, start, end]
            if capacity[link].any():
                names = " → ".join(style.plain_text(grid.areas[area], 16) for area in (start, end))
                _draw_flow(panel, run, sign * flow[link], full[link])
                _draw_capacity(panel, run, sign, names, capacity[link], max_drawn)
        panel.axhline(0, color="black", linewidth=0.5)
        panel.use_sticky_edges = False
        panel.margins(y=0.18)
    figure.supylabel("Exchange (MW)", fontsize="medium")
    style.legend(figure)
    return figure


def _draw_flow(panel: Axes, run: Tables, flow_mw: Array, full: Mask) -> None:
    for label, colour, months in (("flow", style.SKY, ~full), ("flow at capacity", style.VERMILION, full)):
        if flow_mw[months].any():
            style.band(panel, run.problem, 0, flow_mw * months, color=colour, label=label)


def _draw_capacity(
    panel: Axes, run: Tables, sign: int, names: str, capacity_mw: Array, max_drawn_mw: float
) -> None:
    """Draw one direction's capacity and write its `names`: above the axis if `sign` is 1, below if -1."""
    off_scale = capacity_mw > max_drawn_mw
    if not off_scale.all():
        drawn_mw = np.where(off_scale, np.nan, capacity_mw)
        style.monthly_steps(panel, run.problem, sign * drawn_mw, label="capacity", **style.BOUND)
    if off_scale.any():
        names += f" (capacity of up to {capacity_mw.max():,.6g} is off the scale)"
    side = "top" if sign > 0 else "bottom"
    panel.text(0.01, (1 + 0.98 * sign) / 2, names, transform=panel.transAxes, va=side, fontsize="small")
