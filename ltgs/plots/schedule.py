"""One schedule: the system's totals, and under them a row of colour for each plant."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.tables import Tables

_INCHES_PER_PLANT = 0.13
_MOST_NAMED = 200


def schedule_figures(run: Tables) -> dict[str, Figure]:
    if run.schedule.empty:
        return {}
    figures = {"storage": _storage(run), "release": _release(run), "generation": _generation(run)}
    if np.isfinite(run.array("water_value_per_hm3")).any():
        figures["water_value"] = _water_value(run)
    return figures


def draw_storage(panel: Axes, run: Tables, **look: Any) -> None:
    problem = run.problem
    total = np.r_[problem.initial_storage_hm3.sum(), run.totals.storage_hm3]
    panel.plot(style.month_edges(problem), total, **look)
    for bound in (problem.plants.storage_min_hm3, problem.plants.storage_max_hm3):
        panel.axhline(bound.sum(), color=style.GREY, linestyle=":", linewidth=1, label="bounds")
    panel.set_ylabel("Total storage (hm³)")


def outlet_m3s(run: Tables, flow_m3s: Array) -> Array:
    """The flow that leaves the system. A sum over all plants would count the same water many times."""
    return flow_m3s[:, run.problem.plants.downstream < 0].sum(axis=1)


def release_m3s(run: Tables) -> Array:
    return run.array("discharge_m3s") + run.array("spill_m3s")


def _storage(run: Tables) -> Figure:
    plants = run.problem.plants
    useful = plants.storage_max_hm3 - plants.storage_min_hm3
    share = _percent(run.array("storage_hm3") - plants.storage_min_hm3, useful)
    figure, panel = _frame(run, share, "% of useful storage (reservoirs only)", 100)
    draw_storage(panel, run, color=style.BLUE, label="storage")
    style.legend(figure)
    return figure


def _release(run: Tables) -> Figure:
    problem, release = run.problem, release_m3s(run)
    limit = problem.plants.discharge_max_m3s
    figure, panel = _frame(run, _percent(release, limit), "Release, % of maximum discharge", 100)
    total, turbined = outlet_m3s(run, release), outlet_m3s(run, run.array("discharge_m3s"))
    inflow = outlet_m3s(run, problem.natural_inflow_m3s)
    style.monthly(panel, problem, total, baseline=turbined, fill=True, color=style.ORANGE, label="spill")
    style.monthly(panel, problem, inflow, color=style.SKY, linewidth=1, label="natural inflow")
    style.monthly(panel, problem, total, color=style.BLUE, label="release")
    panel.axhline(outlet_m3s(run, limit[None])[0], color=style.GREY, ls=":", label="maximum discharge")
    panel.set_ylabel("Flow at the outlets (m³/s)")
    style.legend(figure)
    return figure


def _generation(run: Tables) -> Figure:
    problem, hydro = run.problem, run.totals.hydro_mw.to_numpy()
    share = _percent(run.array("generation_mw"), problem.plants.capacity_mw)
    figure, panel = _frame(run, share, "Generation, % of capacity", 100)
    served = hydro + run.totals.thermal_mw.to_numpy()
    style.monthly(panel, problem, hydro, baseline=0, fill=True, color=style.BLUE, label="hydro")
    style.monthly(panel, problem, served, baseline=hydro, fill=True, color=style.ORANGE, label="non-hydro")
    style.monthly(panel, problem, problem.demand_mw, color="black", linestyle="--", label="demand")
    panel.set_ylabel("Generation (MW)")
    style.legend(figure)
    return figure


def _water_value(run: Tables) -> Figure:
    problem, value = run.problem, run.array("water_value_per_hm3")
    label = "Water value (cost per hm³)"
    figure, panel = _frame(run, value, label, None)
    if len(problem.plants) > 1:
        low, high = value.min(axis=1), value.max(axis=1)
        style.monthly(panel, problem, high, baseline=low, fill=True, color=style.SKY, label="range of plants")
    style.monthly(panel, problem, np.median(value, axis=1), color=style.BLUE, label="median plant")
    panel.set_ylabel(label)
    if len(problem.plants) > 1:
        style.legend(figure)
    return figure


def _percent(part: Array, whole: Array) -> Array:
    return 100 * part / np.where(whole > 0, whole, np.nan)


def _frame(run: Tables, values: Array, label: str, top: float | None) -> tuple[Figure, Axes]:
    """A figure and its empty top panel. With several plants, those that have `values` are mapped below."""
    problem, plants = run.problem, run.problem.plants
    shown = [i for i in plants.upstream_first if len(plants) > 1 and np.isfinite(values[:, i]).any()]
    heights = [3.0, max(1.8, _INCHES_PER_PLANT * min(len(shown), _MOST_NAMED))][: 2 if shown else 1]
    title = f"{style.heading(problem)}: {run.method}, {run.status}"
    figure, panels = style.canvas(title, len(heights), 1, (10, sum(heights) + 1), height_ratios=heights)
    for panel in panels.flat:
        style.date_axis(panel, problem)
        panel.use_sticky_edges = panel is not panels[0, 0]
    if shown:
        names = [style.literal(f"{plants.ids[i]} {plants.names[i]}", 30) for i in shown]
        _map(panels[1, 0], style.month_edges(problem), values[:, shown].T, names, label, top)
    return figure, panels[0, 0]


def _map(panel: Axes, edges: Array, rows: Array, names: list[str], label: str, top: float | None) -> None:
    positions = np.arange(len(names) + 1)
    mesh = panel.pcolormesh(edges, positions - 0.5, rows, cmap="viridis", vmin=0 if top else None, vmax=top)
    every = -(-len(names) // _MOST_NAMED)
    panel.set_yticks(positions[:-1:every], names[::every], fontsize=7)
    panel.set(ylim=(len(names) - 0.5, -0.5), ylabel="Plants, upstream first")
    panel.grid(False)
    height = min(1, 18 / len(names))
    bar = panel.inset_axes((1.015, 1 - height, 0.02, height))
    beyond = top is not None and np.nanmax(rows) > 1.001 * top
    panel.figure.colorbar(mesh, cax=bar, extend="max" if beyond else "neither").set_label(label, fontsize=8)
