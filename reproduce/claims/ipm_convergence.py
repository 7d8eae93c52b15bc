"""The claims about the convergence of the paper's interior point method.

They cover whether it converges, how many iterations it takes, and whether it reaches the same point with the
full and the diagonal Newton matrix D. *As printed* means `ipm-printed`, the method without the safeguards
that we add to it (docs/paper-method.md).
"""

import math
from collections.abc import Iterator

import numpy as np

import ltgs
from ltgs.experiments.comparison import SOLVED_WITHIN
from ltgs.experiments.method_settings import Setting
from reproduce import published
from reproduce.claims.verdict import SIZE_FACTOR, Claim, ratio_claims, same_size
from reproduce.number_formats import as_list, as_range
from reproduce.solver_runs import IPM, Runs, cost_difference, iterations, solved
from reproduce.studies import ablation, full_vs_diagonal, interpretations, profiles

PREDICTOR_CORRECTOR = Setting("ipm-pc", {})
CONVERGES = "The algorithm converges on all six runs"
_JITTER = 4e-12  # a relative change of the inflows, small enough to alter nothing but the rounding errors
_STEADY = 0.1  # the relative change of the iteration count that the jitter may cause


def claims(runs: Runs) -> Iterator[Claim]:
    counts = np.array(list(map(iterations, runs.solve_six())))
    yield from iteration_claims(counts)
    yield from same_optimum(full_vs_diagonal.pairs(runs))
    (corrected,) = runs.solve_six_each([PREDICTOR_CORRECTOR])
    shares = list(map(iterations, corrected)) / counts
    yield Claim(
        "Predictor-corrector does not pay",
        "4.3",
        "no figure",
        f"factorizations with predictor_corrector=true over without: {as_list(shares, '.2f')}",
        "In each run it fails (shown as -) or saves under 20% of the factorizations; its second solve is "
        "not charged",
        # `not share <= 0.8` also holds for NaN, which means that the predictor-corrector failed.
        [not math.isnan(plain) and not share <= 0.8 for plain, share in zip(counts, shares, strict=True)],
    )


def iteration_claims(ours: np.ndarray) -> Iterator[Claim]:
    """Judge our iteration counts on the six runs, in which dry and wet alternate, against the paper's."""
    paper = published.iterations()
    yield Claim(
        "It takes the iterations of Table 4 (size)",
        "Tables 4, 6-8",
        " or ".join(map(as_list, paper)),
        as_list(ours),
        f"Each within a factor of {SIZE_FACTOR:g}",
        same_size(list(ours), paper),
    )
    yield from ratio_claims(
        "Wet periods take more iterations, in general",
        "5.1, Tables 4, 6-8",
        "wet over dry",
        paper[:, 1::2] / paper[:, ::2],
        list(ours[1::2] / ours[::2]),
    )


def same_optimum(pairs: list[tuple[ltgs.Result, ltgs.Result]]) -> Iterator[Claim]:
    """Judge whether the two results of each pair, with diagonal and full D, agree in cost and schedule."""
    differences = [cost_difference(*pair) for pair in pairs]
    yield Claim(
        "Diagonal D reaches the same cost as full D",
        "5.1",
        "the same solutions",
        f"they differ by {as_range(differences, '.0e')}",
        f"Within {SOLVED_WITHIN:g} in each run, both with curvature=absolute",
        [difference <= SOLVED_WITHIN for difference in differences],
    )
    masks = [full_vs_diagonal.reservoirs_that_differ(*pair) for pair in pairs]
    yield Claim(
        "Diagonal D reaches the same schedule as full D",
        "5.1",
        "the same solutions",
        "reservoirs that differ: " + ", ".join(f"{mask.sum()} of {len(mask)}" for mask in masks),
        f"In each of those runs, no reservoir differs by over {full_vs_diagonal.STORAGE_THRESHOLD:.0%} of "
        "its useful storage in any month",
        # The difference in cost is NaN if either run failed.
        [math.isfinite(gap) and not mask.any() for gap, mask in zip(differences, masks, strict=True)],
    )


def _converges_steadily(result: ltgs.Result, best: ltgs.Result) -> bool:
    """Return whether the run was solved, and is solved in about as many iterations after the jitter."""
    if not solved(result, best):
        return False
    problem = result.problem.replace(inflow_m3s=(1 + _JITTER) * result.problem.inflow_m3s)
    again = ltgs.solve(problem, result.method, **result.options)
    return solved(again, best) and math.isclose(again.iterations, result.iterations, rel_tol=_STEADY)


def as_printed(runs: Runs) -> Claim:
    """Judge the convergence of `ipm-printed` under its most favourable choice of σ and of storage unit."""
    settings = [
        s for s in interpretations.SETTINGS if (s.method, s.options["stopping"]) == ("ipm-printed", "paper")
    ]
    best = runs.solve_six("newton")
    # For each setting, whether each of the six runs converges.
    checks = [list(map(_converges_steadily, six, best)) for six in runs.solve_six_each(settings)]
    return Claim(
        CONVERGES,
        "5.1, Table 4",
        "6 of 6",
        f"ipm-printed: {as_range(map(sum, checks))} of 6, over {len(settings)} choices of sigma and unit; "
        f"{IPM}, with our safeguards: {sum(map(solved, runs.solve_six(), best))}",
        f"At the best choice, each run of ipm-printed ends optimal within {SOLVED_WITHIN:g} of newton, and "
        f"again, in as many iterations to {_STEADY:.0%}, with the inflows times 1 + {_JITTER:g}",
        max(checks, key=sum),
    )


def robustness(runs: Runs) -> Iterator[Claim]:
    for method, form in ((ablation.PRINTED.method, "as printed"), (IPM, "with our safeguards")):
        counts = profiles.solved_by_case(runs, method)
        yield Claim(
            f"The method is robust, {form}",
            "Abstract, 1",
            "in words",
            f"windows that {method} solves: " + ", ".join(f"{good} of {tried}" for good, tried in counts),
            f"On each case, it ends optimal within {SOLVED_WITHIN:g} of the best cost in every historical "
            "window tried",
            [good == tried for good, tried in counts],
        )
