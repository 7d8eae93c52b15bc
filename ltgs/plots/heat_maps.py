"""The frame of a schedule's figures: a panel for the whole system, over a row of colour for each plant."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ltgs.model.production import Array
from ltgs.plots import style
from ltgs.plots.chart_data import Mask, Tables

_INCHES_PER_PLANT = 0.13
_MOST_NAMED = 200


class Frame:
    """`top` is left empty. With several plants, those that have `values` are mapped below it."""

    def __init__(self, run: Tables, values: Array, label: str, **scale: Any) -> None:
        """`scale` holds keywords of `pcolormesh`."""
        problem, plants = run.problem, run.problem.plants
        shown = [i for i in plants.upstream_first if len(plants) > 1 and np.isfinite(values[:, i]).any()]
        heights = [3.0, max(1.8, _INCHES_PER_PLANT * min(len(shown), _MOST_NAMED))][: 2 if shown else 1]
        size = 10, sum(heights) + 1
        self.figure, panels = style.canvas(run.title(), len(heights), 1, size, height_ratios=heights)
        self.top: Axes = panels[0, 0]
        self._map: Axes = panels[-1, 0]
        self._shown, self._edges = shown, style.month_edges(problem)
        for panel in panels.flat:
            style.date_axis(panel, problem)
        self.top.use_sticky_edges = False
        if shown:
            self._fill(values[:, shown].T, [style.plant_name(problem, i) for i in shown], label, scale)

    def _fill(self, rows: Array, names: list[str], label: str, scale: dict[str, Any]) -> None:
        panel, positions = self._map, np.arange(len(names) + 1)
        mesh = panel.pcolormesh(self._edges, positions - 0.5, rows, **{"cmap": "viridis"} | scale)
        every = -(-len(names) // _MOST_NAMED)
        panel.set_yticks(positions[:-1:every], names[::every], fontsize=7)
        panel.set(ylim=(len(names) - 0.5, -0.5), ylabel="Plants, upstream first")
        panel.grid(False)
        height = min(1, 18 / len(names))
        bar = panel.inset_axes((1.015, 1 - height, 0.02, height))
        beyond = np.nanmax(rows) > 1.001 * abs(mesh.get_clim()[1])
        self.figure.colorbar(mesh, cax=bar, extend="max" if beyond else "neither").set_label(
            label, fontsize=8
        )

    def mark(self, cells: Mask, marker: str, label: str, fill: str = "white") -> None:
        """Put a sign on the map wherever `cells`, by month and plant, is true."""
        months, rows = np.nonzero(cells[:, self._shown])
        if len(rows):
            middles = (self._edges[months] + self._edges[months + 1]) / 2
            size = min(6, 500 / len(cells))
            self._map.plot(middles, rows, marker, label=label, ms=size, color="black", mfc=fill, mew=0.5)

    def cover(self, shares: Array, **look: Any) -> None:
        """Paint over a share of each cell's height, from its foot."""
        shown = shares[:, self._shown]
        months, rows = np.nonzero(shown > 0.005)  # less would not be seen
        if len(rows):
            left, right, foot = self._edges[months], self._edges[months + 1], rows + 0.5
            head = foot - shown[months, rows]
            corners = np.array([[left, foot], [right, foot], [right, head], [left, head]]).transpose(2, 0, 1)
            self._map.add_collection(PolyCollection(list(corners), linewidth=0, **look), autolim=False)
