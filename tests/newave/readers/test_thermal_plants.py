"""The thermal plants' capacity, must-run level and cost."""

from pytest import approx

from tests.newave.helpers import thermal_values


def test_maintenance_replaces_the_planned_outage_rate_in_the_first_year(deck):
    problem = deck.load_study()
    running = [200, 200 - 150 * 10 / 30, 200 - 150, *[200 * 0.8] * 12]
    assert thermal_values(problem, "7", "generation_max_mw") == approx(
        [0.9 * 0.9 * power for power in running]
    )
    assert thermal_values(problem, "7", "generation_min_mw") == [10, 11, 12, *[13] * 12]


def test_a_stop_after_the_years_of_maintenance_is_named_and_not_counted_twice(deck):
    deck.replace("manutt.dat", "21112030", "01032031")
    assert thermal_values(deck.load_study(), "7", "generation_max_mw")[3:] == approx([129.6] * 12)
    assert "years of maintenance, for plants: 7." in deck.notes


def test_without_years_of_maintenance_the_rate_holds_throughout(deck):
    deck.set_dger(33, 0)
    assert thermal_values(deck.load_study(), "7", "generation_max_mw") == approx([129.6] * 15)
    assert "manutt.dat" in deck.notes.splitlines()[-1]


def test_an_expanding_thermal_plant_has_only_what_expt_gives_it(deck):
    deck.texts["expt.dat"] += [
        "   8 FCMAX    50.00  5 2031  5 2031",
        "   7 POTEF    1.00   1 2031",
        "   8 OTHER",
    ]
    problem = deck.load_study()
    assert thermal_values(problem, "8", "generation_max_mw") == [0, 40, 40, 20, 20, 20, 20, 10, 20, *[0] * 6]
    assert thermal_values(problem, "8", "generation_min_mw") == [0, 0, 0, 0, 15, 15, 15, 10, 15, *[0] * 6]
    assert thermal_values(problem, "8", "cost_per_mwh") == [300, 300, 250, 250, *[330] * 11]
    assert problem.grid.unit_area.tolist() == [1, 0]
    assert all(note in deck.notes for note in ("available power: 8 GAS", "marked EX: 7", "expt.dat: 1 OTHER"))
