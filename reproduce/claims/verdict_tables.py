"""Format the judged claims: as a full table, as the short table of REPORT.md, and as Appendix A."""

from collections import Counter

import pandas as pd

from reproduce import claims
from reproduce.claims.verdict import RULE, VERDICTS, Claim
from reproduce.exhibit import EXACT, Table, markdown_grid
from reproduce.solver_runs import IPM, Runs

LEGEND = (
    f"{RULE} Six figures in a row are Furnas, Grande and Brazil, each dry then wet. A ratio of CPU times is "
    f"the median (least to most) of interleaved rounds. Our runs use `{IPM}` unless another method is named."
)


def _checks_passed(*judged: Claim) -> str:
    """Count the checks of these claims together, as in "2 of 3, 1 open"."""
    if not (checks := sum(len(claim.checks) for claim in judged)):
        return "-"
    text = f"{sum(claim.passed for claim in judged)} of {checks}"
    still_open = sum(claim.open for claim in judged)
    return f"{text}, {still_open} open" if still_open else text


def table(runs: Runs) -> Table:
    rows = [
        {
            "Claim": claim.statement,
            "Verdict": claim.verdict,
            "Paper": claim.paper,
            "Ours": claim.ours,
            "Criterion": claim.criterion,
            "Checks passed": _checks_passed(claim),
            "Where": claim.place,
        }
        for claim in claims.all_claims(runs)
    ]
    return Table(
        "The paper's claims", pd.DataFrame(rows), LEGEND, keys=["Claim"], tolerances={"Verdict": EXACT}
    )


def verdict_counts(judged: list[Claim]) -> str:
    """Count the claims that have each verdict, as in "7 reproduced, 1 partly"."""
    counts = Counter(claim.verdict for claim in judged)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def short_table(judged: list[Claim]) -> str:
    """Return a Markdown table with one row for each group of claims, and one for each claim in no group."""
    groups: dict[str, list[Claim]] = {}
    for claim in judged:
        groups.setdefault(claim.group or claim.statement, []).append(claim)
    rows = [
        {
            "Claim": name,
            "Verdict": verdict_counts(group) if len(group) > 1 else group[0].verdict,
            "Checks passed": _checks_passed(*group),
        }
        for name, group in groups.items()
    ]
    return markdown_grid(pd.DataFrame(rows))


def in_full(judged: list[Claim]) -> str:
    """Return Markdown with a short list under each claim, since a table would be too wide to read."""
    return "\n\n".join(map(_entry, judged))


def _entry(claim: Claim) -> str:
    text = (
        f"**{claim.statement}: {claim.verdict}**\n\n"
        f"- The paper ({claim.place}): {claim.paper}.\n"
        f"- Ours: {claim.ours}.\n"
        f"- Criterion: {claim.criterion}."
    )
    return f"{text} Checks passed: {_checks_passed(claim)}." if len(claim.checks) else text
