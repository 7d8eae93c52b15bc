"""Full against diagonal D, all else equal."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

import ltgs
from ltgs.experiments.comparison import Comparison
from ltgs.experiments.repeated_timing import Spread
from ltgs.experiments.variants import Setting
from ltgs.model.production import Array
from ltgs.plots import style
from reproduce.exhibit import COST, COUNT, EXACT, Chart, Table, spreads
from reproduce.runs import IPM, ROUNDS, RUN, SIX, Runs, cost, costs_apart, cpu_ratio, excess, iterations

APART = 0.1  # of a reservoir's useful storage
PAPERS_TOLERANCE, TIGHT = 1e-3, 1e-5
FORMS = ("diagonal", "full")
PAIR = [f"{IPM}:curvature=absolute:hessian={form}" for form in FORMS]
_CROSSED = [
    Setting(IPM, {"curvature": rule, "hessian": form}) for rule in ("absolute", "shift") for form in FORMS
]


def _pair(tolerance: float) -> list[Setting]:
    return [Setting(IPM, {**setting.given, "tolerance": tolerance}) for setting in _CROSSED[:2]]


SETTINGS = [*_CROSSED, *_pair(TIGHT)]


def pairs(runs: Runs, tolerance: float = PAPERS_TOLERANCE) -> list[tuple[ltgs.Result, ltgs.Result]]:
    """Diagonal and full D on each of the six runs, under the one rule that suits both."""
    diagonal, full = runs.sixes(_pair(tolerance))
    return list(zip(diagonal, full, strict=True))


def begin(runs: Runs) -> list[Callable[[], Comparison]]:
    return [runs.race(case, period, PAIR) for case, period in SIX]


def slowdowns(runs: Runs) -> list[Spread]:
    """The CPU time of full D over that of diagonal D."""
    return [cpu_ratio(race(), PAIR[1], PAIR[0]) for race in begin(runs)]


def iteration_ratios(each: list[tuple[ltgs.Result, ltgs.Result]]) -> list[float]:
    return [iterations(full) / iterations(diagonal) for diagonal, full in each]


def storage_apart(one: ltgs.Result, other: ltgs.Result) -> Array:
    """For each reservoir, the most that its two storages differ in a month, as a share of the useful one."""
    plants = one.problem.plants
    most = np.abs(one.array("storage_hm3") - other.array("storage_hm3")).max(axis=0)
    return most[plants.is_reservoir] / (plants.storage_max_hm3 - plants.storage_min_hm3)[plants.is_reservoir]


def pair_table(runs: Runs) -> Table:
    rows = [
        {
            "Tolerance": tolerance,
            "Case": case.title(),
            "Period": period,
            "Iterations, diagonal": iterations(diagonal),
            "Iterations, full": iterations(full),
            "CPU time, full over diagonal": spreads([slowdown] if tolerance != TIGHT else []) or "-",
            "Costs differ by": costs_apart(diagonal, full),
            "Reservoirs": len(apart),
            f"Over {APART:.0%} apart": (apart > APART).sum(),
            "Most apart, %": 100 * apart.max(),
        }
        for tolerance in (PAPERS_TOLERANCE, TIGHT)
        for (case, period), (diagonal, full), slowdown in zip(
            SIX, pairs(runs, tolerance), slowdowns(runs), strict=True
        )
        for apart in [storage_apart(diagonal, full)]
    ]
    note = (
        f"The two runs of a row differ in the option `hessian` alone; both are `{IPM}` with "
        "`curvature=absolute`. An iteration factorizes blocks of the same size in both, and full D adds an "
        "eigendecomposition and an inverse for each plant and month, done for all 3×3 blocks at once. CPU "
        "time is the median (least to most) "
        f"of {ROUNDS} interleaved rounds. Reservoirs are compared month by month, as a share of useful "
        f"storage. The paper's tolerance is {PAPERS_TOLERANCE:g}."
    )
    held = {"Iterations, diagonal": COUNT, "Iterations, full": COUNT, "Most apart, %": COUNT}
    return Table("The controlled pair", pd.DataFrame(rows), note, keys=("Tolerance", *RUN), held=held)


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
        for (case, period), best, *results in zip(SIX, runs.six("newton"), *runs.sixes(_CROSSED), strict=True)
        for result in results
    ]
    note = (
        "The rule is the option `curvature`, and D the option `hessian`; nothing else differs. The paper "
        "gives `shift` for diagonal H only. On full D it is our reading, and no verdict rests on it. The "
        f"preset `{IPM}` is diagonal with `shift`, and `ipm-full` is full with `absolute`, so those two "
        "compare the rules more than the forms of D."
    )
    held = {"Status": EXACT, "Objective": COST, "Iterations": COUNT}
    title = "Full and diagonal D under each rule for negative curvature"
    return Table(title, pd.DataFrame(rows), note, keys=(*RUN, "Rule", "D"), held=held)


def chart(runs: Runs) -> Chart:
    figure, panels = style.canvas("", 2, 3, (10, 6), sharey=True)
    every = zip(SIX, panels.T.flat, runs.six("newton"), *runs.sixes(_CROSSED), strict=True)
    for (case, period), axes, best, *results in every:
        for result, look in zip(results, style.looks(), strict=False):
            history, label = result.history[1:], "{hessian} D, {curvature}".format_map(result.options)
            distance = (history["objective"] / cost(best) - 1).abs()
            axes.loglog(history["iteration"], distance, marker="o", markevery=[-1], label=label, **look)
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
