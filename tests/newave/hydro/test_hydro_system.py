"""Which hydro plants a case gets, with their machines, volumes and flows."""

import pytest


@pytest.mark.parametrize("records", [[" NUMMAQ 1 1"], ["numcnj 1", "  nummaq  1,1"], []])
def test_an_expanding_plant_has_only_its_first_machines(deck, records):
    deck.texts["modif.dat"][3:] = records
    deck.run_import()
    assert deck.table("plants").loc[2, ["capacity_mw", "discharge_max_m3s"]].tolist() == [25, 50]


def test_a_new_machine_passes_water_in_proportion_to_its_power(deck):
    deck.replace("exph.dat", "25.0   2  1", "10.0      ")
    assert deck.load_study().bounds.discharge_max_m3s[[0, -1], 1].tolist() == [50, 70]


def test_a_plant_built_after_the_study_is_left_out(deck):
    deck.replace("exph.dat", "11/2030", "11/2031")
    assert deck.load_study().plants.ids == ("1", "2", "4")


@pytest.mark.parametrize("volume", [600.0, 950.0])
def test_a_run_of_river_plant_sits_at_its_reference_volume(deck, volume):
    for code in (1, 2):
        deck.registry[code]["volume_referencia"] = volume
    plants = deck.load().plants
    assert (plants.storage_min_hm3[:2].tolist(), plants.storage_max_hm3[:2].tolist()) == (
        [100, volume],
        [900, volume],
    )


def test_an_unknown_kind_of_loss_is_named(deck):
    deck.registry[4]["tipo_perda"] = 3
    deck.run_import()
    assert "unknown kind, which is taken as zero, at: 4 COMPOSITE (kind 3)." in deck.notes


def test_check_does_not_blame_the_kind_of_inflow_for_an_artificial_gauge(deck, cli):
    deck.plants[3] = (3, "BYPASSED", 3, 4, "EX", 6)
    deck.flows[:, 2] //= 6
    deck.run_import()
    assert "less than arrives from upstream: 3 BYPASSED." in deck.notes
    warnings = cli("check", deck.case).stderr
    assert "artificial gauge" in warnings
    assert "inflow_kind" not in warnings


@pytest.mark.parametrize(
    ("plants", "fault"),
    [
        ([(1, "A", 1, 7, "EX")], "line 3: JUS names plant 7"),
        ([(1, "A", 1, 0, "EX"), (1, "B", 2, 0, "EX")], "line 4: NUM repeats"),
        ([(1, "A", 999, 0, "EX")], "line 3: gauge 999"),
        ([(1, "A", "x", 0, "EX")], "line 3: POSTO is not a number"),
        ([(1, "A", 1, 0, "XX")], "line 3: U.EXIS is not one of"),
        ([(7, "A", 1, 0, "EX")], "line 3: plant 7 is not in hidr.dat"),
        (
            [(1, "A", 1, 2, "EX"), (2, "B", 2, 1, "EX")],
            "line 3: the river downstream of this plant runs in a loop",
        ),
        ([(1, "A", 1, 0, "NE")], "no plant that is real and built"),
        ([], "lists no plant below"),
    ],
)
def test_a_faulty_configuration_names_its_line(deck, plants, fault):
    deck.plants = [(*plant, 5) for plant in plants]
    assert fault in deck.refusal()


@pytest.mark.parametrize(("field", "value"), [("volume_minimo", 901.0), ("produtibilidade_especifica", -1.0)])
def test_a_faulty_record_of_the_registry_is_named(deck, field, value):
    deck.registry[1][field] = value
    assert "HIDR.DAT, plant 1 TRÊS: its" in deck.refusal(full=True)
