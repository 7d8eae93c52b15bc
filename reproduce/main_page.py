"""The text of REPORT.md, the short main page of the report. The details are in its appendices."""

from collections.abc import Mapping

from reproduce import claims, findings, machine
from reproduce.claims import verdict_tables
from reproduce.exhibit import Chart, Table
from reproduce.solver_runs import IPM, Runs

_CAVEATS = (
    "The thresholds of the verdicts are ours, and were not set blind to the results.",
    "The data are not the authors' files. All but the capacities and upper bounds come from the operator's "
    "later public files, matched to the paper's unnamed plants by inference.",
    f"Unless we say *as printed*, the paper's method is `{IPM}`, which has our safeguards.",
    "We had the paper's text and tables only, so its Figures 2-19 could not be laid over ours.",
    "SciPy's SLSQP stands in for Matlab's fmincon of 2008. We report its time and memory, but they neither "
    "confirm nor refute the paper's.",
)


def parts(runs: Runs, exhibits: Mapping[str, Table | Chart], seconds: float) -> list[str]:
    """Return the headings and paragraphs of the page, in Markdown. `seconds` is how long the run took."""
    judged = claims.all_claims(runs)
    numbered_findings = (
        findings.linear_models,
        findings.full_against_diagonal,
        findings.negative_curvature,
        findings.convergence,
        findings.optima,
    )
    return [
        "# Reproduction report",
        "Azevedo, Oliveira and Soares (2008), *Interior point method for long-term generation scheduling of "
        f"large-scale hydrothermal systems*, as reproduced by {runs.code}.",
        "The paper schedules hydro plants month by month over five years, so that thermal generation costs "
        "least. Its six runs are Furnas (1 plant), Grande (15) and Brazil (74), each in a dry and a wet "
        "period. Its Newton matrix D holds the Hessian H of the cost: *full* D keeps the cross terms of H, "
        "and *diagonal* D drops them. `newton` is our own solver, and *the optimum* is the schedule that it "
        "finds.",
        "## Findings",
        *(f"{number}. {finding(runs)}" for number, finding in enumerate(numbered_findings, start=1)),
        "## Linear models against the exact one",
        *(exhibits[name].markdown(name) for name in ("linear-losses", "linear-models")),
        findings.limits_of_piecewise(runs),
        "## The methods over the historical record",
        exhibits["profiles"].markdown("profiles"),
        "## The premise: replanning against stochastic methods",
        "The paper offers monthly replanning on one forecast in place of stochastic dynamic programming "
        "(SDP) and its dual form (SDDP), but does not test that. We run [the "
        "policies](../docs/policies.md) here, and [SDDP in a benchmark](../docs/benchmarks/sddp.md). "
        "Constant productivity shows what the exact head is worth.",
        exhibits["beyond-premise"].markdown("beyond-premise"),
        "## Claims",
        f"We judged {len(judged)} claims: {verdict_tables.verdict_counts(judged)}. [Appendix "
        "A](appendix-criteria.md) gives the paper's figure, ours and the criterion for each.",
        verdict_tables.short_table(judged),
        "## Before you quote this",
        "\n".join(f"- {caveat}" for caveat in _CAVEATS),
        "## About this report",
        "The appendices hold [the criteria](appendix-criteria.md), [the paper's tables and figures]"
        "(appendix-paper.md) beside ours, and [our studies](appendix-studies.md). See also [every table]"
        "(tables) as CSV, Markdown and LaTeX, [the notes on the paper](../docs/paper-notes.md) and "
        "[the bibliography](../docs/references.bib).",
        f"- Command: [`{runs.command}`](../docs/reproducing.md), which took {seconds:,.0f} s.\n"
        f"{machine.describe()}\n"
        "- Times are CPU times of a solve on one thread, without reading or compiling. Other solves may have "
        "run beside it.",
    ]
