"""What the plots share: colours that survive colour blindness, dated axes and literal labels."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, DateFormatter, MonthLocator, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, NullLocator

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots.missing_glyphs import GlyphCheckedFigure

# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
BOUND: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1.2}
MOST_PANELS = 12


def looks() -> Iterator[dict[str, Any]]:
    """Lines that differ in both colour and dash."""
    colours = cycle((BLUE, VERMILION, GREEN, "black", PURPLE, ORANGE, SKY))
    for colour, dash in zip(colours, cycle(("-", "--", "-.", ":", (0, (6, 6)), (1, (2, 5))))):
        yield {"color": colour, "linestyle": dash}


def foremost(scores: Any, count: int = MOST_PANELS) -> Any:
    """The positions of the `count` highest scores, in their own order, and no more than a figure holds."""
    return np.sort(np.argsort(-scores, kind="stable")[: min(count, MOST_PANELS)])


def literal(text: str, width: int = 120) -> str:
    """A user's text on one line, not to be read as mathematics."""
    return _shortened(text, width).replace("$", r"\$")


def _shortened(text: str, width: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= width else text[: width - 1] + "…"


def canvas(
    title: str, rows: int, columns: int, size: tuple[float, float], **sharing: Any
) -> tuple[Figure, Any]:
    """A figure that pyplot does not hold on to, and its panels in an array of the shape (rows, columns)."""
    figure = GlyphCheckedFigure(figsize=size, layout="constrained")
    if title:
        figure.suptitle(literal(title, int(11 * size[0])))
    panels = figure.subplots(rows, columns, squeeze=False, **sharing)
    for panel in panels.flat:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    return figure, panels


def gallery(title: str, problem: Problem, count: int, choice: str) -> tuple[Figure, list[Axes]]:
    """A dated panel for each of `count` things, up to `MOST_PANELS`. Beyond that, `choice` says which."""
    shown = min(count, MOST_PANELS)
    columns = 1 if shown <= 3 else 2
    rows = -(-shown // columns)
    figure, panels = canvas(title, rows, columns, (10, 1.6 + 1.9 * rows))
    if shown < count:
        figure.suptitle(f"{figure.get_suptitle()}\n{shown} of {count} {choice}")
    for panel in panels.flat[shown:]:
        panel.remove()
    for panel in figure.axes:
        date_axis(panel, problem)
        panel.tick_params(labelsize="small")
    return figure, figure.axes


def plain_ticks(axis: Axis, places: Locator) -> None:
    """On a logarithmic axis, ordinary numbers at these places and no other ticks."""
    axis.set(major_locator=places, minor_locator=NullLocator())
    axis.set_major_formatter("{x:g}")


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, with each label once."""
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)


def side_legend(panel: Axes, reverse: bool = False) -> None:
    """A panel's own legend, to its right."""
    panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, reverse=reverse)


def heading(problem: Problem, ending: str = "") -> str:
    """The case's name gives way if the line would be too long for a figure."""
    moved = problem.inflow_start not in (None, problem.start)
    rest = f", {problem.dates[0]} to {problem.dates[-1]}" + f", inflows from {problem.inflow_start}" * moved
    return _shortened(problem.name, max(20, 105 - len(rest + ending))) + rest + ending


def plant_name(problem: Problem, plant: int) -> str:
    return literal(" ".join(dict.fromkeys((problem.plants.ids[plant], problem.plants.names[plant]))), 30)


def month_edges(problem: Problem) -> Array:
    """The start of each month and the end of the last, in Matplotlib's days."""
    return date2num(problem.dates[0] + np.arange(problem.months + 1))


def date_axis(panel: Axes, problem: Problem) -> None:
    short = problem.months <= 36
    locator = MonthLocator(interval=problem.months // 6 + 1) if short else AutoDateLocator(minticks=3)
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(DateFormatter("%Y-%m" if short else "%Y"))
    panel.set_xlim(*month_edges(problem)[[0, -1]])


def monthly(panel: Axes, problem: Problem, values: Any, **look: Any) -> None:
    """Draw a quantity that holds through each month."""
    panel.stairs(values, month_edges(problem), **{"baseline": None, "linewidth": 1.5} | look)


def band(panel: Axes, problem: Problem, low: Any, high: Any, **look: Any) -> None:
    """Fill between two such quantities."""
    monthly(panel, problem, high, baseline=low, fill=True, linewidth=0, **look)


def caption(label: str, differs: str) -> str:
    """The label, with whatever of `differs` it does not show already."""
    unsaid = [part for part in differs.split(", ") if part and part not in label.split(":")]
    return f"{label} ({', '.join(unsaid)})" if unsaid else label
