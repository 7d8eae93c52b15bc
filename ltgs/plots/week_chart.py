"""The figure of a first month that is split into weeks: generation targets and water values, side by side.

Each side has a panel of steps, above a table of coloured cells with a row per plant and a column per week.
"""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.heat_maps import INCHES_PER_PLANT, MAX_NAMED_PLANTS
from ltgs.plots.schedule_charts import largest_reservoirs, percent, water_value_scale_end


def weeks_figure(problem: Problem, weeks: pd.DataFrame, title: str) -> Figure:
    """Draw `weeks`, which has the columns of weeks.csv. It is the first month of `problem`."""
    count = len(problem.plants)
    hours, target_mw, value = (
        weeks[name].to_numpy().reshape(-1, count)
        for name in ("hours", "generation_mw", "water_value_per_hm3")
    )
    edges = np.r_[0, hours[:, 0].cumsum()]
    has_values = bool(np.isfinite(value).any())
    heights = [2.8, 0.9 + INCHES_PER_PLANT * min(count, MAX_NAMED_PLANTS)] if count > 1 else [3.5]
    figure, panels = style.new_figure(
        title, len(heights), 1 + has_values, (10, sum(heights) + 1), height_ratios=heights
    )
    names = [f"week {week}\n{length:g} h" for week, length in enumerate(hours[:, 0], 1)]
    for panel in panels.flat:
        panel.set_xticks((edges[:-1] + edges[1:]) / 2, names, fontsize="small")
        panel.set_xlim(0, edges[-1])
        panel.grid(False, axis="x")
    _draw_targets(panels[0, 0], problem, edges, target_mw.sum(axis=1))
    if has_values:
        _draw_water_values(panels[0, 1], problem, edges, value)
    if count > 1:
        share = np.nan_to_num(percent(target_mw, problem.bounds.capacity_mw[0]))
        _draw_cells(panels[1, 0], problem, edges, target_mw, share, "% of capacity", vmin=0, vmax=100)
        _name_rows(panels[1, 0], problem)
        if has_values:
            end = water_value_scale_end(value)
            _draw_cells(panels[1, 1], problem, edges, value, value, "Cost per hm³", vmax=end)
    style.legend(figure)
    return figure


def _draw_targets(panel: Axes, problem: Problem, edges: Array, total_mw: Array) -> None:
    panel.stairs(total_mw, edges, fill=True, color=style.SKY, alpha=0.6, label="hydro")
    for middle, power in zip((edges[:-1] + edges[1:]) / 2, total_mw, strict=True):
        panel.text(middle, power / 2, _number(power), ha="center", va="bottom", fontsize="small")
    panel.axhline(problem.area_demand_mw[0].sum(), label="demand", **style.BOUND)
    panel.set_title(f"Generation targets in {problem.start} (MW)", fontsize="medium")


def _draw_water_values(panel: Axes, problem: Problem, edges: Array, value: Array) -> None:
    largest = largest_reservoirs(problem)
    panel.use_sticky_edges = False
    for i, look in zip(largest, style.line_styles(), strict=False):
        entry = " " + style.plant_name(problem, i)  # without the space, a legend hides a name like "_a"
        panel.stairs(value[:, i], edges, baseline=None, linewidth=1.5, label=entry, **look)
    panel.axhline(0, color=style.GREY, linewidth=0.5)
    choice = f"\nof the {len(largest)} plants with the most useful storage"
    title = "Water values (cost per hm³)" + (choice if len(largest) < len(problem.plants) else "")
    panel.set_title(title, fontsize="medium")


def _draw_cells(
    panel: Axes, problem: Problem, edges: Array, numbers: Array, colours: Array, label: str, **scale: Any
) -> None:
    """Write `numbers` in cells that are coloured by `colours`. Both have the shape (weeks, plants).

    `label` names the colour bar, and `scale` holds keywords for `pcolormesh`, such as `vmax`.
    """
    order = list(problem.plants.upstream_first)
    mesh = panel.pcolormesh(edges, np.arange(len(order) + 1) - 0.5, colours.T[order], cmap="viridis", **scale)
    panel.set(ylim=(len(order) - 0.5, -0.5), yticks=[])
    panel.grid(False)
    height = min(1, 18 / len(order))  # the colour bar is at most as tall as 18 rows
    bar = panel.figure.colorbar(mesh, cax=panel.inset_axes((1.02, 1 - height, 0.03, height)))
    bar.set_label(label, fontsize=8)
    bar.ax.tick_params(labelsize=8)
    if len(order) > MAX_NAMED_PLANTS:  # the rows are too thin for text
        return
    middles, is_light = ((edges[:-1] + edges[1:]) / 2).tolist(), np.asarray(mesh.norm(colours)) > 0.55
    for (week, row), number in np.ndenumerate(numbers[:, order]):
        colour = "black" if is_light[week, order[row]] else "white"
        place: dict[str, Any] = {"ha": "center", "va": "center_baseline", "in_layout": False}
        panel.text(middles[week], row, _number(number), color=colour, fontsize=7, **place)


def _name_rows(panel: Axes, problem: Problem) -> None:
    names = [style.plant_name(problem, i) for i in problem.plants.upstream_first]
    stride = ceil(len(names) / MAX_NAMED_PLANTS)
    panel.set_yticks(range(0, len(names), stride), names[::stride], fontsize=7)
    panel.set_ylabel("Plants, upstream first")


def _number(value: float) -> str:
    return format(value, "z,.0f" if abs(value) >= 100 else "z.1f" if abs(value) >= 1 else "z.2f")
