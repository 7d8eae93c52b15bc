from contextlib import nullcontext

import pytest

from ltgs._process.child import ChildRun
from ltgs.solvers.baselines import slsqp
from ltgs.solvers.baselines.slsqp import worker


@pytest.fixture
def no_added_methods(monkeypatch):
    """Undo any `ltgs.register_method` at the end of the test."""
    monkeypatch.setattr("ltgs.solvers.registry._added", {})


@pytest.fixture
def slsqp_in_process(monkeypatch):
    """Run SLSQP's worker in the test's process, without its time limit. That saves a second per solve."""

    def call_here(function, *arguments):
        answers = []
        function(answers.append, *arguments)
        return ChildRun(answers)

    monkeypatch.setattr(slsqp, "call_in_child", call_here)
    monkeypatch.setattr(worker, "exit_after", nullcontext)
