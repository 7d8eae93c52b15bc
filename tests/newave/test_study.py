"""`--full`: the calendar, submarkets and thermal plants. The study is from 2030-10 to 2031-12."""

import json

import pytest
from pytest import approx

import ltgs
from bench import official


def monthly(first, second):
    return [first] * 3 + [second] * 12


def unit(problem, name, column):
    return getattr(problem.grid, column)[:, problem.grid.unit_ids.index(name)].tolist()


def test_two_commands_lead_from_the_deck_to_prices_over_every_series(deck, cli, tmp_path):
    done = cli("import-newave", deck.write(), "case", "--full")
    assert done.returncode == 0, done.stderr
    assert "not NEWAVE's stochastic policy" in done.stdout
    assert (deck.case / "import.txt").read_text("utf-8") == done.stdout.partition("\n")[2]
    assert cli("sweep", "case", "--out", "series", "--jobs", 1).returncode == 0
    summary = json.loads((tmp_path / "series" / "summary.json").read_text())
    assert (summary["optimal"], list(summary["areas"])) == (4, ["HILLS", "COAST", "NODE"])
    problem = ltgs.load(deck.case)
    assert ltgs.solve(problem).objective == approx(ltgs.solve(problem, "ipopt").objective, rel=1e-5)
    assert ltgs.simulate(problem, "mean").status == "optimal"


def test_the_calendar_and_prices_are_the_decks(deck):
    problem = deck.study()
    assert (problem.start, problem.months, problem.inflow_start) == ("2030-10", 15, "1952-10")
    assert (problem.discount_rate, problem.grid.deficit_per_mwh, problem.cap_generation) == (0.1, 3000, True)
    assert [problem.grid.areas[area] for area in problem.grid.plant_area] == [
        "HILLS",
        "COAST",
        "COAST",
        "COAST",
    ]


def test_a_record_without_1952_is_used_from_its_start(deck):
    deck.switch(21, 1970)
    assert deck.study().inflow_start == "1970-10"


def test_flags_choose_the_inflows_and_the_final_storage(deck, cli):
    flags = "--full", "--inflow-start", "1951-10", "--final-storage", 0.25
    assert cli("import-newave", deck.write(), "case", *flags).returncode == 0
    problem = ltgs.load(deck.case)
    assert problem.inflow_start == "1951-10"
    assert (problem.initial_storage_hm3[0], problem.final_storage_hm3[0]) == (500, 300)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"full": True, "demand_mw": 5}, "demand_mw: is not for the deck's own study"),
        ({"final_storage": 0.5}, "final_storage: is only for"),
        ({"full": True, "final_storage": 50}, "above 1"),
        ({"full": True, "inflow_start": "1952"}, "YYYY-MM"),
        ({"full": True, "inflow_start": "1952-05"}, "such as 1952-10"),
        ({"full": True, "inflow_start": "1954-10"}, "outside the record"),
        ({"quadratic": float("nan")}, "finite"),
    ],
)
def test_an_option_that_makes_no_sense_is_refused(deck, options, fault):
    assert fault in deck.refusal(**options)


def test_demand_is_the_load_and_additional_loads_less_what_is_not_simulated(deck):
    assert deck.study().demand_mw.T.tolist() == [monthly(49, 48), monthly(205, 216), monthly(0, 0)]


def test_forms_that_would_mislead_inewave_are_read(deck):
    deck.replace("c_adic.dat", "       5" * 3, "     999")  # not the block's end, and a short line
    deck.replace("sistema.dat", "WIND", f"{'WIND':22}  3")  # a long heading
    deck.replace("sistema.dat", "      30" * 3, " 12000.0" * 3)
    deck.replace("clast.dat", "  100.00", " 9999.00")
    problem = deck.study()
    assert problem.demand_mw[:4, :2].T.tolist() == [[49, 49, 49, 48], [1199, 200, 200, 216]]
    assert problem.grid.link_capacity_mw[0, 0] == 12000
    assert unit(problem, "7", "cost_per_mwh") == monthly(9999, 110)


def test_additional_loads_can_be_switched_off(deck):
    deck.switch(51, 0)
    assert deck.study().demand_mw[:, 1].tolist() == monthly(200, 210)


