"""Compare the paper's method with the full and with the diagonal Newton matrix D.

D contains the Hessian H of the cost. *Full* D keeps the cross terms of H, and *diagonal* D drops them. The
*controlled pair* is two settings that differ in nothing else. Both treat negative curvature by taking
absolute values, because the paper defines its own rule, the *shift* (see `shift`), for a diagonal H only.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

import ltgs
from ltgs.experiments.comparison import Comparison
from ltgs.experiments.method_settings import Setting
from ltgs.experiments.repeated_timing import Spread
from ltgs.model.production import Array
from ltgs.plots import style
from reproduce.exhibit import COST_RTOL, COUNT_RTOL, EXACT, Chart, Table
from reproduce.number_formats import as_spreads
from reproduce.solver_runs import (
    IPM,
    ROUNDS,
    RUN_COLUMNS,
    SIX_RUNS,
    Runs,
    cost,
    cost_difference,
    cpu_ratio,
    excess,
    iterations,
)

# Two schedules differ at a reservoir if, in some month, they are over this share of its useful storage apart.
STORAGE_THRESHOLD = 0.1
PAPERS_TOLERANCE, TIGHT_TOLERANCE = 1e-3, 1e-5  # of the stopping test
FORMS = ("diagonal", "full")
PAIR_LABELS = [f"{IPM}:curvature=absolute:hessian={form}" for form in FORMS]
# Each rule for negative curvature with each form of D. The first two settings are the controlled pair.
_RULES_BY_FORMS = [
    Setting(IPM, {"curvature": rule, "hessian": form}) for rule in ("absolute", "shift") for form in FORMS
]


def _pair_settings(tolerance: float) -> list[Setting]:
    return [Setting(IPM, {**setting.given, "tolerance": tolerance}) for setting in _RULES_BY_FORMS[:2]]


SETTINGS = [*_RULES_BY_FORMS, *_pair_settings(TIGHT_TOLERANCE)]


def pairs(runs: Runs, tolerance: float = PAPERS_TOLERANCE) -> list[tuple[ltgs.Result, ltgs.Result]]:
    """Return the results (diagonal, full) of the controlled pair on each of the six runs."""
    diagonal, full = runs.solve_six_each(_pair_settings(tolerance))
    return list(zip(diagonal, full, strict=True))


def begin(runs: Runs) -> list[Callable[[], Comparison]]:
    return [runs.begin_timing(case, period, PAIR_LABELS) for case, period in SIX_RUNS]


def slowdowns(runs: Runs) -> list[Spread]:
    """Return the CPU time of full D divided by that of diagonal D, for each of the six runs."""
    diagonal, full = PAIR_LABELS
    return [cpu_ratio(wait(), full, diagonal) for wait in begin(runs)]


def iteration_ratios(each: list[tuple[ltgs.Result, ltgs.Result]]) -> list[float]:
    return [iterations(full) / iterations(diagonal) for diagonal, full in each]


def storage_differences(one: ltgs.Result, other: ltgs.Result) -> Array:
    """Return each reservoir's largest monthly difference in storage, as a share of its useful storage."""
    plants = one.problem.plants
    largest_hm3 = np.abs(one.array("storage_hm3") - other.array("storage_hm3")).max(axis=0)
    useful_hm3 = plants.storage_max_hm3 - plants.storage_min_hm3
    return largest_hm3[plants.is_reservoir] / useful_hm3[plants.is_reservoir]


def reservoirs_that_differ(one: ltgs.Result, other: ltgs.Result) -> np.ndarray:
    """Return a Boolean mask over the reservoirs."""
    return storage_differences(one, other) > STORAGE_THRESHOLD


