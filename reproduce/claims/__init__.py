"""The claims that the paper makes, in our own words, each with a verdict computed from the runs."""

from functools import partial

from reproduce.claims import curvature, furnas, method, model, optimality, rivals, speed
from reproduce.claims.verdict import Claim
from reproduce.runs import Runs


def on_the_model(runs: Runs) -> list[Claim]:
    """Those about the problem and its optima, which are quick to test."""
    return [*model.claims(runs), *furnas.claims(runs), *rivals.linear_claims(runs)]


def on_the_path(runs: Runs) -> list[Claim]:
    """Those about the iterations of the paper's method, and where they end."""
    return list(method.claims(runs))


def every(runs: Runs) -> list[Claim]:
    """Judged once, for every page that shows them."""
    return runs.jobs.begin("claims", partial(_judge, runs), here=True)()


def _judge(runs: Runs) -> list[Claim]:
    return [
        *on_the_model(runs),
        *rivals.piecewise_claims(runs),
        optimality.claim(runs),
        method.as_printed(runs),
        *method.robustness(runs),
        *curvature.claims(runs),
        *on_the_path(runs),
        *speed.claims(runs),
        *rivals.sqp_claims(runs),
    ]
