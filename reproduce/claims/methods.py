"""Claims about the interior point method and its rivals."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import ltgs
from reproduce import printed
from reproduce.claims.verdict import Claim
from reproduce.exhibit import listed, span
from reproduce.runs import IPM, PERIODS, SAME_OBJECTIVE, Runs, cost, solved
from reproduce.studies import ablation, hessian, linear

_PAPERS_SQP_SLOWDOWN = 280


def claims(runs: Runs) -> Iterator[Claim]:
    yield _as_printed(runs)
    yield from _iterations(runs)
    yield from _diagonal(runs)
    yield _predictor_corrector(runs)
    yield from _sqp_on_furnas(runs)
    yield _sqp_on_grande(runs)
    yield from _linear(runs)
    yield Claim(
        "The runs take the times of Table 4",
        f"{span(printed.PERFORMANCE['seconds'])} s",
        f"{span(result.seconds for result in runs.six())} s",
        "Needs the authors' Matlab code and machine",
        [],
    )


def _agree(one: ltgs.Result, other: ltgs.Result) -> bool:
    return solved(one, other) and solved(other, one)


def _as_printed(runs: Runs) -> Claim:
    best = runs.six("newton")
    tries = [list(map(solved, runs.six("ipm-printed", sigma=sigma), best)) for sigma in ablation.SIGMAS]
    return Claim(
        "The algorithm converges as printed",
        "6 of 6 runs",
        f"{listed(map(sum, tries))} of 6 with sigma {listed(ablation.SIGMAS)}; "
        f"{sum(map(solved, runs.six(), best))} with our safeguards",
        f"Each run of ipm-printed ends optimal within {SAME_OBJECTIVE:g} of newton, at the best single sigma",
        max(tries, key=sum),
    )


def _iterations(runs: Runs) -> Iterator[Claim]:
    paper = printed.PERFORMANCE["iterations"].to_numpy()
    ours = np.array([result.iterations if result.status == "optimal" else np.nan for result in runs.six()])
    yield Claim(
        "It takes the iterations of Table 4",
        listed(paper),
        listed(ours),
        "Each within a factor of 1.5",
        list(np.abs(np.log(ours / paper)) <= np.log(1.5)),
    )
    theirs, mine = (f"wet over dry: {listed(n[1::2] / n[::2], '.2f')}" for n in (paper, ours))
    yield Claim(
        "Wet periods are harder than dry ones",
        theirs,
        mine,
        "More iterations in the wet period, in each case",
        list(ours[1::2] > ours[::2]),
    )


def _diagonal(runs: Runs) -> Iterator[Claim]:
    pairs = {
        rule: list(zip(*(runs.six(IPM, curvature=rule, hessian=form) for form in hessian.FORMS), strict=True))
        for rule in hessian.RULES
    }
    every = [pair for six in pairs.values() for pair in six]
    finished = [pair for pair in every if all(result.status == "optimal" for result in pair)]
    yield Claim(
        "Diagonal D finds the same optimum as full D",
        "the same",
        f"they differ by {span((abs(cost(a) / cost(b) - 1) for a, b in finished), '.0e')}; "
        f"both finish in {len(finished)} of {len(every)} pairs",
        f"Within {SAME_OBJECTIVE:g}, in each pair of the Hessian study in which both end optimal",
        [_agree(*pair) for pair in finished],
    )
    yield Claim(
        "Diagonal D is much faster than full D",
        "no figure",
        "time of full over diagonal: "
        + "; ".join(
            f"{listed((full.seconds / diagonal.seconds for diagonal, full in six), '.1f')} ({rule})"
            for rule, six in pairs.items()
        ),
        "In each pair, diagonal D ends optimal, and full D fails or takes twice as long or more",
        [a.status == "optimal" and (b.status != "optimal" or b.seconds >= 2 * a.seconds) for a, b in every],
    )


def _predictor_corrector(runs: Runs) -> Claim:
    pairs = list(zip(runs.six("ipm-pc"), runs.six(), strict=True))
    shares = [pc.seconds / plain.seconds if pc.status == "optimal" else np.nan for pc, plain in pairs]
    return Claim(
        "Predictor-corrector does not pay",
        "no figure",
        f"time of ipm-pc over {IPM}: {listed(shares, '.2f')}",
        "In each run, ipm-pc fails (shown as -) or saves less than 20% of the time",
        [not share <= 0.8 for share in shares],
    )


def _sqp_on_furnas(runs: Runs) -> Iterator[Claim]:
    pairs = [(runs.solve("furnas", period, "slsqp"), runs.solve("furnas", period)) for period in PERIODS]
    yield Claim(
        "SQP finds the same Furnas optimum",
        "equal to four digits",
        f"slsqp differs by {listed((abs(cost(sqp) / cost(ipm) - 1) for sqp, ipm in pairs), '.0e')}",
        f"Within {SAME_OBJECTIVE:g}, dry and wet",
        [_agree(*pair) for pair in pairs],
    )
    slowdowns = [sqp.seconds / ipm.seconds for sqp, ipm in pairs]
    yield Claim(
        "SQP is far slower on Furnas",
        f"{_PAPERS_SQP_SLOWDOWN} times",
        f"{listed(slowdowns, '.1f')} times, with scaling and exact gradients",
        "Dry and wet: at least twice as slow; within a factor of 2 of the paper's figure",
        [check for x in slowdowns for check in (x >= 2, 0.5 <= x / _PAPERS_SQP_SLOWDOWN <= 2)],
    )


def _sqp_on_grande(runs: Runs) -> Claim:
    statuses = [runs.solve("grande", period, "slsqp").status for period in PERIODS]
    return Claim(
        "SQP cannot solve Grande, for lack of memory",
        "no result",
        f"{', '.join(statuses)}, given {runs.slsqp_seconds:g} s; a longer run is not tested here",
        "Dry and wet: slsqp does not end optimal in that time; the cause is memory (too_large)",
        [check for status in statuses for check in (status != "optimal", status == "too_large")],
    )


def _linear(runs: Runs) -> Iterator[Claim]:
    paper = printed.method("Linprog")["objective"] / printed.method("IPM")["objective"]
    ratios: Any = np.array(
        [
            np.divide(linear.measures(theirs), linear.measures(ours))
            for theirs, ours in zip(runs.six("linprog"), runs.six(), strict=True)
        ]
    ).T
    for statement, figure, ours, measure, side, checks in (
        ("costs more", listed(paper, ".2f"), ratios[0], "cost", "above", ratios[0] > 1.01),
        ("stores less", "in figures", ratios[1], "mean useful storage", "below", ratios[1] < 0.99),
        (
            "generates less steadily",
            "in figures",
            ratios[2],
            "monthly change in MW",
            "above",
            ratios[2] > 1.01,
        ),
    ):
        yield Claim(
            f"The linear model {statement}",
            figure,
            f"linear over nonlinear: {listed(ours, '.2f')}",
            f"In each run, its {measure} is over 1% {side} the nonlinear model's",
            list(checks),
        )
