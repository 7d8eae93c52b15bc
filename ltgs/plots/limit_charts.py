"""Single plants' trajectories between their monthly limits."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.chart_data import Mask, Tables

_NEAR = 1e-3  # of a plant's range: the paper's method stops about this far from a bound
_FORBIDDEN = "#DDDDDD"


class Limited(NamedTuple):
    """A quantity and its limits, by month and plant. A limit counts where it is not the usual one."""

    unit: str
    values: Array
    least: Array
    most: Array  # may be infinite
    usual_least: Array | float
    usual_most: Array | float

    def _near(self) -> Array:
        ends = np.nan_to_num(np.r_[self.least, self.most], posinf=0, neginf=0)
        return _NEAR * np.maximum(np.ptp(ends, axis=0), 1)

    def counts(self) -> Mask:
        return (self.least != self.usual_least) | (self.most != self.usual_most)

    def at_least(self) -> Mask:
        return (self.least != self.usual_least) & (abs(self.values - self.least) <= self._near())

    def at_most(self) -> Mask:
        return (self.most != self.usual_most) & (abs(self.values - self.most) <= self._near())

    def missed(self) -> Mask:
        return self.counts() & (np.maximum(self.least - self.values, self.values - self.most) > self._near())


def limited(run: Tables) -> dict[str, Limited]:
    """The final target is no monthly floor. A plant's own capacity counts only if it is ever reached."""
    problem, plants, bounds = run.problem, run.problem.plants, run.problem.bounds
    storage, discharge, power = map(run.array, ("storage_hm3", "discharge_m3s", "generation_mw"))
    endless = np.full(storage.shape, np.inf)
    quantities = {
        "storage": Limited(
            "hm³",
            storage,
            problem.replace(final_storage_hm3=plants.storage_min_hm3).storage_floor_hm3,
            bounds.storage_max_hm3,
            plants.storage_min_hm3,
            plants.storage_max_hm3,
        ),
        "release": Limited("m³/s", run.release_m3s(), bounds.release_min_m3s, endless, 0, np.inf),
        "discharge": Limited(
            "m³/s",
            discharge,
            bounds.discharge_min_m3s,
            bounds.discharge_max_m3s,
            plants.discharge_min_m3s,
            plants.discharge_max_m3s,
        ),
    }
    if problem.cap_generation:
        own = plants.capacity_mw
        usual = np.where((own > 0) & (power.max(axis=0) >= (1 - _NEAR) * own), np.inf, own)
        quantities["generation"] = Limited("MW", power, -endless, bounds.capacity_mw, -np.inf, usual)
    return quantities


def limits_figures(run: Tables) -> dict[str, Figure]:
    """A panel per plant and limited quantity. If they are too many, each quantity shows its tightest."""
    quantities, ranked = limited(run), []
    for order, (name, limits) in enumerate(quantities.items()):
        missed, binding = limits.missed().sum(axis=0), (limits.at_least() | limits.at_most()).sum(axis=0)
        plants = [i for i in np.lexsort((-binding, -missed)).tolist() if limits.counts()[:, i].any()]
        ranked += [(rank, order, name, i) for rank, i in enumerate(plants)]
    if not ranked:
        return {}
    shown = sorted(sorted(ranked)[: style.MOST_PANELS], key=lambda entry: entry[1])
    choice = "limits: of each kind, those most often missed or binding"
    figure, panels = style.gallery(run.title(), run.problem, len(ranked), choice)
    for panel, (_, _, name, i) in zip(panels, shown, strict=True):
        _draw(panel, run, quantities[name], i, at_month_end=name == "storage")
        panel.set_title(style.plant_name(run.problem, i), fontsize="small")
        panel.set_ylabel(f"{name.title()} ({quantities[name].unit})", fontsize="small")
    style.legend(figure)
    return {"limits": figure}


def _draw(panel: Axes, run: Tables, limits: Limited, plant: int, at_month_end: bool) -> None:
    values, least, most = (array[:, plant] for array in (limits.values, limits.least, limits.most))
    edges = style.month_edges(run.problem)
    times, months = edges[1:], np.arange(len(values))
    if not at_month_end:  # it holds from one edge of the month to the other
        times, months = np.repeat(edges, 2)[1:-1], np.repeat(months, 2)
    single = "o" if len(times) == 1 else ""
    panel.plot(times, values[months], single + "-", color=style.BLUE, linewidth=1.2, label="schedule")
    drawn = np.r_[values, least, most]
    low, high = np.percentile(drawn[np.isfinite(drawn)], [0, 100])
    margin = 0.08 * (high - low) or 1.0
    low, high = low - margin, high + margin
    for bound, beyond in ((least, low), (most, high)):
        edge = np.clip(bound[months], low, high)
        panel.fill_between(times, edge, beyond, color=_FORBIDDEN, label="beyond the limits")
    if (missed := limits.missed()[:, plant]).any():
        places = times if at_month_end else (edges[:-1] + edges[1:]) / 2
        panel.plot(places[missed], values[missed], "x", color=style.VERMILION, markersize=4, label="missed")
    panel.set_ylim(low, high)
