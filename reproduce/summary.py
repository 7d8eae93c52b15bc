"""The report's first screen. Its prose states methods only: every outcome in it is computed."""

from collections import Counter

from reproduce import claims, printed
from reproduce.claims.verdict import VERDICTS, Claim
from reproduce.exhibit import listed, span
from reproduce.runs import IPM, Runs, costs_apart, iterations
from reproduce.studies import ablation, hessian, readings

_HEADINGS = dict(zip(VERDICTS, ("Holds", "Holds in part", "Does not hold", *VERDICTS[3:]), strict=True))


def by_verdict(judged: list[Claim]) -> list[str]:
    """A line for each verdict that was given. Claims that share a name are counted under it."""
    sharing = Counter(claim.brief for claim in judged)
    lines = []
    for verdict, heading in _HEADINGS.items():
        if found := Counter(claim.brief for claim in judged if claim.verdict == verdict):
            names = (f"{n} of the {sharing[x]} {x}" if sharing[x] > 1 else x for x, n in found.items())
            lines.append(f"- **{heading.capitalize()} ({found.total()}):** {'; '.join(names)}.")
    return lines


def _full_against_diagonal(runs: Runs) -> str:
    pairs, tight = hessian.pairs(runs), hessian.pairs(runs, hessian.TIGHT)
    slowdowns = [slowdown.median for slowdown in hessian.slowdowns(runs)]
    loose_apart, tight_apart = (
        max((hessian.storage_apart(*pair) > hessian.APART for pair in each), key=sum)
        for each in (pairs, tight)
    )
    return (
        "**Full against diagonal D.** With all else equal, full D takes "
        f"{span(hessian.iteration_ratios(pairs), '.2f')} times the "
        f"iterations. Its CPU time is {span(slowdowns[:2], '.1f')} times diagonal D's on Furnas, and "
        f"{span(slowdowns[2:], '.1f')} times on Grande and Brazil. The costs agree within "
        f"{max(costs_apart(*pair) for pair in pairs):.0e}, but up to "
        f"{loose_apart.sum()} of {len(loose_apart)} reservoirs differ by over {hessian.APART:.0%} of their "
        f"useful storage. Tightening the paper's tolerance of {hessian.PAPERS_TOLERANCE:g} to "
        f"{hessian.TIGHT:g} brings that count to {tight_apart.sum()}, and full D then takes "
        f"{span(hessian.iteration_ratios(tight), '.1f')} times the iterations."
    )


def _iterations(runs: Runs) -> str:
    ranges = readings.range_table(runs).frame["Their iterations"]
    return (
        f"**Iterations.** The paper has {listed(printed.iterations()[0])} on its six runs, and we have "
        f"{listed(map(iterations, runs.six()))}. It leaves the units, σ and the stopping test open. Over "
        f"{len(readings.SETTINGS)} readings of them dry Furnas takes {ranges.iloc[0]} and wet Brazil "
        f"{ranges.iloc[-1]}, so a count that matches is no evidence of the same method."
    )


def screen(runs: Runs) -> str:
    judged = claims.every(runs)
    limits = (
        "The thresholds of the verdicts are ours, and were not set blind to the results.",
        f"`{IPM}`, which stands for the paper's method, has {len(ablation.SAFEGUARDS)} safeguards that the "
        "paper lacks. `ipm-printed` has none.",
        "The data are not the authors' files: all but the capacities and upper bounds are from the "
        "operator's later public files, matched to the paper's unnamed plants by inference.",
        "Figures 2-19 could not be laid over the paper's curves. We had its text and tables only, and "
        "tested what it says of them.",
    )
    parts = (
        f"{len(judged)} [verdicts](#claims) on what the paper claims:",
        "\n".join(by_verdict(judged)),
        _full_against_diagonal(runs),
        _iterations(runs),
        "**Before you quote this.** " + " ".join(limits),
    )
    return "\n\n".join(parts)
