"""`ltgs.bound` and the command, from the search to the saved certificate."""

import json

import numpy as np
import pandas as pd
import pytest

import ltgs
from bench.random_systems import random_problem
from data.certify import CERTIFICATES

pytestmark = pytest.mark.usefixtures("small_effort")

GRANDE = ltgs.load("grande", "wet", months=14)


@pytest.fixture(scope="module")
def found(small_effort):
    return ltgs.bound(GRANDE)


def test_the_search_raises_the_bound_and_the_parts_add_up_to_the_gap(found):
    unsearched = ltgs.bound(GRANDE, time_limit=1e-9)
    assert 0 < found.gap < unsearched.gap / 3
    assert "time limit" in unsearched.message and not found.message
    assert found.parts.gap.sum() == pytest.approx(found.gap, abs=1e-8)
    assert found.parts.gap.min() > -1e-8
    assert sorted(", ".join(found.parts.plants).replace(",", "").split()) == sorted(GRANDE.plants.ids)


def test_the_saved_multipliers_prove_the_same_bound_and_wrong_ones_a_weaker_bound(found, tmp_path):
    found.save(tmp_path / "out")
    assert ltgs.bound(GRANDE, multipliers=tmp_path / "out").lower_bound == found.lower_bound
    wrong = found.multipliers.assign(load=1.2 * found.multipliers.load)
    assert ltgs.bound(GRANDE, multipliers=wrong).lower_bound < found.lower_bound


@pytest.mark.parametrize("seed", [1, 3, 140])
def test_the_searched_bound_is_below_ipopt_and_close(seed):
    problem = random_problem(seed)
    found = ltgs.bound(problem)
    assert found.lower_bound <= ltgs.solve(problem, "ipopt").objective * (1 + 1e-9)
    assert 0 <= found.gap < 0.1


def test_prices_too_large_for_a_table_still_give_a_bound():
    found = ltgs.bound(ltgs.load("furnas", months=6).replace(cost=(1e11, 0)))
    assert 0 < found.lower_bound < found.objective


def test_a_schedule_without_cost_has_no_gap_and_an_infeasible_case_no_bound():
    free = ltgs.bound(GRANDE.replace(demand_mw=10))
    assert (free.objective, free.lower_bound, free.gap) == (0, 0, 0)
    dry = ltgs.bound(GRANDE.replace(inflow_m3s=-1e4))
    assert (dry.summary()["status"], dry.lower_bound, dry.gap) == ("infeasible", None, None)


@pytest.mark.parametrize(
    ("problem", "options", "fault"),
    [
        (GRANDE.replace(cap_generation=True), {}, "feature 'cap_generation'"),
        (GRANDE.replace(limits={"release_min_m3s": 1}), {}, "feature 'minimum_release'"),
        (GRANDE, {"time_limit": np.nan}, "seconds above 0"),
        (
            GRANDE,
            {"multipliers": pd.DataFrame({"month": ["1980-05"], "load": [1]})},
            "no column .* 'water_14'",
        ),
        (GRANDE, {"multipliers": CERTIFICATES / "grande-dry.csv"}, "grande-dry.csv: the window of 14 months"),
        (GRANDE, {"multipliers": 3}, "multipliers"),
        ("grande", {}, "takes a problem"),
    ],
)
def test_what_cannot_be_bounded_is_refused_by_name(problem, options, fault):
    with pytest.raises(ltgs.InputError, match=fault):
        ltgs.bound(problem, **options)


def test_the_command_saves_a_certificate_and_verifies_it(cli, tmp_path):
    window = "furnas", "--period", "wet", "--months", 12
    summary = json.loads(cli("bound", *window, "--json", "--out", "out").stdout)
    assert summary["gap"] == (summary["objective"] - summary["lower_bound"]) / summary["objective"]
    assert json.loads((tmp_path / "out/summary.json").read_text()) == {"format": 1} | summary
    again = cli("bound", *window, "--multipliers", "out/multipliers.csv")
    assert f"{summary['lower_bound']:,.2f}" in again.stdout
    assert "FURNAS" in again.stdout
    refused = cli("bound", "grande-thermal")
    assert (refused.returncode, "feature 'thermal'" in refused.stderr) == (2, True)
