"""The figure of single plants' storage, release, discharge and generation between their monthly limits.

A plant's usual limit is its own constant one, from the table of plants. Only limits that differ from the
usual one are of interest here.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.chart_data import Mask, Tables

# A value counts as at its limit if it is within this share of the plant's range. The method `ipm-diagonal`
# and its variants stop about this far from a binding limit.
_NEAR = 1e-3
_FORBIDDEN = "#DDDDDD"


class LimitedQuantity(NamedTuple):
    """A quantity with its lower limit `least` and its upper limit `most`, each as (months, plants)."""

    unit: str
    values: Array
    least: Array
    most: Array  # may be infinite
    usual_least: Array | float
    usual_most: Array | float

    def _tolerance(self) -> Array:
        ends = np.nan_to_num(np.r_[self.least, self.most], posinf=0, neginf=0)
        return _NEAR * np.maximum(np.ptp(ends, axis=0), 1)

    def has_monthly_limit(self) -> Mask:
        return (self.least != self.usual_least) | (self.most != self.usual_most)

    def at_lower_limit(self) -> Mask:
        return (self.least != self.usual_least) & (abs(self.values - self.least) <= self._tolerance())

    def at_upper_limit(self) -> Mask:
        return (self.most != self.usual_most) & (abs(self.values - self.most) <= self._tolerance())

    def missed(self) -> Mask:
        return self.has_monthly_limit() & (
            np.maximum(self.least - self.values, self.values - self.most) > self._tolerance()
        )


def limited_quantities(run: Tables) -> dict[str, LimitedQuantity]:
    """Return the schedule's quantities that can have monthly limits, by name.

    The final storage target is not treated as a monthly limit. A cap on generation at the plant's own
    capacity is treated as one only if the plant ever reaches it.
    """
    problem, plants, bounds = run.problem, run.problem.plants, run.problem.bounds
    storage, discharge, power = map(run.array, ("storage_hm3", "discharge_m3s", "generation_mw"))
    infinite = np.full(storage.shape, np.inf)
    quantities = {
        "storage": LimitedQuantity(
            "hm³",
            storage,
            problem.replace(final_storage_hm3=plants.storage_min_hm3).storage_floor_hm3,
            bounds.storage_max_hm3,
            plants.storage_min_hm3,
            plants.storage_max_hm3,
        ),
        "release": LimitedQuantity("m³/s", run.release_m3s(), bounds.release_min_m3s, infinite, 0, np.inf),
        "discharge": LimitedQuantity(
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
        # If a plant reaches its own capacity, an infinite usual limit makes that cap count as a monthly one.
        usual = np.where((own > 0) & (power.max(axis=0) >= (1 - _NEAR) * own), np.inf, own)
        quantities["generation"] = LimitedQuantity("MW", power, -infinite, bounds.capacity_mw, -np.inf, usual)
    return quantities


def limits_figures(run: Tables) -> dict[str, Figure]:
    """Draw a panel for each plant and quantity with a monthly limit. Return {} if there is none.

    If they do not all fit, each quantity shows the plants whose limits are most often missed or binding.
    """
    quantities, ranked = limited_quantities(run), []
    for order, (name, limits) in enumerate(quantities.items()):
        missed = limits.missed().sum(axis=0)
        binding = (limits.at_lower_limit() | limits.at_upper_limit()).sum(axis=0)
        plants = [
            i for i in np.lexsort((-binding, -missed)).tolist() if limits.has_monthly_limit()[:, i].any()
        ]
        ranked += [(rank, order, name, i) for rank, i in enumerate(plants)]
    if not ranked:
        return {}
    # Take the first plant of every quantity, then the second, and so on. Then group the panels by quantity.
    shown = sorted(sorted(ranked)[: style.MAX_PANELS], key=lambda entry: entry[1])
    choice = "limits: of each kind, those most often missed or binding"
    figure, panels = style.dated_panels(run.title(), run.problem, len(ranked), choice)
    for panel, (_, _, name, i) in zip(panels, shown, strict=True):
        _draw(panel, run, quantities[name], i, at_month_end=name == "storage")
        panel.set_title(style.plant_name(run.problem, i), fontsize="small")
        panel.set_ylabel(f"{name.title()} ({quantities[name].unit})", fontsize="small")
    style.legend(figure)
    return {"limits": figure}


def _draw(panel: Axes, run: Tables, limits: LimitedQuantity, plant: int, at_month_end: bool) -> None:
    values, least, most = (array[:, plant] for array in (limits.values, limits.least, limits.most))
    edges = style.month_edges(run.problem)
    times, months = edges[1:], np.arange(len(values))
    if not at_month_end:  # a flow is constant through its month, so it is drawn as steps
        times, months = np.repeat(edges, 2)[1:-1], np.repeat(months, 2)
    marker = "o" if len(times) == 1 else ""  # a line of one point would be invisible
    panel.plot(times, values[months], marker + "-", color=style.BLUE, linewidth=1.2, label="schedule")
    drawn = np.r_[values, least, most]
    low, high = np.percentile(drawn[np.isfinite(drawn)], [0, 100])
    margin = 0.08 * (high - low) or 1.0
    low, high = low - margin, high + margin
    for bound, axis_end in ((least, low), (most, high)):
        edge = np.clip(bound[months], low, high)
        panel.fill_between(times, edge, axis_end, color=_FORBIDDEN, label="beyond the limits")
    if (missed := limits.missed()[:, plant]).any():
        places = times if at_month_end else (edges[:-1] + edges[1:]) / 2
        panel.plot(places[missed], values[missed], "x", color=style.VERMILION, markersize=4, label="missed")
    panel.set_ylim(low, high)
