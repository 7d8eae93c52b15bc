"""The monthly limits of the hydro plants, which are 1, 2, 3 and 4 in that order."""

import pytest
from pytest import approx


def test_machines_and_reservoirs_start_on_their_dates_and_outages_lower_capacity(deck):
    problem = deck.load_study()
    bounds = problem.bounds
    assert bounds.capacity_mw.T.tolist() == [[36] * 15, [25] * 5 + [50] * 10, [0] * 8 + [25] * 7, [50] * 15]
    assert bounds.discharge_max_m3s == approx(2 * bounds.capacity_mw)
    assert bounds.storage_max_hm3[:, 2].tolist() == [100] * 3 + [900] * 12
    assert problem.initial_storage_hm3.tolist() == problem.final_storage_hm3.tolist() == [500, 900, 100, 900]
    assert "dead storage of: 3 PLANNED" in deck.notes


@pytest.mark.parametrize(("switch", "most"), [(0, 100), (1, 30), (3, 100)])
def test_a_limit_on_discharge_follows_its_switch(deck, switch, most):
    deck.set_dger(87, switch)
    deck.modify(4, "TURBMAXT 1 2031 30")
    assert deck.load_study().bounds.discharge_max_m3s[2:4, 3].tolist() == [100, most]


def test_minimum_releases_can_be_switched_off(deck):
    deck.set_dger(63, 1)
    assert not deck.load_study().bounds.release_min_m3s.any()
