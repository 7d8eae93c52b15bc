"""Initial storages, and minimum storages and final targets that every historical series can reach."""

from pytest import approx

import ltgs


def test_initial_storage_may_be_given_by_ree(deck):
    deck.set_dger(22, 0)
    deck.texts["dger.dat"][23] = f"{'-':21} 10.0   75.0"
    assert deck.load_study().initial_storage_hm3[0] == 700


def test_unreachable_minimums_and_targets_are_lowered_so_that_every_series_is_feasible(deck):
    deck.flows[21:36, 0] = 10  # the series from 1951: 26.28 hm³ a month
    deck.modify(
        1, "VMINT 11 2030 90 '%'", "VMINT 12 2030 0 '%'", "VMAXT 9 2031 0 '%'", "VMAXT 10 2031 100 '%'"
    )
    problem = deck.load_study()
    assert problem.bounds.storage_min_hm3[1, 0] == approx(500 + 2 * 26.28, abs=1)
    assert problem.final_storage_hm3[0] == approx(100 + 3 * 26.28, abs=2)
    assert all(note in deck.notes for note in ("at: 1 TRÊS (1 month).", "at: 1 TRÊS (50.0% to 9.7%)."))
    assert set(ltgs.sweep(problem).table.status) == {"optimal"}


def test_a_reservoir_that_starts_below_its_minimum_can_be_simulated(deck):
    deck.flows[33:36, 0] = [10, 1, 1]  # from 1952-10, and far below the forecast
    deck.modify(1, "VMINT 10 2030 90 '%'", "VMINT 1 2031 0 '%'")
    problem = deck.load_study()
    assert problem.bounds.storage_min_hm3[:4, 0] == approx([526, 526, 526, 100], abs=1)
    assert ltgs.simulate(problem, "mean").status == "optimal"


def test_reservoirs_on_one_river_share_the_water_that_refills_them(deck):
    deck.flows[:63, :4] = 10
    problem = deck.load_study(final_storage=1)
    assert (problem.final_storage_hm3 - problem.initial_storage_hm3).sum() == approx(15 * 26.28, abs=4)
    assert ltgs.solve(problem).status == "optimal"


def test_water_released_by_a_maximum_storage_helps_to_reach_minimums_downstream(deck):
    deck.flows[:63, :4] = 1
    deck.registry[4]["tipo_regulacao"] = "M"
    deck.modify(1, "VMAXT 10 2030 0 '%'")
    deck.modify(4, "VMINT 10 2030 800 'h'")
    assert deck.load_study().bounds.storage_min_hm3[0, 3] == 800
