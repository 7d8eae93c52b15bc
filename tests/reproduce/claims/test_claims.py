from types import SimpleNamespace

import numpy as np
import pytest

import ltgs
from reproduce import published
from reproduce.claims import cases_and_costs, furnas, ipm_convergence, other_methods, shift_and_cross_terms
from reproduce.claims.verdict import ratio_claims
from reproduce.solver_runs import Runs
from reproduce.studies import linear_models, profiles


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
        def solve_six(self, method):
            objectives = published.method("IPM")["objective"]
            return [
                SimpleNamespace(status=status, objective=x, array=lambda _: np.tri(3)) for x in objectives
            ]

    assert list(cases_and_costs.claims(Authors()))[-1].verdict == verdict


@pytest.mark.parametrize("printing", published.iterations())
def test_the_papers_iterations_pass_their_own_criteria(printing):
    assert [claim.verdict for claim in ipm_convergence.iteration_claims(printing)] == ["reproduced"] * 3


def test_more_iterations_on_wet_brazil_than_on_dry_contradict_the_paper():
    _, direction, _ = ipm_convergence.iteration_claims(np.array([18, 19, 27, 31, 92, 222]))
    assert direction.checks == [True, True, False]


def test_the_papers_losses_pass_their_own_criteria():
    losses = published.over_ipm("Linprog", "objective")
    assert [claim.verdict for claim in ratio_claims("", "", "", losses, list(losses))] == ["reproduced"] * 2


@pytest.mark.parametrize(
    ("losses", "verdicts"),
    [
        (linear_models.printed_losses(), ["reproduced", "reproduced"]),
        (np.full(6, 0.01), ["reproduced", "not reproduced"]),
        (np.full(6, 0.0005), ["not reproduced", "not reproduced"]),
    ],
)
def test_the_verdicts_on_piecewise_follow_its_losses(losses, verdicts, monkeypatch):
    monkeypatch.setattr(linear_models, "losses", lambda runs, label: losses)
    assert [claim.verdict for claim in other_methods.piecewise_claims(None)] == verdicts


def test_the_shift_must_solve_a_run_to_win_it_and_each_rule_gets_its_best_unit():
    in_hm3 = [[10, 10, np.inf], [20, np.inf, np.inf], [1, 1, 1]]
    in_another = [[30, 30, np.inf], [10, 40, np.inf], [1, 1, 1]]
    judged = shift_and_cross_terms.shift_claims(np.array([in_hm3, in_another]))
    assert [claim.checks for claim in judged] == [[True, True, False], [False, True, False]]


def test_one_failed_window_counts_against_robustness(monkeypatch):
    monkeypatch.setattr(profiles, "solved_by_case", lambda runs, name: [(84, 84), (83, 84), (84, 84)])
    assert [claim.verdict for claim in ipm_convergence.robustness(None)] == ["partly"] * 2


def test_equal_costs_do_not_pass_for_equal_schedules():
    problem = ltgs.load("grande")
    loose, tight = ltgs.solve(problem, "ipm-full"), ltgs.solve(problem)
    assert [claim.checks for claim in ipm_convergence.same_optimum([(tight, tight), (tight, loose)])] == [
        [True, True],
        [True, False],
    ]
