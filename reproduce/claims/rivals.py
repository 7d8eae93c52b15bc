"""Claims about SQP and about the linear model."""

from collections.abc import Iterator

import numpy as np

import ltgs
from ltgs.studies.comparison import SOLVED_WITHIN
from reproduce import printed, tables
from reproduce.claims.verdict import Claim, ratio_claims
from reproduce.exhibit import listed
from reproduce.runs import IPM, PERIODS, Runs, costs_apart, cpu_ratio
from reproduce.studies import linear


def sqp_claims(runs: Runs) -> Iterator[Claim]:
    races = [race() for race in tables.races(runs, "furnas").values()]
    differences = [costs_apart(race.results[IPM], race.results["slsqp"]) for race in races]
    yield Claim(
        "SQP finds the same Furnas optimum",
        "SQP finds the same Furnas cost",
        "5.2, Table 6",
        "equal to four digits",
        f"slsqp differs by {listed(differences, '.0e')}",
        f"Within {SOLVED_WITHIN:g}, dry and wet",
        [difference <= SOLVED_WITHIN for difference in differences],
    )
    yield from ratio_claims(
        "SQP is far slower on Furnas",
        ("SQP is slower on Furnas", "the size of SQP's slowdown"),
        "5.2, Table 6",
        "CPU time of slsqp, scaled and with exact gradients, over the method's",
        printed.over_ipm("Fmincon", "seconds")["furnas"],
        [cpu_ratio(race, "slsqp", IPM) for race in races],
    )
    yield from (out_of_memory(runs, case, table) for case, table in (("grande", 7), ("brazil", 8)))


def lacks_memory(result: ltgs.Result) -> bool | None:
    """Our own time limit, or a machine whose memory others hold, is no evidence either way."""
    if result.details["memory_gb"] > printed.MEMORY_GB:
        return True
    return False if result.status == "optimal" else None


def out_of_memory(runs: Runs, case: str, table: int) -> Claim:
    tried = [trial() for period in PERIODS if (trial := tables.sqp_trial(runs, case, period))]
    need = runs.solve(case, "dry", "slsqp", memory_limit_gb=1e-9).details["memory_gb"]
    outcomes = ", ".join(r.status + f" after {r.seconds:.0f} s" * bool(r.seconds) for r in tried)
    return Claim(
        f"SQP cannot solve {case.title()}, for lack of memory",
        f"SQP lacks the memory for {case.title()}",
        f"5.2, Table {table}",
        f"no result, in {printed.MEMORY_GB:g} GB",
        f"slsqp's arrays need {need:.2g} GB; {outcomes or 'only make reproduce-all runs it'}",
        "Dry and wet: passes if slsqp needs more than the authors' memory; fails if it ends optimal in it",
        list(map(lacks_memory, tried)),
        without_checks="untested",
    )


def linear_claims(runs: Runs) -> Iterator[Claim]:
    theirs, ours = (list(map(linear.measures, runs.six(method))) for method in ("linprog", runs.nonlinear))
    costs, storage, change = np.divide(theirs, ours).T
    yield from ratio_claims(
        "The linear model costs more",
        ("the linear model costs more", "the size of the linear model's loss"),
        "5.2, Tables 6-8",
        "linear over nonlinear",
        printed.over_ipm("Linprog", "objective"),
        list(costs),
    )
    for words, ratios, measure, checks in (
        ("stores less", storage, "mean useful storage is over 1% below", storage < 0.99),
        ("generates less steadily", change, "monthly change in MW is over 1% above", change > 1.01),
    ):
        yield Claim(
            f"The linear model {words}",
            f"the linear model {words}",
            "5.2, Figures 12-19",
            "in figures",
            f"linear over nonlinear: {listed(ratios, '.2f')}",
            f"In each run, its {measure} the nonlinear model's",
            list(checks),
        )
