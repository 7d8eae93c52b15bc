"""Several methods on one problem: how each converges, and the schedules overlaid."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ltgs.plots import style
from ltgs.plots.schedule import draw_storage, outlet_m3s, release_m3s
from ltgs.result import Result
from ltgs.studies.comparison import Comparison
from ltgs.studies.settings import caption

_MEASURES = {
    "gap": "Relative gap,\nas each method measures it",
    "primal_infeasibility": "Primal infeasibility",
    "dual_infeasibility": "Dual infeasibility",
    "distance": "Relative distance from\nthe best objective",
}

Lines = list[tuple[Result, dict[str, Any]]]


def comparison_figures(comparison: Comparison) -> dict[str, Figure]:
    lines = [
        (result, look | {"label": _label(caption(name, comparison.differs[name]), result)})
        for (name, result), look in zip(comparison.results.items(), style.looks(), strict=False)
    ]
    title, figures = style.heading(comparison.problem), {}
    if iterated := [line for line in lines if len(line[0].history)]:
        figures["convergence"] = _convergence(title, iterated, comparison)
    if scheduled := [line for line in lines if line[0].objective is not None]:
        figures["trajectories"] = _trajectories(title, scheduled)
    for figure in figures.values():
        style.legend(figure, columns=2 if max(len(look["label"]) for _, look in lines) < 55 else 1)
    return figures


def _label(name: str, result: Result) -> str:
    label = name if result.status == "optimal" else f"{name} ({result.status})"
    return " " + style.literal(label)  # a legend drops a label that starts with an underscore


def _convergence(title: str, lines: Lines, comparison: Comparison) -> Figure:
    figure, panels = style.canvas(title, len(_MEASURES), 2, (10, 10), sharex="col", sharey="row")
    for result, look in lines:
        history = result.history.assign(distance=abs(comparison._excess(result.history.objective)))
        for (by_iteration, by_time), measure in zip(panels, _MEASURES, strict=True):
            seen = history[history[measure] > 0]  # zero has no place on a logarithmic axis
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
    figure, panels = style.canvas(title, 3, 1, (10, 8.5), sharex=True)
    storage, release, generation = panels.flat
    for result, look in lines:
        draw_storage(storage, result, **look)
        style.monthly(release, result.problem, outlet_m3s(result, release_m3s(result)), **look)
        style.monthly(generation, result.problem, result.totals.hydro_mw, **look)
    release.set_ylabel("Release at the outlets (m³/s)")
    generation.set_ylabel("Hydro generation (MW)")
    style.date_axis(generation, lines[0][0].problem)
    return figure
