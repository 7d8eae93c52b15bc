"""The pages of the report: REPORT.md and its appendices, their exhibits, and the work behind them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from ltgs.experiments.variants import differences, spelt
from reproduce import beyond, claims, summary, tables, topology, trajectories
from reproduce.claims import exhibits as verdicts
from reproduce.exhibit import COST, COUNT, EXACT, Chart, Table
from reproduce.runs import IPM, RUN, SIX, Runs, distinct
from reproduce.studies import (
    ablation,
    bounds,
    capacity,
    cross_terms,
    factorization,
    hessian,
    linear,
    linear_chart,
    linear_models,
    periods,
    piecewise_setup,
    profiles,
    readings,
    shift,
    sqp,
    uncertainty,
)

Maker = Callable[[Runs], Table | Chart]

_SETTINGS = distinct(
    [
        ablation.SHIPPED,
        *hessian.SETTINGS,
        *shift.SETTINGS,
        *ablation.SETTINGS,
        *readings.SETTINGS,
        claims.method.PREDICTOR,
    ]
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
    title, fragile = (
        "The six runs of every setting of the paper's method",
        "the end of a long run that lacks a safeguard",
    )
    held = {"Status": EXACT, "Objective": COST, "Iterations": COUNT}
    return Table(title, pd.DataFrame(rows), csv_only=True, keys=("Setting", *RUN), held=held, fragile=fragile)


PAPER = (
    Section("Tables 4-8", tables.RESULTS),
    Section(
        "Figures 1-19",
        {"figure1": topology.figure1, **trajectories.FIGURES},
        "These are our own schedules, in the paper's order. Its curves were not available to lay under them.",
    ),
    Section("The inputs: Tables 2 and 3", tables.INPUTS),
)
STUDIES = (
    Section(
        "Linear models",
        {
            "piecewise-setup": piecewise_setup.table,
            "linear-windows": linear_models.windows_table,
            "linear-algorithms": linear.algorithms_table,
            "linear-parts": linear.parts_table,
        },
        "These support [the comparison in the report](REPORT.md#linear-models-against-the-exact-one). "
        "[The manual](../docs/baselines.md#piecewise) says how the piecewise-linear model is built.",
    ),
    Section(
        "Full against diagonal D",
        {
            "hessian-pair": hessian.pair_table,
            "profiles-pair": profiles.pair_chart,
            "hessian": hessian.table,
            "hessian-convergence": hessian.chart,
            "cross-terms": cross_terms.table,
        },
    ),
    Section("Negative curvature", {"curvature": shift.rules_table, "shift": shift.table}),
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
    Section(
        "Historical windows",
        {"windows": profiles.table, "window-runs": profiles.runs_table, "periods": periods.table},
    ),
    Section("Sequential quadratic programming", {"sqp": sqp.table}),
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
)
# These stand in no section: `summary` and `pages` place them.
_PLACED: dict[str, Maker] = {
    "claims": verdicts.table,
    "linear-models": linear_models.table,
    "linear-losses": linear_chart.chart,
    "profiles": profiles.chart,
}
EXHIBITS: dict[str, Maker] = _PLACED | {
    name: make for section in (*PAPER, *STUDIES) for name, make in section.exhibits.items()
}


def begin(runs: Runs) -> None:
    """Set all the slow work going, the longest first. What needs `newton` waits until it is compiled."""
    sqp.begin(runs)
    runs.begin_sixes(_SETTINGS)
    studies = linear_models, profiles, bounds, tables, uncertainty, hessian, factorization, shift, beyond
    for study in (*studies, piecewise_setup):
        study.begin(runs)


def pages(runs: Runs, shown: Mapping[str, Table | Chart], seconds: float) -> dict[str, str]:
    """The Markdown of each page by its file name, beginning with REPORT.md."""

    def appendix(title: str, *parts: str) -> list[str]:
        return [f"# {title}", f"An appendix to [the reproduction report](REPORT.md), by {runs.code}.", *parts]

    def sections(chosen: Iterable[Section]) -> Iterator[str]:
        for heading, names, lead in chosen:
            yield from (f"## {heading}", lead, *(shown[name].markdown(name) for name in names))

    parts = {
        "REPORT.md": summary.parts(runs, shown, seconds),
        "appendix-criteria.md": appendix(
            "Appendix A: the claims and their criteria", verdicts.KEY, verdicts.in_full(claims.every(runs))
        ),
        "appendix-paper.md": appendix("Appendix B: the paper's tables and figures", *sections(PAPER)),
        "appendix-studies.md": appendix("Appendix C: our studies", *sections(STUDIES)),
    }
    return {name: "\n\n".join(filter(None, page)) + "\n" for name, page in parts.items()}
