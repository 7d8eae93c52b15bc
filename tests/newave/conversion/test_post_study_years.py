"""`--post-study-years`. The study is from 2030-10 to 2031-12, and the record from 1950-01 to 1955-03."""

import numpy as np
from pytest import approx

import ltgs


def monthly_data(problem):
    bounds, grid = problem.bounds, problem.grid
    return {
        "demand": problem.demand_mw,
        "thermal cost": grid.cost_per_mwh,
        "must-run level": grid.generation_min_mw,
        "thermal capacity": grid.generation_max_mw,
        "links": grid.link_capacity_mw,
        "hydro capacity": bounds.capacity_mw,
        "discharge": bounds.discharge_max_m3s,
        "maximum storage": bounds.storage_max_hm3,
        "release": bounds.release_min_m3s,
    }


def test_the_study_is_unchanged_and_its_last_year_is_repeated(deck, tmp_path):
    deck.replace("sistema.dat", "2031        31      31", "2031        31      77")
    deck.replace("sistema.dat", "2031        70      70", "2031        70      99")
    deck.modify(1, "VMAXT 11 2031 80 '%'", "VAZMINT 4 2031 9", "VAZMINT 6 2031 3")
    ltgs.import_newave(deck.write(), tmp_path / "plain", full=True)
    plain, longer = ltgs.load(tmp_path / "plain"), deck.load_study(post_study_years=2)
    assert (longer.study_months, longer.months) == (15, 39)
    for name, values in monthly_data(plain).items():
        expected = np.concatenate([values, values[3:], values[3:]])
        assert monthly_data(longer)[name].tolist() == expected.tolist(), name
    assert (deck.case / "inflows.csv").read_bytes() == (tmp_path / "plain" / "inflows.csv").read_bytes()
    assert "post_study" not in (tmp_path / "plain" / "case.toml").read_text()
    assert "without the new machines or the new reservoir of: 2 MIDDLE, 3 PLANNED." in deck.notes


def test_more_years_add_rows_only_to_the_demand(deck, tmp_path):
    ltgs.import_newave(deck.write(), tmp_path / "one", full=True, post_study_years=1)
    deck.run_import(full=True, post_study_years=9)
    for name in ("limits.csv", "thermal.csv", "links.csv"):
        assert (deck.case / name).read_bytes() == (tmp_path / "one" / name).read_bytes()


def test_the_target_moves_to_the_end_and_the_inflows_wrap(deck, cli):
    flags = "--full", "--post-study-years", 1, "--inflow-start", "1954-10"
    assert cli("import-newave", deck.write(), "case", *flags).returncode == 0
    problem = ltgs.load(deck.case)
    assert problem.bounds.storage_min_hm3[:, 0].tolist() == [100] * 26 + [500]
    assert problem.natural_inflow_m3s[:, 0] == approx(deck.flows[[*range(57, 63), *range(3, 24)], 0])
    assert problem.discount[-1] == approx(1.1 ** (-26 / 12))


def test_minimum_storages_are_reachable_in_the_series_that_wrap(deck):
    deck.plants[3] = (3, "DROPPED", 3, 4, "NC", 6)
    deck.flows[[*range(57, 63), *range(3, 24)], 0] = 2  # the series from 1954-10: 5.256 hm³ a month
    deck.modify(1, "VMINT 5 2031 90 '%'", "VMINT 6 2031 0 '%'")
    problem = deck.load_study(post_study_years=1, final_storage=1)
    assert problem.bounds.storage_min_hm3[[7, 19, 26], 0] == approx(500 + 5.256 * np.r_[8, 20, 27], abs=2)
    assert ltgs.sweep(problem).table.status.tolist() == ["optimal"] * 5


def test_a_study_without_a_whole_year_has_none_to_repeat(deck):
    deck.set_dger(4, 1)
    assert "from 2030-10 to 2030-12, so it has no whole" in deck.refusal(full=True, post_study_years=1)
