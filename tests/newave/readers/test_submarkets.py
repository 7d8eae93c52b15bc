"""Loads and links, from sistema.dat and c_adic.dat."""

import pytest

from tests.newave.helpers import by_year


def test_demand_is_the_load_and_additional_loads_less_what_is_not_simulated(deck):
    assert deck.load_study().demand_mw.T.tolist() == [by_year(49, 48), by_year(205, 216), by_year(0, 0)]


def test_additional_loads_can_be_switched_off(deck):
    deck.set_dger(51, 0)
    assert deck.load_study().demand_mw[:, 1].tolist() == by_year(200, 210)


def test_both_directions_of_a_link_are_read_after_an_empty_line_or_a_heading(deck):
    grid = deck.load_study().grid
    links = {
        (grid.areas[start], grid.areas[end]): capacity.tolist()
        for start, end, capacity in zip(grid.link_from, grid.link_to, grid.link_capacity_mw.T, strict=True)
    }
    assert links == {
        ("HILLS", "NODE"): by_year(30, 31),
        ("NODE", "HILLS"): by_year(20, 21),
        ("COAST", "NODE"): by_year(40, 41),
        ("NODE", "COAST"): by_year(50, 51),
    }


def test_a_minimum_exchange_is_named_and_is_not_a_capacity(deck):
    deck.replace("sistema.dat", "   1  11               0", "   1  11               1")
    assert len(deck.load_study().grid.link_from) == 2
    assert "minimum exchanges of sistema.dat between: HILLS and NODE" in deck.notes


@pytest.mark.parametrize("lines", [0, 9, 17, 33])
def test_a_truncated_sistema_is_refused_and_does_not_hang(deck, lines):
    del deck.texts["sistema.dat"][lines:]
    assert "sistema.dat: is truncated" in deck.refusal(full=True)


@pytest.mark.parametrize("name", ["sistema.dat", "c_adic.dat"])
def test_a_file_that_may_have_lost_its_last_lines_is_named(deck, name):
    del deck.texts[name][-3:]
    deck.run_import(full=True)
    assert f"{name} is complete, although it does not end with a line 999" in deck.notes
