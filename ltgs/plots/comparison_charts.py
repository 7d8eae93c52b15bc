"""The figures of a comparison on one problem: how each setting converges, and their schedules overlaid.

A setting is a method with values for its options, and has a label such as "ipm-diagonal:sigma=0.3". A run is
the result of one setting, given as `Tables`: its status, its schedule and the history of its iterations.
The outlets are the plants with no other plant downstream, so their release is the flow out of the system.
"""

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

_LONG_ENTRY = 55  # a legend entry of this many characters is too wide for a legend of two columns

Lines = list[tuple[Tables, dict[str, Any]]]  # each run, with the Matplotlib keywords of its line


def comparison_figures(
    problem: Problem, runs: Mapping[str, Tables], differs: Mapping[str, str]
) -> dict[str, Figure]:
    """Return the figures by name. `runs` and `differs` are keyed by each setting's label.

    `differs` has a text for the legend, such as "hessian=full, curvature=absolute": the setting's values of
    the options that vary among the settings of the same solver. Each run's history must have an extra column,
    `distance`: the relative distance of each iterate's objective from the least cost of any feasible run.
    """
    # `line_styles` never ends, so the `zip` cannot be strict.
    lines = [
        (run, line_style | {"label": _legend_entry(style.caption(label, differs[label]), run)})
        for (label, run), line_style in zip(runs.items(), style.line_styles(), strict=False)
    ]
    title, figures = style.heading(problem), {}
    if with_history := [(run, keywords) for run, keywords in lines if len(run.history)]:
        figures["convergence"] = _convergence(title, with_history)
    if with_schedule := [(run, keywords) for run, keywords in lines if len(run.schedule)]:
        figures["trajectories"] = _trajectories(title, with_schedule)
    for figure in figures.values():
        longest_entry = max(len(keywords["label"]) for _, keywords in lines)
        style.legend(figure, columns=2 if longest_entry < _LONG_ENTRY else 1)
    return figures


def _legend_entry(name: str, run: Tables) -> str:
    entry = name if run.status == "optimal" else f"{name} ({run.status})"
    # Matplotlib hides an entry that starts with "_", as a user's name may. The leading space prevents that.
    return " " + style.plain_text(entry)


def _convergence(title: str, lines: Lines) -> Figure:
    figure, panels = style.new_figure(title, len(_MEASURES), 2, (10, 10), sharex="col", sharey="row")
    for run, keywords in lines:
        for (by_iteration, by_time), measure in zip(panels, _MEASURES, strict=True):
            rows = run.history[run.history[measure] > 0]  # a logarithmic axis cannot show zero
            timed_rows = rows[rows.seconds > 0]
            if len(rows):
                by_iteration.semilogy(rows.iteration, rows[measure], marker=".", markersize=3, **keywords)
            if len(timed_rows):
                by_time.loglog(timed_rows.seconds, timed_rows[measure], marker=".", markersize=3, **keywords)
    for panel, axis_title in zip(panels[:, 0], _MEASURES.values(), strict=True):
        panel.set_ylabel(axis_title)
    panels[-1, 0].xaxis.set_major_locator(MaxNLocator(integer=True))
    panels[-1, 0].set_xlabel("Iteration")
    panels[-1, 1].set_xlabel("Time (s)")
    if panels[-1, 1].get_xscale() == "log":
        first, last = panels[-1, 1].get_xlim()
        # If the times span less than two powers of ten, there is room for ticks at 2 and 5 times each power.
        ticks = LogLocator(subs=(1, 2, 5) if last < 100 * first else (1,))
        panels[-1, 1].xaxis.set(major_locator=ticks, minor_formatter=NullFormatter())
        panels[-1, 1].xaxis.set_major_formatter("{x:g}")
    return figure


def _trajectories(title: str, lines: Lines) -> Figure:
    figure, panels = style.new_figure(title, 3, 1, (10, 8.5), sharex=True)
    storage, release, generation = panels.flat
    for run, keywords in lines:
        draw_storage(storage, run, **keywords)
        style.monthly_steps(release, run.problem, outlet_m3s(run, run.release_m3s()), **keywords)
        style.monthly_steps(generation, run.problem, run.totals.hydro_mw, **keywords)
    first_run, _ = lines[0]  # all the runs have the same limits and dates
    draw_minimum_release(release, first_run)
    release.set_ylabel("Release at the outlets (m³/s)")
    generation.set_ylabel("Hydro generation (MW)")
    style.date_axis(generation, first_run.problem)
    return figure
