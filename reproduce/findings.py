"""The numbered findings of REPORT.md. Each function returns one paragraph of Markdown.

Every number in them is computed from the runs, so the text follows the results. README.md quotes the bold
sentences, and tests/test_docs.py checks that it does. Results on the six runs are in the order of
`solver_runs.SIX_RUNS`: dry Furnas is first, and dry and wet Brazil are the last two.
"""

import numpy as np

from reproduce import claims, published
from reproduce.claims import furnas, ipm_convergence
from reproduce.number_formats import as_list, as_range
from reproduce.solver_runs import CASES, IPM, Runs, cost, cost_difference, iterations, solved
from reproduce.studies import (
    ablation,
    full_vs_diagonal,
    interpretations,
    optimality_gaps,
    piecewise_setup,
    profiles,
    shift,
)
from reproduce.studies import linear_models as models
from reproduce.studies.full_vs_diagonal import PAPERS_TOLERANCE, STORAGE_THRESHOLD, TIGHT_TOLERANCE


def _percent(shares: np.ndarray, form: str = ".0f") -> str:
    return f"{as_range(100 * shares, form)}%"


def linear_models(runs: Runs) -> str:
    windows = models.window_losses(runs)[models.PIECEWISE]
    return (
        "**A piecewise-linear model costs "
        f"{_percent(models.losses(runs, models.PIECEWISE), '.1f')} more than the optimum, where the paper "
        f"reports {_percent(models.printed_losses())} for its linear model.** The paper concludes that "
        "linear models cannot cope with this problem, but it tests only one, with fixed productivity and "
        "an absolute-value cost. Here that model loses "
        f"{_percent(models.losses(runs, models.PAPERS_LP))}, or "
        f"{_percent(models.losses(runs, models.TRUE_COST))} with the true cost. Planners now use a "
        f"piecewise-linear production function. Over {windows.count()} historical windows it loses "
        f"{_percent(windows, '.1f')}."
    )


def limits_of_piecewise(runs: Runs) -> str:
    # The first row has the default options.
    thermal_losses = piecewise_setup.table(runs).frame.iloc[0].filter(like=piecewise_setup.THERMAL)
    return (
        "The piecewise model's estimate of its own cost is off by "
        f"{_percent(models.estimate_errors(runs, models.PIECEWISE), '+.1f')} of the optimum. These figures "
        "are for the paper's smooth quadratic cost. On our example with thermal plants and a deficit price "
        f"it loses {as_range(thermal_losses, '.1f')}%. [Appendix C](appendix-studies.md#linear-models) also "
        "varies its grid and the steps that carry the cost."
    )


def full_against_diagonal(runs: Runs) -> str:
    pairs, tight = full_vs_diagonal.pairs(runs), full_vs_diagonal.pairs(runs, TIGHT_TOLERANCE)
    slowdowns = [slowdown.median for slowdown in full_vs_diagonal.slowdowns(runs)]
    # At each tolerance, take the run in which the most reservoirs differ. Each is a mask over its reservoirs.
    loose_apart = max((full_vs_diagonal.reservoirs_that_differ(*pair) for pair in pairs), key=sum)
    tight_apart = max((full_vs_diagonal.reservoirs_that_differ(*pair) for pair in tight), key=sum)
    return (
        f"**Full D takes {as_range(slowdowns, '.1f')} times the CPU time of diagonal D**, which the paper "
        f"calls much faster. It takes {as_range(full_vs_diagonal.iteration_ratios(pairs), '.2f')} times the "
        "iterations, with all else equal. The costs agree within "
        f"{max(cost_difference(*pair) for pair in pairs):.2%}, but up to {loose_apart.sum()} of "
        f"{len(loose_apart)} reservoirs differ by over {STORAGE_THRESHOLD:.0%} of their useful storage. A "
        f"tolerance of {TIGHT_TOLERANCE:.5f} in place of the paper's {PAPERS_TOLERANCE:g} brings that count "
        f"to {tight_apart.sum()}, and full D then takes "
        f"{as_range(full_vs_diagonal.iteration_ratios(tight), '.1f')} times the iterations."
    )


