"""Permanent and dated modifications in modif.dat."""

import pytest


def test_permanent_modifications_replace_the_registrys_values(deck):
    deck.modify(1, "VOLMIN 25 '%'", "VOLMAX 800.5 'h'", "POTEFE 30 1", "PRODESP 0.008", "PERDHIDR 3")
    deck.modify(1, "VOLCOTA 160 -0.123456789D-05 0 0 0", "VMAXT 1 2031 50 '%'")
    deck.run_import()
    names = ["storage_min_hm3", "storage_max_hm3", "capacity_mw", "k", "head_loss_fraction", "forebay_1"]
    assert deck.table("plants").loc[1, names].tolist() == pytest.approx(
        [300, 800.5, 60, 0.008, 0.03, -1.23456789e-6]
    )
    assert "records of modif.dat: 1 VMAXT" in deck.notes


def test_a_plant_that_is_not_marked_as_modified_is_named_and_left_as_it_is(deck):
    deck.modified.remove(1)
    deck.modify(1, "POTEFE 30 1")
    assert deck.load().plants.capacity_mw[0] == 50
    assert "MODIF in confhd.dat is not 1: 1 TRÊS" in deck.notes


def test_a_dated_modification_holds_until_the_next(deck):
    deck.modify(
        1, "VMAXT 4 2031 100 '%'", "VMAXT 12 2030 60 '%'", "VMAXT 12 2030 75.0 '%'", "VMINT 1 2029 300 'h'"
    )
    deck.modify(1, "VAZMIN 9", "VAZMINT 2 2031 20", "VAZMINT 1 POS 99", "TEIF 0", "IP 50")
    deck.modify(2, "VMAXT 1 2031 50 '%'", "TURBMINT 1 2031 5", "TURBMINT 2 2031 6")
    bounds = deck.load_study().bounds
    assert bounds.storage_max_hm3[:, 0].tolist() == [900] * 2 + [700] * 4 + [900] * 9
    assert bounds.storage_min_hm3[:, 0].tolist() == [300] * 14 + [500]
    assert bounds.release_min_m3s[:, :2].T.tolist() == [[9] * 4 + [20] * 11, [7] * 15]
    assert set(bounds.capacity_mw[:, 0]) == {25}
    assert "records of modif.dat: 2 TURBMINT, 1 VMAXT." in deck.notes
