"""REPORT.md: its sections, and the work behind them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from ltgs.studies.settings import differences, spelt
from reproduce import beyond, claims, machine, summary, tables, topology, trajectories
from reproduce.exhibit import COST, COUNT, EXACT, Chart, Table
from reproduce.runs import IPM, RUN, SIX, Runs, distinct
from reproduce.studies import (
    ablation,
    bounds,
    capacity,
    factorization,
    hessian,
    linear,
    periods,
    profiles,
    readings,
    shift,
    uncertainty,
)

Maker = Callable[[Runs], Table | Chart]

_SETTINGS = distinct(
    [ablation.SHIPPED, *hessian.SETTINGS, *ablation.SETTINGS, *readings.SETTINGS, claims.method.PREDICTOR]
)


class Section(NamedTuple):
    heading: str
    exhibits: Mapping[str, Maker]
    lead: str = ""


def _every_run(runs: Runs) -> Table:
    """The figures behind the tables that show a status and a count in one cell."""
    rows = [
        {"Setting": ":".join([setting.method, *(f"{k}={spelt(v)}" for k, v in setting.given.items())])}
        | {"Case": case.title(), "Period": period, "Status": result.status}
        | {"Objective": result.objective, "Iterations": result.iterations}
        | {f"Against {IPM}": differences({"it": setting, "base": ablation.SHIPPED})["it"]}
        for setting, six in zip(_SETTINGS, runs.sixes(_SETTINGS), strict=True)
        for (case, period), result in zip(SIX, six, strict=True)
    ]
    title, fragile = "The six runs of every setting above", "the end of a long run that lacks a safeguard"
    held = {"Status": EXACT, "Objective": COST, "Iterations": COUNT}
    return Table(title, pd.DataFrame(rows), csv_only=True, keys=("Setting", *RUN), held=held, fragile=fragile)


SECTIONS = (
    Section("Claims", {"claims": claims.table}),
    Section(
        "Full against diagonal D",
        {
            "hessian-pair": hessian.pair_table,
            "profiles-pair": profiles.pair_chart,
            "hessian": hessian.table,
            "hessian-convergence": hessian.chart,
        },
    ),
    Section(
        "How close to the global optimum",
        {"bounds": bounds.table},
        "The problem is not convex, so a method finds a local optimum. "
        "[A Lagrangian bound](../docs/bound.md) proves how little any other schedule could save.",
    ),
    Section("The block structure", {"factorization": factorization.table}),
    Section(
        "What sets the iteration count",
        {
            "iterations": readings.chart,
            "iterations-range": readings.range_table,
            "readings": readings.table,
            "sigma": readings.sigma_table,
            "shift": shift.table,
            "printed": ablation.printed_table,
            "ablation": ablation.table,
            "runs": _every_run,
        },
        "The starting point, the shift and the stopping test all depend on units that the paper does not "
        "fix. We ship storage in hm³, the cost (13) as printed, σ = 0.1 and the whole test of section 4.7.",
    ),
    Section(
        "What the unpublished data can explain",
        {"objectives": uncertainty.objectives_table, "survival": uncertainty.survival_table},
        "The operator revises its plant registry, and the authors' edition is not public. "
        "[The notes on the paper](../docs/paper-notes.md#other-editions) compare the editions that we have, "
        "and `--registry` reruns this report on any other.",
    ),
    Section("Tables 4-8", tables.RESULTS),
    Section(
        "Figures 1-19",
        {"figure1": topology.figure1, **trajectories.FIGURES},
        "These are our own schedules, in the paper's order. Its curves were not available to lay under them.",
    ),
    Section(
        "Historical windows",
        {
            "profiles": profiles.chart,
            "windows": profiles.table,
            "window-runs": profiles.runs_table,
            "periods": periods.table,
        },
    ),
    Section(
        "The linear model", {"linear-algorithms": linear.algorithms_table, "linear-parts": linear.parts_table}
    ),
    Section("Installed capacity", {"capacity": capacity.table}),
    Section(
        "Beyond the paper",
        {
            "beyond-windows": beyond.standing_table,
            "beyond-sweep": beyond.chart,
            "beyond-regret": beyond.regret_table,
            "beyond-cap": capacity.capped_table,
        },
        "Nothing in this section is in the paper. It names two uses of a fast solver, many scenarios and "
        "planning again each month, but runs neither; [the manual](../docs/scenarios.md) gives our rules. "
        "The last table adds a limit that its model lacks.",
    ),
    Section("The inputs: Tables 2 and 3", tables.INPUTS),
)
EXHIBITS = {name: make for section in SECTIONS for name, make in section.exhibits.items()}


def begin(runs: Runs) -> None:
    """Set all the slow work going. What needs `newton` comes later, when it has been compiled."""
    tables.begin_trials(runs)
    runs.begin_sixes(_SETTINGS)
    for study in (profiles, tables, uncertainty, hessian, factorization, shift, beyond, bounds):
        study.begin(runs)


def compose(runs: Runs, shown: Mapping[str, Table | Chart], origin: str, seconds: float) -> str:
    """`origin` says which code and which data made the exhibits."""
    parts = [
        "# Reproduction report",
        "Azevedo, Oliveira and Soares (2008), *Interior point method for long-term generation scheduling of "
        f"large-scale hydrothermal systems*, as reproduced by {origin}.",
        summary.screen(runs),
        "## About this report",
        f"`{runs.command}` wrote it; [the manual](../docs/reproducing.md) says how. Every table is in "
        "[tables/](tables) as CSV, Markdown and LaTeX. The paper's misprints and our choices are in "
        "[the notes on the paper](../docs/paper-notes.md), and the methods and solvers are in "
        "[the bibliography](../docs/references.bib).",
        f"{machine.describe()}\n- The whole run took {seconds:.0f} s. Every time below is the CPU time of "
        "a solve on one thread, without reading or compiling. Other solves may have run beside it.",
    ]
    for heading, names, lead in SECTIONS:
        parts += [f"## {heading}", lead, *(shown[name].markdown(name) for name in names)]
    return "\n\n".join(filter(None, parts)) + "\n"