def negative_curvature(runs: Runs) -> str:
    counts = shift.iterations_to_solve(runs)  # (units, rules, six runs), with infinity if unsolved
    shifted, uniform, absolute = counts[0]  # with storage in hm³
    _, best_uniform, _ = counts.min(axis=0)  # with the best unit of storage for each run
    wet_brazil = shift.table(runs).frame.iloc[-1]
    return (
        f"**The paper's shift of negative eigenvalues solves {np.isfinite(shifted).sum()} of the 6 runs. "
        f"H + λI solves {np.isfinite(uniform).sum()} with storage in hm³, and "
        f"{np.isfinite(best_uniform).sum()} in its best unit.** This shift is the paper's stated novelty. "
        f"Taking absolute values instead solves {np.isfinite(absolute).sum()}, and on Brazil needs "
        f"{as_range(absolute[-2:], '.0f')} iterations against the shift's {as_range(shifted[-2:], '.0f')}. "
        "The most negative entry of H sets the shift for all the others. On wet Brazil it belongs to the "
        f"{wet_brazil['Variable']} of {wet_brazil['Plant'].title()}, a plant of {wet_brazil['Its MW']:,.0f} "
        f"MW, and is {wet_brazil['Times the median']:.0f} times the median. Spill enters the cost through "
        "the tailrace curve alone. With that one plant's tailrace held level, the run takes "
        f"{as_list([wet_brazil['With its tailrace level']])} iterations instead of "
        f"{as_list([wet_brazil['Iterations']])}."
    )


def convergence(runs: Runs) -> str:
    by_case = zip(CASES, profiles.solved_by_case(runs, ablation.PRINTED.method), strict=True)
    as_printed = ", ".join(f"{good} of {tried} on {case.title()}" for case, (good, tried) in by_case)
    (converges,) = (
        claim for claim in claims.all_claims(runs) if claim.statement == ipm_convergence.CONVERGES
    )
    safeguarded, tried = np.sum(profiles.solved_by_case(runs, IPM), axis=0)
    ranges = interpretations.range_table(runs).frame["Iterations to solve"]
    return (
        f"**As printed, the method solves at most {converges.passed} of the 6 runs. With "
        f"{len(ablation.SAFEGUARDS)} safeguards that the paper lacks, it solves "
        f"{sum(map(solved, runs.solve_six(), runs.solve_six('newton')))}.** Of the historical windows, the "
        f"printed method solves {as_printed}. With the safeguards it solves {safeguarded} of {tried}. The "
        f"six runs then take {as_list(map(iterations, runs.solve_six()))} iterations, where the paper has "
        f"{as_list(published.iterations()[0])}. The paper leaves open its units, its centring parameter σ "
        f"and its stopping test. Of {len(interpretations.SETTINGS)} readings of them, those that solve dry "
        f"Furnas take {ranges.iloc[0]} iterations, and those that solve wet Brazil take {ranges.iloc[-1]}."
    )


def optima(runs: Runs) -> str:
    verdicts = [claim.verdict for claim in claims.all_claims(runs) if claim.group == furnas.GROUP]
    ratios = published.method("IPM")["objective"] / list(map(cost, runs.solve_six()))
    rough_ratio = float(f"{ratios.median():.1g}")  # rounded to one significant digit
    gaps = np.sort(np.ceil(1000 * np.array(optimality_gaps.gaps(runs, IPM))) / 10)  # in percent, rounded up
    return (
        f"**The Furnas schedules show {verdicts.count('reproduced')} of the {len(verdicts)} features that "
        f"the paper describes, and the paper's costs are about {rough_ratio:g} times "
        f"ours** ({as_range(ratios, '.0f')}). Nothing in the paper accounts for that factor. The problem is "
        f"not convex, but a lower bound proves that the method's schedules are within {gaps[-2]:.1f}% of "
        f"the global optimum in five runs, and within {gaps[-1]:.1f}% in the sixth."
    )
