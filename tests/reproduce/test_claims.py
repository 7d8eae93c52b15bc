import pytest

import ltgs
from reproduce.claims import furnas, model
from reproduce.claims.verdict import Claim
from reproduce.runs import Runs


@pytest.mark.parametrize(
    ("checks", "allowed", "verdict"),
    [
        ([True, True], 0, "reproduced"),
        ([True, False], 0, "partly"),
        ([True, False], 1, "reproduced"),
        ([False], 1, "not reproduced"),
        ([], 0, "cannot be tested"),
    ],
)
def test_verdict(checks, allowed, verdict):
    assert Claim("", "", "", "", checks, allowed).verdict == verdict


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


def test_unfinished_runs_reproduce_no_objective():
    class Hasty(Runs):
        def solve(self, case, window, method, **options):
            return super().solve(case, window, method, max_iterations=1)

    verdicts = [claim.verdict for claim in model.claims(Hasty())]
    assert verdicts[-2:] == ["not reproduced"] * 2
