"""The chart of the study in `linear_models`: each model's loss, the error of its estimate, and its time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, LogLocator

from ltgs.plots import style
from reproduce.exhibit import Chart
from reproduce.solver_runs import CASES, PERIODS, Runs
from reproduce.studies.linear_models import MODELS, TIME, printed_losses, six_runs, window_losses


def chart(runs: Runs) -> Chart:
    six, windows = six_runs(runs), 100 * window_losses(runs)  # `six` has one column for each panel
    paper = 100 * printed_losses().reshape(-1, 2)  # (cases, periods)
    figure, (panels,) = style.new_figure("", 1, 3, (10, 4.1), sharey=True, width_ratios=(1.35, 1, 1))
    for number, (case, colour) in enumerate(
        zip(CASES, (style.BLUE, style.VERMILION, style.GREEN), strict=True)
    ):
        heights = np.arange(len(MODELS)) + 0.24 * (number - 1)  # a row for each model, offset for each case
        for panel, column in zip(panels, six, strict=True):
            for period, face in zip(PERIODS, (colour, "white"), strict=True):
                values = [six[column][case, label, period] for label in MODELS]
                marker_style = {"color": colour, "markerfacecolor": face, "markersize": 5.5, "clip_on": False}
                panel.plot(values, heights, "o", label=f"{case.title()}, {period}", zorder=3, **marker_style)
        case_losses = windows.loc[case]
        panels[0].hlines(heights, case_losses.min(), case_losses.max(), colour, alpha=0.3, linewidth=5)
        # The paper's dry and wet losses both go in the first row, which is that of its linear program.
        panels[0].plot(
            paper[number], heights[[0, 0]], "kx", markersize=5, zorder=4, label="as the paper reports"
        )
    panels[0].plot([], [], color=style.GREY, alpha=0.5, linewidth=5, label="range over the windows")
    _label_axes(panels, max(windows.max(axis=None), paper.max()))
    # The two legend entries that belong to no case are in lower case. Sort them to the end.
    handles, labels = panels[0].get_legend_handles_labels()
    entries: dict[str, Any] = dict(sorted(zip(labels, handles, strict=True), key=lambda e: e[0].islower()))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
    note = "The scale of the loss is linear up to 1% and logarithmic beyond."
    return Chart("What each model loses, how well it knows its cost, and how long it takes", figure, note)


def _label_axes(panels: list[Axes], largest_loss: float) -> None:
    loss, estimate, time = panels
    loss.set_xscale("symlog", linthresh=1, linscale=0.5)
    loss.set(
        xlabel="Loss: cost above the optimum (%)",
        xlim=(0, 1.3 * largest_loss),
        ylim=(len(MODELS) - 0.5, -0.5),
    )
    style.plain_ticks(loss.xaxis, FixedLocator([0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200]))
    loss.set_yticks(range(len(MODELS)), [model.replace(", ", ",\n") for model in MODELS.values()])
    estimate.set_xlabel("Error of its estimate (%)")
    time.set(xscale="log", xlabel=TIME)
    style.plain_ticks(time.xaxis, LogLocator(numticks=10))
    for panel in panels:
        panel.grid(False, axis="y")
        for row in range(1, len(MODELS)):
            panel.axhline(row - 0.5, color="0.85", linewidth=0.8)
