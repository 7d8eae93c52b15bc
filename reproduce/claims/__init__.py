"""The claims that the paper makes, in our own words, each with a verdict computed from the runs."""

from functools import partial

import pandas as pd

from reproduce.claims import furnas, method, model, optimality, rivals, speed
from reproduce.claims.verdict import RULE, Claim
from reproduce.exhibit import EXACT, Table
from reproduce.runs import IPM, Runs


def on_the_model(runs: Runs) -> list[Claim]:
    """Those about the problem and its optima, which are quick to test."""
    return [*model.claims(runs), *furnas.claims(runs), *rivals.linear_claims(runs)]


def on_the_path(runs: Runs) -> list[Claim]:
    """Those about the iterations of the paper's method, and where they end."""
    return list(method.claims(runs))


def every(runs: Runs) -> list[Claim]:
    """Judged once, for both the table and the summary."""
    return runs.jobs.begin("claims", partial(_judge, runs), here=True)()


def _judge(runs: Runs) -> list[Claim]:
    others = [optimality.claim(runs), method.as_printed(runs), *speed.claims(runs), *rivals.sqp_claims(runs)]
    return [*on_the_model(runs), *on_the_path(runs), *others]


def _tally(claim: Claim) -> str:
    if not len(claim.checks):
        return "-"
    return f"{claim.passed} of {len(claim.checks)}" + (f", {claim.open} open" if claim.open else "")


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
        for claim in every(runs)
    ]
    note = (
        f"{RULE} Six figures in a row are Furnas, Grande and Brazil, each dry then wet. "
        f"Our runs use `{IPM}` unless another method is named."
    )
    return Table("The paper's claims", pd.DataFrame(rows), note, keys=["Claim"], held={"Verdict": EXACT})
