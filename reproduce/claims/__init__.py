"""The paper's testable claims in our own words, each with a verdict computed from the runs."""

import pandas as pd

from reproduce.claims import furnas, methods, model
from reproduce.claims.verdict import RULE, Claim
from reproduce.exhibit import Table
from reproduce.runs import IPM, Runs


def every(runs: Runs) -> list[Claim]:
    return [*model.claims(runs), *furnas.claims(runs), *methods.claims(runs)]


def table(runs: Runs) -> Table:
    rows = [
        {
            "Claim": claim.statement,
            "Verdict": claim.verdict,
            "Paper": claim.paper,
            "Ours": claim.ours,
            "Criterion": claim.criterion,
            "Checks passed": f"{claim.passed} of {len(claim.checks)}" if len(claim.checks) else "-",
        }
        for claim in every(runs)
    ]
    note = (
        f"{RULE} Six figures in a row are Furnas, Grande and Brazil, each dry then wet. "
        f"Our runs use `{IPM}` unless another method is named."
    )
    return Table("The paper's claims", pd.DataFrame(rows), note)
