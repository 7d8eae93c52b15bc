"""The figures of a comparison on one problem: how each method converges, and their schedules overlaid."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ltgs.model.problem import Problem
from ltgs.plots import style
from ltgs.plots.chart_data import Tables
from ltgs.plots.schedule_charts import draw_minimum_release, draw_storage, outlet_m3s

_MEASURES = {
    "gap": "Relative gap,\nas each method measures it",
    "primal_infeasibility": "Primal infeasibility",
    "dual_infeasibility": "Dual infeasibility",
    "distance": "Relative distance from\nthe best objective",
}

Lines = list[tuple[Tables, dict[str, Any]]]  # each run, with the Matplotlib keywords of its line


def comparison_figures(
    problem: Problem, runs: Mapping[str, Tables], differs: Mapping[str, str]
) -> dict[str, Figure]:
    """Return the figures by name. `runs` and `differs` are keyed by each setting's label.

    `differs` has the options that tell a setting from the others. Each run's history must have an extra
    column, `distance`: the relative distance of its objective from the best one.
    """
    lines = [
        (run, look | {"label": _label(style.caption(name, differs[name]), run)})
        for (name, run), look in zip(runs.items(), style.line_styles(), strict=False)
    ]
    title, figures = style.heading(problem), {}
    if iterated := [line for line in lines if len(line[0].history)]:
        figures["convergence"] = _convergence(title, iterated)
    if scheduled := [line for line in lines if len(line[0].schedule)]:
        figures["trajectories"] = _trajectories(title, scheduled)
    for figure in figures.values():
        style.legend(figure, columns=2 if max(len(look["label"]) for _, look in lines) < 55 else 1)
    return figures


def _label(name: str, run: Tables) -> str:
    label = name if run.status == "optimal" else f"{name} ({run.status})"
    return " " + style.plain_text(label)  # a legend drops a label that starts with an underscore


def _convergence(title: str, lines: Lines) -> Figure:
    figure, panels = style.new_figure(title, len(_MEASURES), 2, (10, 10), sharex="col", sharey="row")
    for run, look in lines:
        for (by_iteration, by_time), measure in zip(panels, _MEASURES, strict=True):
            seen = run.history[run.history[measure] > 0]  # a logarithmic axis cannot show zero
            timed = seen[seen.seconds > 0]
            if len(seen):
                by_iteration.semilogy(seen.iteration, seen[measure], marker=".", markersize=3, **look)
            if len(timed):
                by_time.loglog(timed.seconds, timed[measure], marker=".", markersize=3, **look)
    for panel, label in zip(panels[:, 0], _MEASURES.values(), strict=True):
        panel.set_ylabel(label)
    panels[-1, 0].xaxis.set_major_locator(MaxNLocator(integer=True))
    panels[-1, 0].set_xlabel("Iteration")
    panels[-1, 1].set_xlabel("Time (s)")
    if panels[-1, 1].get_xscale() == "log":
        first, last = panels[-1, 1].get_xlim()
        ticks = LogLocator(subs=(1, 2, 5) if last < 100 * first else (1,))
        panels[-1, 1].xaxis.set(major_locator=ticks, minor_formatter=NullFormatter())
        panels[-1, 1].xaxis.set_major_formatter("{x:g}")
    return figure


def _trajectories(title: str, lines: Lines) -> Figure:
    figure, panels = style.new_figure(title, 3, 1, (10, 8.5), sharex=True)
    storage, release, generation = panels.flat
    for run, look in lines:
        draw_storage(storage, run, **look)
        style.monthly_steps(release, run.problem, outlet_m3s(run, run.release_m3s()), **look)
        style.monthly_steps(generation, run.problem, run.totals.hydro_mw, **look)
    draw_minimum_release(release, lines[0][0])
    release.set_ylabel("Release at the outlets (m³/s)")
    generation.set_ylabel("Hydro generation (MW)")
    style.date_axis(generation, lines[0][0].problem)
    return figure
