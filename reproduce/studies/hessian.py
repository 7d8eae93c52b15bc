"""Full against diagonal D, all else equal."""

import pandas as pd

from reproduce import style
from reproduce.exhibit import Chart, Table
from reproduce.runs import IPM, PERIODS, SIX, Runs, cost, excess

RULES = ("shift", "absolute")
FORMS = ("diagonal", "full")


def table(runs: Runs) -> Table:
    rows = []
    for case, period in SIX:
        for rule in RULES:
            for form in FORMS:
                result = runs.solve(case, period, IPM, curvature=rule, hessian=form)
                rows.append(
                    {
                        "Case": case.title(),
                        "Period": period,
                        "Rule": rule,
                        "D": form,
                        "Status": result.status,
                        "Objective": result.objective,
                        "Above newton": excess(result, runs.solve(case, period, "newton")),
                        "Iterations": result.iterations,
                        "ms per iteration": 1e3 * result.seconds / max(result.iterations, 1),
                        "Time (s)": result.seconds,
                    }
                )
    note = (
        f"Each pair of rows differs in the option `hessian` of `{IPM}` alone. The rule treats negative "
        "eigenvalues: `shift` is the paper's. 'Above newton' is the relative excess over `newton`'s "
        "objective."
    )
    return Table("Full against diagonal D", pd.DataFrame(rows), note)


def chart(runs: Runs) -> Chart:
    figure, panels = style.canvas(2, 3, size=(10, 5.6))
    settings = [(rule, form) for rule in RULES for form in FORMS]
    for (case, period), axes in zip(SIX, panels.T.flat, strict=True):
        best = cost(runs.solve(case, period, "newton"))
        for (rule, form), look in zip(settings, style.SERIES, strict=False):
            history = runs.solve(case, period, IPM, curvature=rule, hessian=form).history
            distance = (history["objective"] / best - 1).abs()
            axes.semilogy(history["iteration"], distance, label=f"{form} D, {rule}", **look)
        axes.set_ylim(1e-6, 30)
        axes.set(title=f"{case.title()}, {period}", xlabel="Iteration" if period == PERIODS[-1] else "")
    figure.supylabel("Relative distance from newton's objective", fontsize="medium")
    style.legend(figure)
    return Chart(
        "Convergence with full and diagonal D",
        figure,
        "Early iterates break the water balance, so their cost can lie off the scale or pass through the "
        "optimum.",
    )
