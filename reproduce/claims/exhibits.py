"""The judged claims as the report shows them: in full with their criteria, and as a short table."""

from collections import Counter

import pandas as pd

from reproduce import claims
from reproduce.claims.verdict import RULE, VERDICTS, Claim
from reproduce.exhibit import EXACT, Table, markdown_grid
from reproduce.runs import IPM, Runs

KEY = (
    f"{RULE} Six figures in a row are Furnas, Grande and Brazil, each dry then wet. A ratio of CPU times is "
    f"the median (least to most) of interleaved rounds. Our runs use `{IPM}` unless another method is named."
)


def _tally(*judged: Claim) -> str:
    if not (checks := sum(len(claim.checks) for claim in judged)):
        return "-"
    still_open = sum(claim.open for claim in judged)
    return f"{sum(claim.passed for claim in judged)} of {checks}" + f", {still_open} open" * bool(still_open)


def table(runs: Runs) -> Table:
    rows = [
        {
            "Claim": claim.statement,
            "Verdict": claim.verdict,
            "Paper": claim.paper,
            "Ours": claim.ours,
            "Criterion": claim.criterion,
            "Checks passed": _tally(claim),
            "Where": claim.place,
        }
        for claim in claims.every(runs)
    ]
    return Table("The paper's claims", pd.DataFrame(rows), KEY, keys=["Claim"], held={"Verdict": EXACT})


def counted(judged: list[Claim]) -> str:
    """How many claims have each verdict, as in "7 reproduced, 1 partly"."""
    counts = Counter(claim.verdict for claim in judged)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def short_table(judged: list[Claim]) -> str:
    """In Markdown, with one row for each group of claims."""
    groups: dict[str, list[Claim]] = {}
    for claim in judged:
        groups.setdefault(claim.group or claim.statement, []).append(claim)
    rows = [
        {
            "Claim": name,
            "Verdict": counted(group) if len(group) > 1 else group[0].verdict,
            "Checks passed": _tally(*group),
        }
        for name, group in groups.items()
    ]
    return markdown_grid(pd.DataFrame(rows))


def in_full(judged: list[Claim]) -> str:
    """In Markdown, with a short list under each claim, since a table would be too wide to read."""
    return "\n\n".join(
        f"**{claim.statement}: {claim.verdict}**\n\n"
        f"- The paper ({claim.place}): {claim.paper}.\n"
        f"- Ours: {claim.ours}.\n"
        f"- Criterion: {claim.criterion}." + f" Checks passed: {_tally(claim)}." * bool(len(claim.checks))
        for claim in judged
    )
