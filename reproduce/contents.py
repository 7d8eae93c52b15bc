"""The contents of the report: every exhibit (a table or a chart) by name, and the page that shows it.

An exhibit's name is both its argument to `python -m reproduce` and the name of its files. To add an exhibit,
write a function from `Runs` to a `Table` or a `Chart`, and list it in a section of `STUDIES`. `solver_runs`
defines the terms *six runs* and *setting*.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from ltgs.experiments.method_settings import differences, option_text
from reproduce import beyond_paper, claims, main_page, paper_tables, topology, trajectories
from reproduce.claims import ipm_convergence, verdict_tables
from reproduce.exhibit import COST_RTOL, COUNT_RTOL, EXACT, Chart, Table
from reproduce.solver_runs import IPM, RUN_COLUMNS, SIX_RUNS, Runs, distinct
from reproduce.studies import (
    ablation,
    capacity,
    cross_terms,
    factorization,
    full_vs_diagonal,
    interpretations,
    linear_chart,
    linear_loss_causes,
    linear_models,
    optimality_gaps,
    periods,
    piecewise_setup,
    premise,
    profiles,
    shift,
    sqp,
    uncertainty,
)

Maker = Callable[[Runs], Table | Chart]

# Every setting of the paper's method that a study or a claim solves on the six runs.
_SETTINGS = distinct(
    [
        ablation.SHIPPED,
        *full_vs_diagonal.SETTINGS,
        *shift.SETTINGS,
        *ablation.SETTINGS,
        *interpretations.SETTINGS,
        ipm_convergence.PREDICTOR_CORRECTOR,
    ]
)


class Section(NamedTuple):
    heading: str
    exhibits: Mapping[str, Maker]
    introduction: str = ""


def _every_run(runs: Runs) -> Table:
    """Return the raw results behind the tables that show a status and an iteration count in one cell."""
    rows = [
        {"Setting": ":".join([setting.method, *(f"{k}={option_text(v)}" for k, v in setting.given.items())])}
        | {"Case": case.title(), "Period": period, "Status": result.status}
        | {"Objective": result.objective, "Iterations": result.iterations}
        # This column lists the options in which the setting differs from the default one.
        | {f"Against {IPM}": differences({"it": setting, "base": ablation.SHIPPED})["it"]}
        for setting, six in zip(_SETTINGS, runs.solve_six_each(_SETTINGS), strict=True)
        for (case, period), result in zip(SIX_RUNS, six, strict=True)
    ]
    return Table(
        "The six runs of every setting of the paper's method",
        pd.DataFrame(rows),
        csv_only=True,
        keys=("Setting", *RUN_COLUMNS),
        tolerances={"Status": EXACT, "Objective": COST_RTOL, "Iterations": COUNT_RTOL},
        rounding_affects="the end of a long run that lacks a safeguard",
    )


PAPER = (
    Section("Tables 4-8", paper_tables.RESULTS),
    Section(
        "Figures 1-19",
        {"figure1": topology.figure1, **trajectories.FIGURES},
        "These are our own schedules, in the paper's order. Its curves were not available to lay under them.",
    ),
    Section("The inputs: Tables 2 and 3", paper_tables.INPUTS),
)
STUDIES = (
    Section(
        "Linear models",
        {
            "piecewise-setup": piecewise_setup.table,
            "linear-windows": linear_models.windows_table,
            "linear-algorithms": linear_loss_causes.algorithms_table,
            "linear-parts": linear_loss_causes.parts_table,
        },
        "These support [the comparison in the report](REPORT.md#linear-models-against-the-exact-one). "
        "[The manual](../docs/baselines.md#piecewise) says how the piecewise-linear model is built.",
    ),
    Section(
        "Full against diagonal D",
        {
            "hessian-pair": full_vs_diagonal.pair_table,
            "profiles-pair": profiles.pair_chart,
            "hessian": full_vs_diagonal.table,
            "hessian-convergence": full_vs_diagonal.chart,
            "cross-terms": cross_terms.table,
        },
    ),
    Section("Negative curvature", {"curvature": shift.rules_table, "shift": shift.table}),
    Section(
        "How close to the global optimum",
        {"bounds": optimality_gaps.table},
        "The problem is not convex, so a method finds a local optimum. "
        "[A Lagrangian bound](../docs/bound.md) proves how little any other schedule could save.",
    ),
    Section("The block structure", {"factorization": factorization.table}),
    Section(
        "What sets the iteration count",
        {
            "iterations": interpretations.chart,
            "iterations-range": interpretations.range_table,
            "readings": interpretations.table,
            "sigma": interpretations.sigma_table,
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
            "beyond-windows": beyond_paper.ranking_table,
            "beyond-sweep": beyond_paper.chart,
            "beyond-regret": beyond_paper.regret_table,
            "beyond-cap": capacity.capped_table,
        },
        "Nothing in this section is in the paper. It names two uses of a fast solver, many scenarios and "
        "planning again each month, but runs neither; the manual gives our rules for [the "
        "first](../docs/scenarios.md) and [the second](../docs/policies.md). The last table adds a limit "
        "that its model lacks.",
    ),
)
# REPORT.md shows the last four of these itself. The table of claims is only saved to files.
_OUTSIDE_SECTIONS: dict[str, Maker] = {
    "claims": verdict_tables.table,
    "linear-models": linear_models.table,
    "linear-losses": linear_chart.chart,
    "profiles": profiles.chart,
    "beyond-premise": premise.table,
}
EXHIBITS: dict[str, Maker] = _OUTSIDE_SECTIONS | {
    name: make for section in (*PAPER, *STUDIES) for name, make in section.exhibits.items()
}


def begin(runs: Runs) -> None:
    """Start all the slow jobs in the worker processes, the longest first.

    The jobs that need `newton` come after those that do not, so that `newton` has time to compile.
    """
    sqp.begin(runs)
    runs.begin_six_each(_SETTINGS)
    for study in (
        linear_models,
        profiles,
        optimality_gaps,
        paper_tables,
        uncertainty,
        full_vs_diagonal,
        factorization,
        shift,
        premise,
        beyond_paper,
        piecewise_setup,
    ):
        study.begin(runs)


def pages(runs: Runs, exhibits: Mapping[str, Table | Chart], seconds: float) -> dict[str, str]:
    """Return {file name: Markdown} for REPORT.md and its appendices. `seconds` is how long the run took."""

    def appendix(title: str, *parts: str) -> list[str]:
        return [f"# {title}", f"An appendix to [the reproduction report](REPORT.md), by {runs.code}.", *parts]

    def sections(chosen: Iterable[Section]) -> Iterator[str]:
        for heading, names, introduction in chosen:
            yield from (f"## {heading}", introduction, *(exhibits[name].markdown(name) for name in names))

    parts = {
        "REPORT.md": main_page.parts(runs, exhibits, seconds),
        "appendix-criteria.md": appendix(
            "Appendix A: the claims and their criteria",
            verdict_tables.LEGEND,
            verdict_tables.in_full(claims.all_claims(runs)),
        ),
        "appendix-paper.md": appendix("Appendix B: the paper's tables and figures", *sections(PAPER)),
        "appendix-studies.md": appendix("Appendix C: our studies", *sections(STUDIES)),
    }
    return {name: "\n\n".join(filter(None, page)) + "\n" for name, page in parts.items()}
