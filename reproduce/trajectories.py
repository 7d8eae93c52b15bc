"""The paper's Figures 2-19, drawn from our schedules: release, storage and generation month by month."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, MonthLocator

import ltgs
from ltgs.plots import style
from reproduce.exhibit import Chart
from reproduce.solver_runs import IPM, Runs

_LABELS = {IPM: f"nonlinear model ({IPM})", "linprog": "linear model (linprog)"}


def _limit_line(axes: Axes, level: float, label: str, dash: str = ":") -> None:
    axes.axhline(level, color=style.GREY, linestyle=dash, linewidth=1, label=label)


def _release(axes: Axes, results: Sequence[ltgs.Result]) -> None:
    (result,) = results
    problem = result.problem
    discharge = result.array("discharge_m3s").sum(axis=1)
    release = discharge + result.array("spill_m3s").sum(axis=1)
    style.monthly_steps(
        axes, problem, problem.inflow_m3s.sum(axis=1), label="inflow", color=style.SKY, linewidth=0.8
    )
    style.monthly_steps(axes, problem, release, label="release", **next(style.line_styles()))
    style.monthly_steps(
        axes, problem, release, baseline=discharge, fill=True, color=style.ORANGE, label="spill"
    )
    _limit_line(axes, problem.plants.discharge_max_m3s.sum(), "maximum discharge")
    axes.set(ylabel="Flow (m³/s)", ylim=(0, None))


def _storage(axes: Axes, results: Sequence[ltgs.Result]) -> None:
    problem = results[0].problem
    for result, line_style in zip(results, style.line_styles(), strict=False):
        storage = np.append(problem.initial_storage_hm3.sum(), result.array("storage_hm3").sum(axis=1))
        axes.plot(style.month_edges(problem), storage, label=_LABELS[result.method], **line_style)
    _limit_line(axes, problem.plants.storage_max_hm3.sum(), "maximum")
    _limit_line(axes, problem.plants.storage_min_hm3.sum(), "minimum", "-.")
    axes.set_ylabel("Storage (hm³)")


def _generation(axes: Axes, results: Sequence[ltgs.Result]) -> None:
    problem = results[0].problem
    for result, line_style in zip(results, style.line_styles(), strict=False):
        hydro_mw = result.array("generation_mw").sum(axis=1)
        style.monthly_steps(axes, problem, hydro_mw, label=_LABELS[result.method], **line_style)
    demand, (low, high) = problem.demand_mw.max(), axes.get_ylim()
    if demand - high < (high - low) / 4:  # a line any higher would flatten the curves
        _limit_line(axes, demand, "demand")
    else:
        axes.plot([], [], " ", label=f"demand, {demand:,.0f} MW, is off the scale")  # only a legend entry
    axes.set_ylabel("Hydro generation (MW)")


_DRAW = {"release": _release, "storage": _storage, "generation": _generation}


def _chart(number: int, quantity: str, case: str, period: str, methods: Sequence[str], runs: Runs) -> Chart:
    results = [runs.solve(case, period, method) for method in methods]
    edges = style.month_edges(results[0].problem)
    figure, ((axes,),) = style.new_figure("", 1, 1, (8, 3.6))
    _DRAW[quantity](axes, results)
    subject = f"{case.title()}, {period} period: {quantity}"
    axes.set(title=subject, xlim=(edges[0], edges[-1]))
    axes.xaxis.set_major_locator(MonthLocator((5, 11)))
    axes.xaxis.set_major_formatter(DateFormatter("%b\n%Y"))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    style.legend(figure, 4 if quantity == "release" else 2)
    notes = [
        f"`{result.method}` ended `{result.status}`." for result in results if result.status != "optimal"
    ]
    models = ", linear and nonlinear models" if len(methods) > 1 else ""
    return Chart(f"Figure {number}. {subject}{models}", figure, " ".join(notes))


def _in_the_papers_order() -> list[tuple[str, str, str, tuple[str, ...]]]:
    """Return (quantity, case, period, methods) for each of Figures 2-19."""
    periods, systems, both = ("dry", "wet"), ("grande", "brazil"), (IPM, "linprog")
    return [
        *((quantity, "furnas", period, (IPM,)) for period in periods for quantity in _DRAW),
        *(("generation", case, period, (IPM,)) for case in systems for period in periods),
        *((quantity, "furnas", period, both) for period in periods for quantity in ("storage", "generation")),
        *(("generation", case, period, both) for case in systems for period in periods),
    ]


FIGURES: dict[str, Callable[[Runs], Chart]] = {
    f"figure{number}": partial(_chart, number, *subject)
    for number, subject in enumerate(_in_the_papers_order(), start=2)
}
