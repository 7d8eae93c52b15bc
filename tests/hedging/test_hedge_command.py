"""`ltgs hedge` as a user meets it: its output, its folders, its errors and its limits."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

import ltgs
from tests.hedging.small_trees import fan

SMALL = ("hedge", "furnas", "--months", 6)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("case", ["furnas", "grande-thermal"])
def test_it_needs_no_options_and_leads_with_the_decision(cli, case):
    done, again = cli("hedge", case), json.loads(cli("hedge", case, "--json").stdout)
    assert (done.returncode, again["status"], again["nodes"], again["paths"]) == (0, "optimal", 709, 12)
    assert done.stdout.splitlines()[2].startswith("The decision for") and "shortfall price" in done.stdout
    (furnas,) = (plant for plant in again["decision"]["plants"] if plant["name"] == "FURNAS")
    assert f"{again['objective']:,.2f}" in done.stdout and f"{furnas['generation_mw']:,.1f}" in done.stdout


def test_each_option_reaches_the_solve(cli):
    def run(*options):
        return json.loads(cli(*SMALL, *options, "--json").stdout)

    choices = (
        (),
        ("--seed", 1),
        ("--history",),
        ("--branches", "3x2"),
        ("--weeks",),
        ("--shortfall-price", 0.01),
    )
    assert len({run(*options)["objective"] for options in choices}) == len(choices)
    other = run("--method", "ipopt", "--set", "tolerance=1e-7", "--no-foresight")
    assert (other["method"], other["options"]["tolerance"], other["foresight"]) == ("ipopt", 1e-7, None)


def test_week_inflows_fill_the_weeks_and_their_mean_conditions_the_tree():
    problem, flows = ltgs.load("furnas", months=6), [100.0, 200, 300, 400]
    hedged = ltgs.hedge(problem, week_inflows=pd.DataFrame({"week": [1, 2, 3, 4], "14": flows}))
    weeks, usual = hedged.weeks, ltgs.hedge(problem).tree["14"]
    stored_hm3 = weeks.storage_hm3 - weeks.storage_hm3.shift(fill_value=problem.initial_storage_hm3[0])
    assert (weeks.discharge_m3s + weeks.spill_m3s + stored_hm3 / weeks.hours / 0.0036).tolist() == approx(
        flows
    )
    assert hedged.tree["14"][0] == approx(weeks.hours @ flows / 730) and hedged.tree["14"][1] < usual[1]


def test_a_single_month_is_the_deterministic_problem():
    problem = ltgs.load("grande", months=1)
    assert ltgs.hedge(problem).objective == approx(ltgs.solve(problem).objective)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--tree", "t.csv", "--branches", 3), "does not go with branches"),
        (("--tree", "t.csv", "--seed", 0, "--history"), "does not go with seed or history"),
        (("--tree", "t.csv"), "t.csv"),
        (("--branches", "3y2"), "branches: expected"),
        (("--branches", "1000x1000"), "too large"),
        (("--seed", -1), "seed: expected"),
        (("--shortfall-price", 0), "shortfall_price: expected"),
        (("--shortfall-price", "nan"), "shortfall_price: expected"),
        (
            ("--method", "ipm-full", "--branches", 1),
            "'ipm-full' does not support the feature 'scenario_tree'",
        ),
        (("--set", "seed=1"), "has no option 'seed'"),
    ],
)
def test_bad_usage_is_named_and_writes_nothing(cli, tmp_path, options, words):
    done = cli(*SMALL, *options, "--out", "out")
    assert (done.returncode, done.stdout, contents(tmp_path)) == (2, "", {}) and words in done.stderr


def test_an_unsolved_tree_exits_with_1_and_valid_json(cli, tmp_path):
    problem = ltgs.load("furnas", months=6)
    fan(problem, {"a": (0.5, 1), "b": (0.5, -1)}).to_csv(tmp_path / "t.csv", index=False)
    options = (*SMALL, "--tree", "t.csv", "--shortfall-price", "inf", "--weeks")
    done = cli(*options, "--json", "--out", "out")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["status"], summary["objective"]) == (1, "infeasible", None)
    assert "node b" in done.stderr and pd.read_csv(tmp_path / "out/nodes.csv").empty
    assert cli(*options).returncode == cli(*SMALL, "--set", "max_iterations=1").returncode == 1


def test_a_tree_beyond_the_free_memory_is_not_even_drawn(cli, monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=1e9))
    monkeypatch.setattr("ltgs.experiments.hedge.draw_tree", None)
    done = cli("hedge", "brazil", "--branches", 1000, "--json", "--out", "out")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "too_large")
    assert "a tree of 59,001 nodes needs" in done.stderr


@pytest.mark.parametrize(
    "step", ["experiments.hedge.draw_tree", "hedging.tree_solve.on_tree", "hedging.foresight.one_path"]
)
def test_running_out_of_memory_ends_too_large(cli, monkeypatch, step):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(f"ltgs.{step}", fail)
    done = cli("hedge", "grande-thermal", "--months", 3, "--weeks", "--out", "out")
    assert done.returncode == 1 and "too_large" in done.stderr


@pytest.mark.usefixtures("empty_images")
class TestFolders:
    def test_the_saved_tree_gives_the_same_answer_and_is_left_alone(self, cli, tmp_path):
        first = json.loads(cli(*SMALL, "--weeks", "--out", "out", "--json").stdout)
        (tree := tmp_path / "out/tree.csv").write_text(text := tree.read_text() + "\n")
        price = first["shortfalls"]["price_per_mwh"]
        done = cli(*SMALL, "--weeks", "--tree", tree, "--shortfall-price", price, "--out", "out", "--json")
        assert json.loads(done.stdout)["objective"] == approx(first["objective"], rel=1e-9)
        assert cli(*SMALL, "--out", "out").returncode == 2 and tree.read_text() == text

    def test_a_hedge_replaces_only_its_own_files(self, cli, tmp_path):
        cli(*SMALL, "--weeks", "--out", "out")
        (tmp_path / "out/areas.csv").write_text("mine")
        assert cli(*SMALL, "--no-foresight", "--out", "out").returncode == 0
        files = contents(tmp_path / "out")
        assert files["areas.csv"] == b"mine" and not {"weeks.csv", "paths.csv", "paths.png"} & set(files)
        assert cli("hedge", "grande-thermal", "--out", "out").returncode == 2
        assert contents(tmp_path / "out") == files

    @pytest.mark.parametrize(
        ("first", "second"), [("solve", "hedge"), ("hedge", "solve"), ("hedge", "bound")]
    )
    def test_kinds_of_output_do_not_mix(self, cli, tmp_path, first, second):
        cli(first, *SMALL[1:], "--out", "out")
        files, done = contents(tmp_path / "out"), cli(second, *SMALL[1:], "--out", "out")
        assert done.returncode == 2 and "would mix" in done.stderr and contents(tmp_path / "out") == files


def test_the_figures_show_the_tables_and_keep_names_as_text(tmp_path):
    problem = ltgs.load("furnas", "wet", months=4)
    hedged = ltgs.hedge(problem, fan(problem, {"$\\bad{$": (0.5, 0.9), "=cmd": (0.5, 1.2)}), weeks=True)
    figures = ltgs.plot(hedged)
    assert sorted(figures) == ["fans", "paths", "weeks"]
    mean = figures["fans"].axes[0].patches[-1].get_data().values
    assert mean == approx(hedged.totals.groupby("month").stored_energy_gwh.mean().to_numpy())
    assert figures["paths"].axes[0].patches[0].get_data().values == approx(sorted(hedged.paths.tree_cost))
    hedged.save(tmp_path)
    assert "'=cmd1" in (tmp_path / "nodes.csv").read_text()
    assert ltgs.hedge(problem, tmp_path / "tree.csv", weeks=True).nodes.node.equals(hedged.nodes.node)
    with pytest.raises(ltgs.InputError, match="plot takes"):
        ltgs.plot(tmp_path)


def test_later_edits_of_the_problem_do_not_reach_the_tables():
    problem = ltgs.load("furnas", months=4)
    expected, hedged = ltgs.hedge(problem).totals, ltgs.hedge(problem)
    problem.plants.curves.k[:] *= 2
    problem.demand_mw[:] = 1
    assert hedged.totals.equals(expected)
