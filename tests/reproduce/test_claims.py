from types import SimpleNamespace

import numpy as np
import pytest

import ltgs
from ltgs.studies.timing import Spread
from reproduce import printed
from reproduce.claims import furnas, method, model, rivals
from reproduce.claims.verdict import ratio_claims
from reproduce.runs import Runs


class Wasteful(Runs):
    """Answers with a schedule that keeps the reservoir full and spills half of the inflow."""

    def solve(self, case, window, method="", **options):
        def waste(problem):
            half = problem.inflow_m3s / 2
            used = half.clip(max=problem.plants.discharge_max_m3s)
            return ltgs.Solution("optimal", 0 * half + problem.plants.storage_max_hm3, used, 2 * half - used)

        ltgs.register_method("wasteful", waste)
        return ltgs.solve(self.problem(case, window), "wasteful")


def test_verdicts_follow_the_schedule(monkeypatch):
    monkeypatch.setattr("ltgs.solvers.registry._added", {})
    optimal, wasteful = (
        {c.statement: c.verdict for c in furnas.claims(runs)} for runs in (Runs(), Wasteful())
    )
    for words in ("nothing is spilt", "spills only when", "drawn down", "absorbs the seasons"):
        (statement,) = (text for text in optimal if words in text)
        assert optimal[statement] == "reproduced"
        assert wasteful[statement] != "reproduced"


@pytest.mark.parametrize(("status", "verdict"), [("optimal", "reproduced"), ("stalled", "not reproduced")])
def test_the_papers_objectives_pass_unless_the_runs_are_unfinished(status, verdict):
    class Authors(Runs):
        def six(self, method):
            return [SimpleNamespace(status=status, objective=x) for x in printed.method("IPM")["objective"]]

    assert list(model.claims(Authors()))[-1].verdict == verdict


@pytest.mark.parametrize("printing", printed.iterations())
def test_the_papers_iterations_pass_their_own_criteria(printing):
    assert [claim.verdict for claim in method.iteration_claims(printing)] == ["reproduced"] * 3


def test_a_wet_brazil_that_is_harder_than_the_dry_is_not_the_papers():
    _, direction, _ = method.iteration_claims(np.array([18, 19, 27, 31, 92, 222]))
    assert direction.checks == [True, True, False]


def test_the_papers_ratios_fail_none_of_their_criteria():
    losses, slowdowns = printed.over_ipm("Linprog", "objective"), printed.over_ipm("Fmincon", "seconds")

    def verdicts(paper, ours):
        return [claim.verdict for claim in ratio_claims("", ("", ""), "", "", paper, ours)]

    assert verdicts(losses, list(losses)) == ["reproduced", "reproduced"]
    times = [Spread(x, x, x) for x in slowdowns["furnas"]]
    assert verdicts(slowdowns["furnas"], times) == ["reproduced", "unsettled"]


@pytest.mark.parametrize(
    ("status", "memory_gb", "outcome"),
    [("time_limit", 0.4, None), ("too_large", 0.4, None), ("optimal", 0.4, False), ("too_large", 11, True)],
)
def test_only_memory_is_evidence_about_memory(status, memory_gb, outcome):
    assert rivals.lacks_memory(SimpleNamespace(status=status, details={"memory_gb": memory_gb})) is outcome


@pytest.mark.parametrize(("seconds", "verdict"), [(None, "untested"), (0.01, "unsettled")])
def test_sqp_on_grande_gets_no_verdict_from_a_time_out(seconds, verdict):
    assert rivals.out_of_memory(Runs(slsqp_seconds=seconds), "grande", 7).verdict == verdict


def test_equal_costs_do_not_pass_for_equal_schedules():
    problem = ltgs.load("grande")
    loose, tight = ltgs.solve(problem, "ipm-full"), ltgs.solve(problem)
    assert [claim.checks for claim in method.same_optimum([(tight, tight), (tight, loose)])] == [
        [True, True],
        [True, False],
    ]
