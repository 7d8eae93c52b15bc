"""One look for every chart. Series differ by dash as well as by colour (Okabe and Ito's palette)."""

from typing import Any

from matplotlib.figure import Figure

BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
GREY = "#555555"
SERIES: list[dict[str, Any]] = [
    {"color": colour, "linestyle": dash}
    for colour, dash in zip(
        (BLUE, VERMILION, GREEN, PURPLE, ORANGE, GREY),
        ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (1, 3))),
        strict=True,
    )
]


def canvas(rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 3.6)) -> tuple[Figure, Any]:
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(rows, columns)
    for panel in figure.axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    return figure, axes


def legend(figure: Figure) -> None:
    """One legend under all panels, where it hides nothing."""
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    columns = len(entries) if len(entries) <= 6 and sum(map(len, entries)) < 75 else 3
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)