def pair_table(runs: Runs) -> Table:
    rows = []
    for tolerance in (PAPERS_TOLERANCE, TIGHT_TOLERANCE):
        is_timed = tolerance == PAPERS_TOLERANCE
        for (case, period), (diagonal, full), slowdown in zip(
            SIX_RUNS, pairs(runs, tolerance), slowdowns(runs), strict=True
        ):
            is_different = reservoirs_that_differ(diagonal, full)
            rows.append(
                {
                    "Tolerance": tolerance,
                    "Case": case.title(),
                    "Period": period,
                    "Iterations, diagonal": iterations(diagonal),
                    "Iterations, full": iterations(full),
                    "CPU time, full over diagonal": as_spreads([slowdown]) if is_timed else "-",
                    "Costs differ by": cost_difference(diagonal, full),
                    "Reservoirs": len(is_different),
                    f"Over {STORAGE_THRESHOLD:.0%} apart": is_different.sum(),
                    "Most apart, %": 100 * storage_differences(diagonal, full).max(),
                }
            )
    note = (
        f"The two runs of a row differ in the option `hessian` alone; both are `{IPM}` with "
        "`curvature=absolute`. An iteration factorizes blocks of the same size in both, and full D adds an "
        "eigendecomposition and an inverse for each plant and month, done for all 3×3 blocks at once. CPU "
        "time is the median (least to most) "
        f"of {ROUNDS} interleaved rounds. Reservoirs are compared month by month, as a share of useful "
        f"storage. The paper's tolerance is {PAPERS_TOLERANCE:g}."
    )
    tolerances = {
        "Iterations, diagonal": COUNT_RTOL,
        "Iterations, full": COUNT_RTOL,
        "Most apart, %": COUNT_RTOL,
    }
    return Table(
        "The controlled pair",
        pd.DataFrame(rows),
        note,
        keys=("Tolerance", *RUN_COLUMNS),
        tolerances=tolerances,
    )


def table(runs: Runs) -> Table:
    rows = [
        {
            "Case": case.title(),
            "Period": period,
            "Rule": result.options["curvature"],
            "D": result.options["hessian"],
            "Status": result.status,
            "Objective": result.objective,
            "Above newton": excess(result, best),
            "Iterations": result.iterations,
        }
        for (case, period), best, *results in zip(
            SIX_RUNS, runs.solve_six("newton"), *runs.solve_six_each(_RULES_BY_FORMS), strict=True
        )
        for result in results
    ]
    note = (
        "The rule is the option `curvature`, and D the option `hessian`; nothing else differs. The paper "
        "gives `shift` for diagonal H only. On full D it is our reading, and no verdict rests on it. The "
        f"preset `{IPM}` is diagonal with `shift`, and `ipm-full` is full with `absolute`, so those two "
        "compare the rules more than the forms of D."
    )
    tolerances = {"Status": EXACT, "Objective": COST_RTOL, "Iterations": COUNT_RTOL}
    title = "Full and diagonal D under each rule for negative curvature"
    return Table(title, pd.DataFrame(rows), note, keys=(*RUN_COLUMNS, "Rule", "D"), tolerances=tolerances)


def chart(runs: Runs) -> Chart:
    figure, panels = style.new_figure("", 2, 3, (10, 6), sharey=True)
    by_run = zip(
        SIX_RUNS, panels.T.flat, runs.solve_six("newton"), *runs.solve_six_each(_RULES_BY_FORMS), strict=True
    )
    for (case, period), axes, best, *results in by_run:
        for result, line_style in zip(results, style.line_styles(), strict=False):
            history, label = result.history[1:], "{hessian} D, {curvature}".format_map(result.options)
            distance = (history["objective"] / cost(best) - 1).abs()
            axes.loglog(history["iteration"], distance, marker="o", markevery=[-1], label=label, **line_style)
        last = max(result.iterations for result in results)
        axes.set(
            title=f"{case.title()}, {period}", xlim=(max(1, min(last / 4, 10)), 1.1 * last), ylim=(1e-6, 30)
        )
        style.plain_ticks(axes.xaxis, LogLocator(subs=(1, 2, 5) if last > 60 else (1, 1.5, 2, 3, 5, 7)))
    for axes in panels[-1]:
        axes.set_xlabel("Iteration (logarithmic)")
    figure.supylabel("Relative distance from newton's objective", fontsize="medium")
    style.legend(figure)
    return Chart(
        "Convergence with full and diagonal D",
        figure,
        "A dot marks the last iterate. The first few iterates are left out.",
    )
