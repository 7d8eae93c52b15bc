"""The paper's Figure 1: a diagram of the plants of the Brazilian system and their rivers, basin by basin."""

from typing import Any

from matplotlib.axes import Axes

from ltgs.plots import style
from reproduce import published
from reproduce.exhibit import Chart
from reproduce.solver_runs import Runs

Places = dict[int, tuple[float, float]]  # {plant index: (column, row) in the diagram}

# {id of a basin's most downstream plant: (basin name, that plant's column, its row)}. Rows count upward.
_BASINS = {
    "45": ("Paraná", 0, 0),
    "50": ("Iguaçu", 0, 12),
    "55": ("Uruguai", 1, 12),
    "59": ("Jacuí", 2, 12),
    "70": ("São Francisco", 7.1, 11),
    "64": ("Tocantins", 4.6, 14),
    "74": ("Paraíba do Sul", 7.1, 6),
    "51": ("Paraguai", 7.1, 4),
    "56": ("Passo Fundo", 7.1, 2),
    "60": ("Capivari", 7.1, 0),
}


def _place(downstream: Any, plant: int, column: float, row: float, places: Places) -> float:
    """Add a plant and all plants upstream of it to `places`, and return the last column used.

    The first tributary continues in the plant's column, and each further one starts a new column.
    """
    places[plant] = (column, row)
    tributaries = [other for other, below in enumerate(downstream) if below == plant]
    for count, tributary in enumerate(tributaries):
        if count > 0:
            column += 1
        column = _place(downstream, tributary, column, row + 1, places)
    return column


def _draw_plants(axes: Axes, plants: Any, places: Places, grande: set[str]) -> None:
    """Draw the rivers, labels and markers. `grande` has the ids of the Grande case, which get a colour."""
    for plant, (x, y) in places.items():
        if (below := plants.downstream[plant]) >= 0:
            x_below, y_below = places[below]
            river = ([x, x, x_below, x_below], [y, y_below + 0.5, y_below + 0.5, y_below])
            axes.plot(*river, color=style.GREY, linewidth=0.9, zorder=1)
        label = f"{plants.ids[plant]}\n{plants.names[plant]}"
        axes.annotate(label, (x, y), (8, 0), textcoords="offset points", va="center", fontsize=7)
    with_reservoir = set(published.plant_table(2).index.astype(str))  # the paper's Table 2 lists them
    for reservoir, marker, kind in ((True, "v", "reservoir"), (False, "o", "run-of-river")):
        for inside, colour, where in ((False, style.BLUE, ""), (True, style.VERMILION, ", Grande case")):
            points = [
                point
                for plant, point in places.items()
                if (plants.ids[plant] in with_reservoir, plants.ids[plant] in grande) == (reservoir, inside)
            ]
            axes.plot(
                *zip(*points, strict=True),
                linestyle="",
                marker=marker,
                markersize=11 if reservoir else 8,
                color=colour,
                markerfacecolor=colour if reservoir else "white",
                markeredgewidth=1.5,
                label=kind + where,
            )


def figure1(runs: Runs) -> Chart:
    plants = runs.problem("brazil").plants
    figure, ((axes,),) = style.new_figure("", 1, 1, (11, 10))
    places: Places = {}
    for mouth, (basin, column, row) in _BASINS.items():
        _place(plants.downstream, plants.ids.index(mouth), column, row, places)
        axes.text(column - 0.08, row - 0.5, basin, va="top", fontsize=9, fontweight="bold")
    _draw_plants(axes, plants, places, set(runs.problem("grande").plants.ids))
    axes.set_axis_off()
    axes.set_xlim(-0.3, max(x for x, _ in places.values()) + 0.9)
    style.legend(figure)
    return Chart(
        f"Figure 1. The {len(plants)} plants of the Brazilian system, by basin",
        figure,
        "Water flows down the page. Numbers and the two kinds of plant are the paper's; "
        "names and river links come from the operator's registry.",
    )
