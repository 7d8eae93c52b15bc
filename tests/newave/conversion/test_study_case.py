"""The calendar, demand and deficit of the case that `--full` writes."""

import ltgs
from tests.newave.helpers import by_year, thermal_values


def test_the_calendar_and_prices_are_the_decks(deck):
    problem = deck.load_study()
    assert (problem.start, problem.months, problem.inflow_start) == ("2030-10", 15, "1952-10")
    assert (problem.discount_rate, problem.grid.deficit_per_mwh, problem.cap_generation) == (0.1, 3000, True)
    assert [problem.grid.areas[area] for area in problem.grid.plant_area] == [
        "HILLS",
        "COAST",
        "COAST",
        "COAST",
    ]


def test_a_record_without_1952_is_used_from_its_start(deck):
    deck.set_dger(21, 1970)
    assert deck.load_study().inflow_start == "1970-10"


def test_generation_above_the_load_can_be_exported(deck):
    deck.replace("sistema.dat", "      10" * 3, "      80" * 3)
    problem = deck.load_study()
    assert problem.demand_mw[:, 0].tolist() == by_year(0, 48)
    assert thermal_values(problem, "surplus-1", "generation_max_mw") == by_year(21, 0)
    assert not any(thermal_values(problem, "surplus-1", "cost_per_mwh"))


def test_cheaper_tiers_of_deficit_are_thermal_plants(deck):
    deck.replace("sistema.dat", "-\n   1\n", "-\n   2\n")
    deck.replace(
        "sistema.dat",
        "3000.00    0.00    0.00    0.00 1.000 0.000",
        "1000.00 3000.00    0.00    0.00 0.250 0.750",
    )
    problem = deck.load_study()
    assert problem.grid.unit_ids[2:] == ("deficit-1-1",)
    assert thermal_values(problem, "deficit-1-1", "generation_max_mw") == by_year(12.25, 12)
    assert thermal_values(problem, "deficit-1-1", "cost_per_mwh") == by_year(1000, 1000)


def test_one_submarket_without_links_or_thermal_plants_is_a_study_too(deck):
    lines = deck.texts["sistema.dat"]
    deck.texts["sistema.dat"] = lines[:8] + lines[10:14] + lines[26:34] + lines[38:]
    deck.texts |= {"conft.dat": ["-", "-"], "ree.dat": ["-", "-", "-", f"{5:4}{1:17}", f"{6:4}{1:17}"]}
    del deck.texts["c_adic.dat"]
    problem = deck.load_study()
    assert problem.demand_mw.tolist() == by_year(49, 48)
    assert ltgs.solve(problem).status == "optimal"
