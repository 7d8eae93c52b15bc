"""Telling fictitious plants from real ones."""

import pytest


@pytest.mark.parametrize(
    ("name", "k"), [("FIC TRES", 0.009), ("fic.tres", 0.009), ("FICTICIA", 0.009), ("F TRES", 0)]
)
def test_a_fictitious_plant_is_known_by_its_name_or_as_an_idle_copy(deck, name, k):
    deck.plants[1] = (9, name, 1, 2, "EX", 6)
    deck.registry[9] = {"produtibilidade_especifica": k}
    assert deck.load().plants.ids == ("1", "2", "4")
    assert deck.table("plants")["downstream"][1] == 2


@pytest.mark.parametrize(("name", "gauge", "below"), [("FICHA", 5, 2), ("DAM", 1, 1)])
def test_a_reservoir_without_turbines_is_real(deck, name, gauge, below):
    deck.plants[1] = (9, name, gauge, below, "EX", 6)
    assert "9" in deck.load().plants.ids
