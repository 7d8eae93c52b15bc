"""Performance profiles (Dolan and Moré, 2002) of a comparison over historical windows.

A window is a problem made from consecutive months of the inflow record. A setting is a method with values for
its options. An effort is CPU time or iterations. A setting's curve shows, for each factor x, the share of the
windows that it solved with at most x times the effort of the best setting on that window.
"""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator

from ltgs.plots import style

_EFFORTS = {"cpu_seconds": "CPU time", "iterations": "Iterations"}
_MAX_OVERLAID = 3


def performance_ratios(table: pd.DataFrame, effort: str) -> pd.DataFrame:
    """Return each effort divided by the least effort that solved its window, as a table (windows, labels).

    The ratio of a failure is infinite. An effort of zero was not counted, or was too short for the clock, and
    gets the ratio 1.
    """
    by_window = table.pivot(index="start", columns="label", values=[effort, "solved"])
    efforts = by_window[effort].astype(float).where(by_window["solved"].astype(bool))  # NaN for a failure
    least_effort = efforts.where(efforts > 0).min(axis=1).fillna(1)
    return efforts.div(least_effort, axis=0).clip(lower=1).fillna(np.inf)[list(table["label"].unique())]


def profile_figure(title: str, table: pd.DataFrame) -> Figure:
    """Draw the profiles from a table with a row per window (`start`) and setting (`label`).

    A few settings share one row of panels. With more, each gets its own row, with the others in grey.
    """
    names = {
        row.label: style.plain_text(style.caption(row.label, row.differs), 200) for row in table.itertuples()
    }
    overlaid = len(names) <= _MAX_OVERLAID
    rows = [list(names)] if overlaid else [[label] for label in names]
    height = 4.4 if overlaid else 1.3 + 1.15 * len(rows)
    figure, panels = style.new_figure(
        title, len(rows), len(_EFFORTS), (10, height), sharex="col", sharey=True
    )
    for column, (effort, words) in zip(panels.T, _EFFORTS.items(), strict=True):
        ratios = performance_ratios(table, effort)
        end = axis_end(ratios)
        for panel, shown in zip(column, rows, strict=True):
            for label in ratios.columns.difference(shown):
                draw_curve(panel, ratios[label], end, color="0.82", linewidth=0.8)
            for label, line_style in zip(shown, style.line_styles(), strict=False):
                entry = " " + names[label]  # without the space, a legend hides a name like "_a"
                draw_curve(panel, ratios[label], end, label=entry, linewidth=1.8, **line_style)
        ratio_axis(column[-1], end, f"{words}, as a multiple of the least")
    figure.supylabel("Windows solved (%)", fontsize="medium")
    if overlaid:
        style.legend(figure, columns=1)
    else:
        for panel, name in zip(panels[:, 0], names.values(), strict=True):
            panel.set_ylabel(_wrapped(name), rotation=0, ha="right", va="center", fontsize="small")
    return figure


def _wrapped(name: str) -> str:
    return fill(name.replace(":", ": "), 34, break_on_hyphens=False)


def axis_end(multiples: pd.DataFrame) -> float:
    """Return the right end of the axis: a little beyond the largest finite value of `performance_ratios`."""
    return 1.2 * multiples.replace(np.inf, 1).max(axis=None)


def draw_curve(panel: Axes, multiples: pd.Series, end: float, **look: Any) -> None:
    """Draw one setting's profile, from its column of `performance_ratios`. `look` has Matplotlib keywords."""
    factors = np.r_[1, np.sort(multiples[np.isfinite(multiples)]), end]
    panel.step(factors, [100 * (multiples <= factor).mean() for factor in factors], where="post", **look)


def ratio_axis(panel: Axes, end: float, label: str) -> None:
    panel.set(xscale="log", xlim=(1, end), ylim=(-4, 104), xlabel=label)
    fine_ticks = FixedLocator([1, 1.1, 1.2, 1.5, 2, 3, 4])
    style.plain_ticks(
        panel.xaxis, fine_ticks if end < 5 else LogLocator(subs=(1, 2, 5) if end < 500 else (1,))
    )
