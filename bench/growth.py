"""The part `growth`: how time per iteration and memory grow with the months and the number of plants."""

import tracemalloc
from dataclasses import fields, replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from matplotlib.ticker import NullLocator, StrMethodFormatter

import ltgs
from bench.measuring import LIMIT_GB, LIMIT_SECONDS, call_seconds, in_new_process
from bench.page import Row, publish, section
from ltgs.model.production import Curves
from ltgs.plots import style

IPOPT_SECONDS = 8.0  # IPOPT's time limit; it need not finish, since the time per iteration is what counts
# {column to plot: the label of its axis}
_MEASURES = {"ms per iteration": "time per iteration (ms)", "process MB": "peak memory of the process (MB)"}


def run(out: Path, quick: bool) -> str:
    base_months, plants_per_copy = (12 if quick else 60), len(ltgs.load("brazil").plants)
    horizons, counts = ((12, 24), (1, 2)) if quick else ((60, 120, 300, 600, 1056), (1, 2, 5, 10))
    by_months = [row for months in horizons for row in _measure_both_methods(months, 1, {"months": months})]
    by_plants = [
        row
        for count in counts
        for row in _measure_both_methods(base_months, count, {"plants": count * plants_per_copy})
    ]
    sections = [
        "Each point is a fresh process on one thread. `newton`'s time is the median of five warm calls of "
        f"`ltgs.solve`; IPOPT's is one solve, cut off after {IPOPT_SECONDS:g} s. A process is stopped at "
        f"{LIMIT_SECONDS} s or {LIMIT_GB} GB. Process memory is the peak resident size, sampled every 10 ms: "
        "it includes the libraries and CasADi's model. Arrays are the peak that one solve allocates. "
        "Growth is over the method's first row."
    ]
    for axis, title, rows in (
        ("months", "Brazil from May 1931", by_months),
        ("plants", f"Copies of Brazil on one load, {base_months} months from May 1931", by_plants),
    ):
        _plot(rows, axis, title, out / f"growth-{axis}.png")
        sections.append(section(title, f"![Growth with the {axis}](growth-{axis}.png)", _with_growth(rows)))
    return publish(out, "growth", quick, sections)


def copies(problem: ltgs.Problem, count: int) -> ltgs.Problem:
    """Return a problem with `count` copies of all the rivers, which serve `count` times the demand."""
    plants = problem.plants
    attributes = {field.name: getattr(plants, field.name) for field in fields(plants)}
    tiled = {
        name: np.tile(value, count) for name, value in attributes.items() if isinstance(value, np.ndarray)
    }
    # Each copy's downstream indices must point into that copy. An index of -1 means no plant downstream.
    offset = np.repeat(np.arange(count) * len(plants), len(plants))
    tiled["downstream"] = np.where(tiled["downstream"] < 0, -1, tiled["downstream"] + offset)
    return problem.replace(
        plants=replace(
            plants,
            ids=tuple(f"{name}/{k}" for k in range(count) for name in plants.ids),
            names=plants.names * count,
            gauges=plants.gauges * count,
            curves=Curves(*(np.tile(values, count) for values in plants.curves)),
            **tiled,
        ),
        demand_mw=problem.demand_mw * count,
        inflow_m3s=np.tile(problem.inflow_m3s, count),
        initial_storage_hm3=np.tile(problem.initial_storage_hm3, count),
        final_storage_hm3=np.tile(problem.final_storage_hm3, count),
    )


def measure(method: str, months: int, count: int) -> Row:
    """Time one method on `count` copies of Brazil. This is meant to run in a new process."""
    problem = copies(ltgs.load("brazil", start="1931-05", months=months), count)
    memory = {}
    if method == "ipopt":
        result = ltgs.solve(problem, method, time_limit=IPOPT_SECONDS)
        seconds = result.seconds
    else:
        ltgs.solve(ltgs.load("furnas"))  # load the compiled code before timing
        seconds = median(call_seconds(problem, 5))
        tracemalloc.start()
        result = ltgs.solve(problem.replace())
        memory["arrays MB"] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    return {
        "status": result.status,
        "iterations": result.iterations,
        "seconds": seconds,
        "ms per iteration": 1000 * seconds / max(result.iterations, 1),
    } | memory


def _measure_both_methods(months: int, count: int, label: Row) -> list[Row]:
    ltgs.solve(ltgs.load("furnas"))  # compile now, so that no measured process has to
    return [
        {"method": method} | label | in_new_process(__name__, "measure", method, months, count)
        for method in ("newton", "ipopt")
    ]


def _with_growth(rows: list[Row]) -> list[Row]:
    """Group the rows by method, and add their time and memory as multiples of the method's first row."""
    first: dict[str, Row] = {}
    table = []
    ratios = (("time growth", "ms per iteration"), ("array growth", "arrays MB"))  # (new column, its source)
    for row in sorted(rows, key=lambda row: row["method"], reverse=True):  # `newton` comes before IPOPT
        base = first.setdefault(row["method"], row)
        table.append(row | {name: row[key] / base[key] for name, key in ratios if key in row and key in base})
    return table


def _plot(rows: list[Row], axis: str, title: str, path: Path) -> None:
    table = pd.DataFrame(rows)
    figure, panels = style.new_figure(title, 1, 2, (9, 3.8))
    for panel, (column, label) in zip(panels.flat, _MEASURES.items(), strict=True):
        for (method, points), line_style in zip(
            table.groupby("method", sort=False), style.line_styles(), strict=False
        ):
            panel.loglog(points[axis], points[column], marker="o", label=method, **line_style)
        panel.set(xlabel=axis, ylabel=label, xticks=table[axis].unique())
        panel.yaxis.get_major_locator().set_params(subs=(1, 2, 5))
        for scale in (panel.xaxis, panel.yaxis):
            scale.set_major_formatter(StrMethodFormatter("{x:,g}"))
            scale.set_minor_locator(NullLocator())
    style.legend(figure)
    figure.savefig(path, dpi=120)