def test_generation_above_the_load_can_be_exported(deck):
    deck.replace("sistema.dat", "      10" * 3, "      80" * 3)
    problem = deck.study()
    assert problem.demand_mw[:, 0].tolist() == monthly(0, 48)
    assert unit(problem, "surplus-1", "generation_max_mw") == monthly(21, 0)
    assert not any(unit(problem, "surplus-1", "cost_per_mwh"))


def test_links_run_each_way_under_either_separator(deck):
    grid = deck.study().grid
    links = {
        (grid.areas[start], grid.areas[end]): capacity.tolist()
        for start, end, capacity in zip(grid.link_from, grid.link_to, grid.link_capacity_mw.T, strict=True)
    }
    assert links == {
        ("HILLS", "NODE"): monthly(30, 31),
        ("NODE", "HILLS"): monthly(20, 21),
        ("COAST", "NODE"): monthly(40, 41),
        ("NODE", "COAST"): monthly(50, 51),
    }


def test_a_least_exchange_is_named_and_is_no_limit(deck):
    deck.replace("sistema.dat", "   1  11               0", "   1  11               1")
    assert len(deck.study().grid.link_from) == 2
    assert "least exchanges between: HILLS and NODE" in deck.notes


def test_cheaper_tiers_of_deficit_are_thermal_plants(deck):
    deck.replace("sistema.dat", "-\n   1\n", "-\n   2\n")
    deck.replace(
        "sistema.dat",
        "3000.00    0.00    0.00    0.00 1.000 0.000",
        "1000.00 3000.00    0.00    0.00 0.250 0.750",
    )
    problem = deck.study()
    assert problem.grid.unit_ids[2:] == ("deficit-1-1",)
    assert unit(problem, "deficit-1-1", "generation_max_mw") == monthly(12.25, 12)
    assert unit(problem, "deficit-1-1", "cost_per_mwh") == monthly(1000, 1000)


def test_maintenance_replaces_the_planned_outage_rate_in_the_first_year(deck):
    problem = deck.study()
    running = [200, 200 - 150 * 10 / 30, 200 - 150, *[200 * 0.8] * 12]
    assert unit(problem, "7", "generation_max_mw") == approx([0.9 * 0.9 * power for power in running])
    assert unit(problem, "7", "generation_min_mw") == [10, 11, 12, *[13] * 12]


def test_a_stop_after_the_years_of_maintenance_is_named_and_not_counted_twice(deck):
    deck.replace("manutt.dat", "21112030", "01032031")
    assert unit(deck.study(), "7", "generation_max_mw")[3:] == approx([129.6] * 12)
    assert "years of maintenance, at: 7." in deck.notes


def test_without_years_of_maintenance_the_rate_holds_throughout(deck):
    deck.switch(33, 0)
    assert unit(deck.study(), "7", "generation_max_mw") == approx([129.6] * 15)
    assert "manutt.dat" in deck.notes.splitlines()[-1]


def test_an_expanding_thermal_plant_has_only_what_expt_gives_it(deck):
    deck.texts["expt.dat"] += [
        "   8 FCMAX    50.00  5 2031  5 2031",
        "   7 POTEF    1.00   1 2031",
        "   8 OTHER",
    ]
    problem = deck.study()
    assert unit(problem, "8", "generation_max_mw") == [0, 40, 40, 20, 20, 20, 20, 10, 20, *[0] * 6]
    assert unit(problem, "8", "generation_min_mw") == [0, 0, 0, 0, 15, 15, 15, 10, 15, *[0] * 6]
    assert unit(problem, "8", "cost_per_mwh") == [300, 300, 250, 250, *[330] * 11]
    assert problem.grid.unit_area.tolist() == [1, 0]
    assert all(note in deck.notes for note in ("available at: 8 GAS", "marked EX: 7", "expt.dat: 1 OTHER"))


def test_files_that_are_not_modelled_are_named(deck):
    deck.texts |= {"agrint.dat": ["-"], "mine.txt": ["-"]}
    deck.study()
    assert deck.notes.endswith("were not read: agrint.dat (limits on groups of links), mine.txt.")


