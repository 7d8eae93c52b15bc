"""The claims about other methods: sequential quadratic programming (SQP) and linear models.

The paper runs Matlab's fmincon and linprog (section 5.2). Our `slsqp` and `linprog` stand in for them.
"""

from collections.abc import Iterator

import numpy as np

from ltgs.experiments.comparison import SOLVED_WITHIN
from reproduce import paper_tables, published
from reproduce.claims.verdict import SIZE_FACTOR, Claim, ratio_claims, slower
from reproduce.number_formats import as_list, as_spreads
from reproduce.solver_runs import IPM, Runs, cost_difference, cpu_ratio
from reproduce.studies import linear_loss_causes, linear_models, sqp


def sqp_claims(runs: Runs) -> Iterator[Claim]:
    timings = [wait() for wait in paper_tables.begin_timings(runs, "furnas").values()]
    differences = [cost_difference(timing.results[IPM], timing.results["slsqp"]) for timing in timings]
    yield Claim(
        "SQP finds the same Furnas optimum",
        "5.2, Table 6",
        "equal to four digits",
        f"slsqp differs by {as_list(differences, '.0e')}",
        f"Within {SOLVED_WITHIN:g}, dry and wet",
        [difference <= SOLVED_WITHIN for difference in differences],
    )
    slowdowns = [cpu_ratio(timing, "slsqp", IPM) for timing in timings]
    statement, paper = "SQP is far slower on Furnas", published.over_ipm("Fmincon", "seconds")["furnas"]
    # The fields `place`, `paper` and `ours`, which the next two claims share.
    evidence = (
        "5.2, Table 6",
        as_list(paper, ".3g"),
        f"CPU time of slsqp over the method's: {as_spreads(slowdowns)}",
    )
    criterion = "Dry and wet, slsqp takes more CPU time"
    yield Claim(f"{statement} (direction)", *evidence, criterion, list(map(slower, slowdowns)))
    yield _not_comparable(f"{statement} (size)", *evidence)
    for case, table in (("grande", 7), ("brazil", 8)):
        trials = sqp.trials(runs, case)
        outcomes = ", ".join(
            f"{trial.status} after {trial.seconds:,.0f} s" if trial.seconds > 0 else trial.status
            for trial in trials
        )
        yield _not_comparable(
            f"SQP cannot solve {case.title()}, for lack of memory",
            f"5.2, Table {table}",
            f"no result, in {published.MEMORY_GB:g} GB",
            f"slsqp's arrays need {trials[0].memory_gb:.2g} GB; dry and wet: {outcomes}",
        )


def _not_comparable(statement: str, place: str, paper: str, ours: str) -> Claim:
    reason = "There is none, since we run SLSQP, scaled and with exact gradients, and not the fmincon of 2008"
    return Claim(statement, place, paper, ours, reason, [], without_checks="not comparable")


def piecewise_claims(runs: Runs) -> Iterator[Claim]:
    """Test whether a piecewise-linear model misses the optimum. Section 3 suspects so, but runs none."""
    losses = linear_models.losses(runs, linear_models.PIECEWISE)
    paper, ours = linear_models.printed_losses(), f"loss of piecewise: {as_list(losses, '.2%')}"
    yield Claim(
        "A piecewise-linear model misses the optimum (direction)",
        "3",
        "in words",
        ours,
        f"In each run it loses more than {SOLVED_WITHIN:.1%}, the paper's tolerance",
        list(losses > SOLVED_WITHIN),
    )
    yield Claim(
        "The case against linear models extends to a piecewise-linear one (size)",
        "3, 5.2",
        f"not run; its linear model loses {as_list(paper, '.0%')}",
        ours,
        f"In each run it loses at least as much as the paper's linear model, divided by {SIZE_FACTOR:g}",
        list(losses >= paper / SIZE_FACTOR),
    )


def linear_claims(runs: Runs) -> Iterator[Claim]:
    linear = [linear_loss_causes.schedule_measures(result) for result in runs.solve_six("linprog")]
    nonlinear = [linear_loss_causes.schedule_measures(result) for result in runs.solve_six(runs.nonlinear)]
    costs, storage, change = np.divide(linear, nonlinear).T  # each has a ratio for each of the six runs
    yield from ratio_claims(
        "The linear model costs more",
        "5.2, Tables 6-8",
        "linear over nonlinear",
        published.over_ipm("Linprog", "objective"),
        list(costs),
    )
    for words, ratios, measure, checks in (
        ("stores less", storage, "mean useful storage is over 1% below", storage < 0.99),
        ("generates less steadily", change, "monthly change in MW is over 1% above", change > 1.01),
    ):
        yield Claim(
            f"The linear model {words}",
            "5.2, Figures 12-19",
            "in figures",
            f"linear over nonlinear: {as_list(ratios, '.2f')}",
            f"In each run, its {measure} the nonlinear model's",
            list(checks),
        )
