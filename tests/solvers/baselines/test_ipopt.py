"""What is particular to IPOPT: its output, its absence, and the table of constraints."""

import sys

import numpy as np
import pytest

import ltgs
from ltgs.solvers.baselines.ipopt import program


@pytest.fixture(scope="module")
def furnas():
    return ltgs.load("furnas", months=18)


def test_ipopt_is_silent_and_ignores_a_stray_options_file(furnas, tmp_path, monkeypatch, capfd, recwarn):
    (tmp_path / "ipopt.opt").write_text("max_iter 1\n")
    monkeypatch.chdir(tmp_path)
    assert ltgs.solve(furnas, "ipopt").status == "optimal"
    assert capfd.readouterr() == ("", "")
    assert not recwarn


def test_without_casadi_the_error_names_the_extra(furnas, monkeypatch):
    monkeypatch.setitem(sys.modules, "casadi", None)
    with pytest.raises(ltgs.InputError, match="extra 'ipopt'"):
        ltgs.solve(furnas, "ipopt")


def test_a_function_added_to_the_table_adds_its_constraint(furnas, monkeypatch):
    def spill_at_least_10(model, problem):
        spill = model.schedule[2 * problem.inflow_m3s.size :]
        model.add_constraints("spill", spill, 10.0, np.inf)

    monkeypatch.setattr(program, "CONSTRAINTS", (*program.CONSTRAINTS, spill_at_least_10))
    result = ltgs.solve(furnas, "ipopt")
    assert result.status == "optimal"
    assert result.array("spill_m3s").min() == pytest.approx(10)
