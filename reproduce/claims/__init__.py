"""The claims that the paper makes, in our own words, each with a verdict computed from the runs.

`verdict` defines a `Claim` and the rule for its verdict, and `verdict_tables` formats the claims for the
report. Each other module builds the claims on one subject, and `_judge` below lists them in the report's
order.
"""

from functools import partial

from reproduce.claims import (
    cases_and_costs,
    cpu_time,
    furnas,
    ipm_convergence,
    optimality,
    other_methods,
    shift_and_cross_terms,
)
from reproduce.claims.verdict import Claim
from reproduce.solver_runs import Runs


def about_the_model(runs: Runs) -> list[Claim]:
    """Return the claims about the problem and its optima.

    These are quick to test, so `studies.uncertainty` tests them again on every draw of the inputs.
    """
    return [*cases_and_costs.claims(runs), *furnas.claims(runs), *other_methods.linear_claims(runs)]


def about_the_iterations(runs: Runs) -> list[Claim]:
    """Return the claims about the iterations of the paper's method and the point that they reach.

    These are slow to test, so `studies.uncertainty` tests them again on only a few draws.
    """
    return list(ipm_convergence.claims(runs))


def all_claims(runs: Runs) -> list[Claim]:
    """Return every claim. They are judged once, and shared by the pages that show them."""
    return runs.jobs.begin("claims", partial(_judge, runs), here=True)()


def _judge(runs: Runs) -> list[Claim]:
    return [
        *about_the_model(runs),
        *other_methods.piecewise_claims(runs),
        optimality.claim(runs),
        ipm_convergence.as_printed(runs),
        *ipm_convergence.robustness(runs),
        *shift_and_cross_terms.claims(runs),
        *about_the_iterations(runs),
        *cpu_time.claims(runs),
        *other_methods.sqp_claims(runs),
    ]
