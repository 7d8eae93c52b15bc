import json

import pandas as pd
import pytest

import ltgs


def test_the_saved_schedule_costs_what_was_printed(cli, tmp_path):
    done = cli("solve", "furnas", "--period", "wet", "--set", "tolerance=1e-9", "--json", "--out", "out")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["status"], summary["options"]["tolerance"]) == (0, "optimal", 1e-9)
    saved = json.loads((tmp_path / "out/summary.json").read_text())
    assert saved == {"format": 1, **summary, "files": ["costs.csv"]}
    schedule = pd.read_csv(tmp_path / "out/schedule.csv")
    columns = (schedule[[name]] for name in ("storage_hm3", "discharge_m3s", "spill_m3s"))
    priced = ltgs.evaluate(ltgs.load("furnas", "wet"), *columns)
    assert priced.feasible and priced.objective == pytest.approx(summary["objective"], rel=1e-12)
    assert len(list(tmp_path.glob("out/*.png"))) == 4
    assert summary["version"] == ltgs.__version__


def test_an_infeasible_case_exits_with_1_and_leaves_no_earlier_plot(cli, tmp_path):
    cli("init", "case")
    ltgs.solve(ltgs.load(tmp_path / "case", months=2)).save(tmp_path / "case")
    plants = tmp_path / "case/plants.csv"
    pd.read_csv(plants).assign(discharge_min_m3s=1500).to_csv(plants, index=False)
    done = cli("solve", "case", "--out", "case")
    assert done.returncode == 1 and "infeasible" in done.stdout and "lacks" in done.stderr
    assert pd.read_csv(tmp_path / "case/schedule.csv").empty
    assert not list(tmp_path.glob("case/*.png"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve furnas --set tolerence=1", "Did you mean 'tolerance'"),
        ("solve furnas --set method=x", "no option 'method'"),
        ("solve furnas --out file/out", "cannot write there"),
        ("compare furnas --methods ,", "at least one"),
        ("compare furnas --methods ipm-full --vary hessian", "as in hessian=diagonal,full"),
        ("compare furnas --methods newton --repeat 0", "repeat: expected a whole number from 1"),
        ("compare furnas --methods newton --windows some", "from 1 to 84, not 'some'; 'all'"),
    ],
)
def test_bad_usage_exits_with_2(cli, tmp_path, words, cause):
    (tmp_path / "file").touch()
    done = cli(*words.split(), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_compare_reports_every_method(cli, tmp_path):
    labels = ["ipm-full:max_iterations=2", "ipm-diagonal"]
    done = cli("compare", "furnas", "--months", 12, "--methods", ",".join(labels), "--json", "--out", "out")
    assert done.returncode == 0
    assert [row["status"] for row in json.loads(done.stdout)] == ["iteration_limit", "optimal"]
    assert pd.read_csv(tmp_path / "out/schedule.csv").label.value_counts()[labels].tolist() == [12, 12]
    assert {path.stem for path in tmp_path.glob("out/*.png")} == {"convergence", "trajectories"}
    assert cli("compare", "furnas", "--methods", labels[0]).returncode == 1


def test_compare_says_in_which_options_two_presets_differ(cli):
    done = cli("compare", "furnas", "--months", 12, "--methods", "ipm-diagonal,ipm-full", "--repeat", 3)
    assert "hessian=full, curvature=absolute" in done.stdout
    assert "of 3 interleaved runs" in done.stdout


def test_compare_over_windows_replaces_an_earlier_comparison_whole(cli, tmp_path):
    words = ["compare", "furnas", "--months=12", "--methods=ipm-diagonal", "--out=out"]
    words += ["--vary", "hessian=diagonal,full"]
    assert cli(*words).returncode == 0
    rows = json.loads(cli(*words, "--vary", "sigma=0.2", "--windows", 3, "--json").stdout)
    assert [(row["start"], row["options"]["hessian"], row["options"]["sigma"]) for row in rows] == [
        (start, form, 0.2) for start in ("1931-05", "1975-05", "2018-05") for form in ("diagonal", "full")
    ]
    assert {path.name for path in tmp_path.glob("out/*")} == {
        "comparison.csv",
        "profiles.png",
        "summary.json",
    }
    saved = json.loads((tmp_path / "out/summary.json").read_text())
    assert (saved["version"], saved["results"]) == (ltgs.__version__, rows)
    assert pd.read_csv(tmp_path / "out/comparison.csv").objective.tolist() == pytest.approx(
        [row["objective"] for row in rows]
    )


def test_methods_lists_every_option(cli):
    listing = cli("methods").stdout
    for name, method in ltgs.methods().items():
        assert f"{name}: " in listing
        assert all(f"{option}=" in listing for option in method["options"])


def test_compare_names_the_windows_of_format_2_by_their_inflows(cli, tmp_path):
    words = ["compare", "grande-thermal", "--months=12", "--methods=newton,ipopt", "--out=out"]
    assert cli(*words).returncode == 0
    assert pd.read_csv(tmp_path / "out/areas.csv").label.value_counts().to_dict() == {
        "newton": 36,
        "ipopt": 36,
    }
    done = cli(*words, "--windows", 2)
    assert done.returncode == 0 and "2018-05" in done.stdout
    assert not (tmp_path / "out/areas.csv").exists() and (tmp_path / "out/profiles.png").exists()
    rows = json.loads((tmp_path / "out/summary.json").read_text())["results"]
    windows = ["1931-05", "1931-05", "2018-05", "2018-05"]
    assert [(row["start"], row["inflow_start"]) for row in rows] == [("2030-05", each) for each in windows]
    assert list(pd.read_csv(tmp_path / "out/comparison.csv").inflow_start) == windows
    last = ltgs.solve(ltgs.load("grande-thermal", months=12, inflow_start="2018-05"))
    assert rows[2]["objective"] == pytest.approx(last.objective)
