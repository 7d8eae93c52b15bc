"""The findings of REPORT.md, a paragraph each. Every outcome in them is computed, and none is assumed."""

import numpy as np

from reproduce import claims, printed
from reproduce.claims import furnas, method
from reproduce.exhibit import listed, span
from reproduce.runs import CASES, IPM, Runs, cost, costs_apart, iterations, solved
from reproduce.studies import ablation, bounds, hessian, piecewise_setup, profiles, readings, shift
from reproduce.studies import linear_models as models


def _percent(shares: np.ndarray, form: str = ".0f") -> str:
    return f"{span(100 * shares, form)}%"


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
    default = piecewise_setup.table(runs).frame.iloc[0].filter(like=piecewise_setup.THERMAL)
    return (
        "The piecewise model's estimate of its own cost is off by "
        f"{_percent(models.estimate_errors(runs, models.PIECEWISE), '+.1f')} of the optimum. These figures "
        "are for the paper's smooth quadratic cost. On our example with thermal plants and a deficit price "
        f"it loses {span(default, '.1f')}%. [Appendix C](appendix-studies.md#linear-models) also varies its "
        "grid and the steps that carry the cost."
    )


def full_against_diagonal(runs: Runs) -> str:
    pairs, tight = hessian.pairs(runs), hessian.pairs(runs, hessian.TIGHT)
    slowdowns = [slowdown.median for slowdown in hessian.slowdowns(runs)]
    loose_apart, tight_apart = (
        max((hessian.storage_apart(*pair) > hessian.APART for pair in each), key=sum)
        for each in (pairs, tight)
    )
    return (
        f"**Full D takes {span(slowdowns, '.1f')} times the CPU time of diagonal D**, which the paper calls "
        f"much faster. It takes {span(hessian.iteration_ratios(pairs), '.2f')} times the iterations, with "
        f"all else equal. The costs agree within {max(costs_apart(*pair) for pair in pairs):.2%}, but up to "
        f"{loose_apart.sum()} of {len(loose_apart)} reservoirs differ by over {hessian.APART:.0%} of their "
        f"useful storage. A tolerance of {hessian.TIGHT:.5f} in place of the paper's "
        f"{hessian.PAPERS_TOLERANCE:g} brings that count to {tight_apart.sum()}, and full D then takes "
        f"{span(hessian.iteration_ratios(tight), '.1f')} times the iterations."
    )


def negative_curvature(runs: Runs) -> str:
    needed = shift.iterations_to_solve(runs)
    (shifted, uniform, absolute), (_, best_uniform, _) = needed[0], needed.min(axis=0)
    wet_brazil = shift.table(runs).frame.iloc[-1]
    return (
        f"**The paper's shift of negative eigenvalues solves {np.isfinite(shifted).sum()} of the 6 runs. "
        f"H + λI solves {np.isfinite(uniform).sum()} with storage in hm³, and "
        f"{np.isfinite(best_uniform).sum()} in its best unit.** This shift is the paper's stated novelty. "
        f"Taking absolute values instead solves {np.isfinite(absolute).sum()}, and on Brazil needs "
        f"{span(absolute[-2:], '.0f')} iterations against the shift's {span(shifted[-2:], '.0f')}. The most "
        "negative entry of H sets the shift for all the others. On wet Brazil it belongs to the "
        f"{wet_brazil['Variable']} of {wet_brazil['Plant'].title()}, a plant of "
        f"{wet_brazil['Its MW']:,.0f} MW, and is {wet_brazil['Times the median']:.0f} times the median. "
        "Spill enters the cost through the tailrace curve alone. With that one plant's tailrace held level, "
        f"the run takes {listed([wet_brazil['With its tailrace level']])} iterations instead of "
        f"{listed([wet_brazil['Iterations']])}."
    )


def convergence(runs: Runs) -> str:
    by_case = zip(CASES, profiles.solved_by_case(runs, ablation.PRINTED.method), strict=True)
    as_printed = ", ".join(f"{good} of {tried} on {case.title()}" for case, (good, tried) in by_case)
    (converges,) = (claim for claim in claims.every(runs) if claim.statement == method.CONVERGES)
    safeguarded, tried = np.sum(profiles.solved_by_case(runs, IPM), axis=0)
    ranges = readings.range_table(runs).frame["Iterations to solve"]
    return (
        f"**As printed, the method solves at most {converges.passed} of the 6 runs. With "
        f"{len(ablation.SAFEGUARDS)} safeguards that the paper lacks, it solves "
        f"{sum(map(solved, runs.six(), runs.six('newton')))}.** Of the historical windows, the printed "
        f"method solves {as_printed}. With the safeguards it solves {safeguarded} of {tried}."
        f" The six runs then take "
        f"{listed(map(iterations, runs.six()))} iterations, where the paper has "
        f"{listed(printed.iterations()[0])}. The paper leaves open its units, its centring parameter σ and "
        "its stopping test. Of "
        f"{len(readings.SETTINGS)} readings of them, those that solve dry Furnas take {ranges.iloc[0]} "
        f"iterations, and those that solve wet Brazil take {ranges.iloc[-1]}."
    )


def optima(runs: Runs) -> str:
    features = [claim.verdict for claim in claims.every(runs) if claim.group == furnas.GROUP]
    ratios = printed.method("IPM")["objective"] / list(map(cost, runs.six()))
    gaps = np.sort(np.ceil(1000 * np.array(bounds.gaps(runs, IPM))) / 10)  # in percent, rounded up
    return (
        f"**The Furnas schedules show {features.count('reproduced')} of the {len(features)} features that "
        f"the paper describes, and the paper's costs are about {float(f'{ratios.median():.1g}'):g} times "
        f"ours** ({span(ratios, '.0f')}). Nothing in the paper accounts for that factor. The problem is not "
        "convex, but a lower bound proves that the method's schedules are within "
        f"{gaps[-2]:.1f}% of the global optimum in five runs, and within "
        f"{gaps[-1]:.1f}% in the sixth."
    )