@pytest.mark.parametrize("name", ["dger", "sistema", "conft", "term", "clast", "expt", "modif"])
def test_a_file_that_the_study_needs_is_named(deck, name):
    del deck.texts[f"{name}.dat"]
    assert f"needs one file named {name}.dat" in deck.refusal(full=True)


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("dger.dat", "2030", "20x0", "line 7: expected the first year"),
        ("sistema.dat", "     200", "     2o0", "line 36: '2o0', in columns 79 to 86, is not a number"),
        ("sistema.dat", "     200", "        ", "no number for the load of COAST in 2030-10"),
        (
            "sistema.dat",
            "2031        41",
            "2032        41",
            "no number for the link from COAST to NODE in 2031-01",
        ),
        ("sistema.dat", "      30", "     -30", "line 16: -30, in columns 79 to 86, must not be negative"),
        ("sistema.dat", "   1  11", "   1  12", "line 16: sistema.dat has no submarket 12"),
        ("sistema.dat", "2031        41", "2030        41", "line 23: this year of the link from COAST"),
        ("sistema.dat", "3000.00", "   0.00", "line 8: expected a cost of deficit"),
        ("c_adic.dat", "2031", "2o31", "line 5: expected a year"),
        ("ree.dat", "   5 HIGH", "   7 HIGH", "confhd.dat, line 3: the deck has no REE 5"),
        ("conft.dat", "     70", "     71", "line 3: class 71 is not in clast.dat"),
        ("term.dat", "   7 COAL", "   6 COAL", "conft.dat, line 3: plant 7 is not in term.dat"),
        ("term.dat", " 10.00", "110.00", "line 3: TEIFT is 110, outside 0 to 100"),
        ("expt.dat", " 6 2031", "16 2031", "line 3: the end is not a date"),
        ("manutt.dat", "21112030", "31112030", "line 3: the start is not a date"),
        ("clast.dat", "  110.00", "", "line 3: expected a cost for each of the study's 2 years"),
        ("exph.dat", " 3/2031", " 3-2031", "line 4: ENTRADA is not a date"),
        ("modif.dat", "NUMMAQ 1 1", "NUMMAQ 1 6", "line 4: NUMMAQ needs a number from 1 to 5, not '6'"),
        ("modif.dat", "NUMMAQ 1 1", "VOLMAX 50", "line 4: VOLMAX needs a volume and its unit"),
        ("modif.dat", "USINA 2", "VAZMIN 2", "line 3: comes before any line USINA"),
    ],
)
def test_a_fault_is_named_with_its_place(deck, name, old, new, fault):
    deck.replace(name, old, new)
    assert fault in (refusal := deck.refusal(full=True))
    assert name in refusal or ".dat, line" in fault


@pytest.mark.parametrize("lines", [0, 9, 17, 33])
def test_a_truncated_sistema_is_refused_and_does_not_hang(deck, lines):
    del deck.texts["sistema.dat"][lines:]
    assert "sistema.dat: is truncated" in deck.refusal(full=True)


@pytest.mark.parametrize("name", ["sistema.dat", "c_adic.dat"])
def test_a_file_that_may_have_lost_its_last_lines_is_named(deck, name):
    del deck.texts[name][-3:]
    deck.study()
    assert f"{name} is whole, though no line 999 ends it" in deck.notes


def test_the_benchmark_of_official_decks_takes_any(deck, tmp_path):
    page = official.run(tmp_path, True, official.load([deck.write()]))
    assert page.count("| optimal ") == 3  # newton, IPOPT and the simulation
    assert page.count("| 2030-10 | ") == 6


def test_one_submarket_without_links_or_thermal_plants_is_a_study_too(deck):
    lines = deck.texts["sistema.dat"]
    deck.texts["sistema.dat"] = lines[:8] + lines[10:14] + lines[26:34] + lines[38:]
    deck.texts |= {"conft.dat": ["-", "-"], "ree.dat": ["-", "-", "-", f"{5:4}{1:17}", f"{6:4}{1:17}"]}
    del deck.texts["c_adic.dat"]
    problem = deck.study()
    assert problem.demand_mw.tolist() == monthly(49, 48)
    assert ltgs.solve(problem).status == "optimal"
