"""The plants, rivers and flows of a deck, as both kinds of import read them."""

import numpy as np
import pytest

import ltgs
from ltgs.model.production import generation_mw, level
from ltgs.validation.plausibility import doubts


@pytest.mark.parametrize(("slots", "record_bytes"), [(320, 792), (600, 832)])
def test_a_deck_becomes_a_case_that_solves(deck, cli, slots, record_bytes):
    deck.slots, deck.record_bytes = slots, record_bytes
    done = cli("import-newave", deck.write(), "case", "--demand", 200)
    assert done.returncode == 0, done.stderr
    assert "9 FICT.TRES" in done.stdout
    assert "3 PLANNED" in done.stdout
    assert "sistema.dat" in done.stdout
    plants = deck.table("plants")
    assert plants["downstream"].to_dict() == {1: 2, 2: 4, 4: 0}
    shown = [
        "name",
        "capacity_mw",
        "discharge_max_m3s",
        "storage_min_hm3",
        "tailrace_0",
        "head_loss_fraction",
    ]
    assert plants.loc[1, shown].tolist() == ["TRÊS", 50, 100, 100, 100, 0.02]
    assert plants.loc[2, ["storage_min_hm3", "head_loss_m"]].tolist() == [900, 2]
    assert deck.table("inflows").iloc[-1].tolist() == [50, 100, 200]
    assert "format = 1" in (deck.case / "case.toml").read_text()
    problem = ltgs.load(deck.case, months=48)
    assert set(problem.demand_mw) == {200}
    assert ltgs.solve(problem).objective == pytest.approx(ltgs.solve(problem, "ipopt").objective, rel=1e-6)


def test_three_files_are_enough(deck):
    deck.texts = {}
    assert deck.load().case.inflow_m3s.start == "1931-01"
    assert all(f"the deck has no {name}.dat" in deck.notes for name in ("dger", "modif", "exph"))


def test_the_flows_are_dated_by_dger_and_not_by_the_fitting_window(deck):
    assert deck.load().case.inflow_m3s.dates[[0, -1]].astype(str).tolist() == ["1950-01", "1955-03"]


@pytest.mark.parametrize(
    ("name", "k"), [("FIC TRES", 0.009), ("fic.tres", 0.009), ("FICTICIA", 0.009), ("F TRES", 0)]
)
def test_a_fictitious_plant_is_known_by_its_name_or_as_an_idle_copy(deck, name, k):
    deck.plants[1] = (9, name, 1, 2, "EX", 6)
    deck.registry[9] = {"produtibilidade_especifica": k}
    assert deck.load().plants.ids == ("1", "2", "4")
    assert deck.table("plants")["downstream"][1] == 2


@pytest.mark.parametrize(("name", "gauge", "below"), [("FICHA", 5, 2), ("DAM", 1, 1)])
def test_a_lake_without_turbines_is_real(deck, name, gauge, below):
    deck.plants[1] = (9, name, gauge, below, "EX", 6)
    assert "9" in deck.load().plants.ids


@pytest.mark.parametrize("records", [[" NUMMAQ 1 1"], ["numcnj 1", "  nummaq  1,1"], []])
def test_an_expanding_plant_has_only_its_first_machines(deck, records):
    deck.texts["modif.dat"][3:] = records
    deck.load()
    assert deck.table("plants").loc[2, ["capacity_mw", "discharge_max_m3s"]].tolist() == [25, 50]


def test_lasting_changes_replace_the_registrys_values(deck):
    deck.change(1, "VOLMIN 25 '%'", "VOLMAX 800.5 'h'", "POTEFE 30 1", "PRODESP 0.008", "PERDHIDR 3")
    deck.change(1, "VOLCOTA 160 -0.123456789D-05 0 0 0", "VMAXT 1 2031 50 '%'")
    deck.load()
    names = ["storage_min_hm3", "storage_max_hm3", "capacity_mw", "k", "head_loss_fraction", "forebay_1"]
    assert deck.table("plants").loc[1, names].tolist() == pytest.approx(
        [300, 800.5, 60, 0.008, 0.03, -1.23456789e-6]
    )
    assert "records of modif.dat: 1 VMAXT" in deck.notes


def test_a_plant_that_is_not_marked_as_modified_is_named_and_left_as_it_is(deck):
    deck.modified.remove(1)
    deck.change(1, "POTEFE 30 1")
    assert deck.load().plants.capacity_mw[0] == 50
    assert "MODIF in confhd.dat is not 1: 1 TRÊS" in deck.notes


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
    deck.load()
    assert "unknown kind, taken as none, at: 4 COMPOSITE (kind 3)." in deck.notes


@pytest.mark.parametrize(("flag", "lost_mw"), [(0, 0), (1, 0.009 * 100 * 200 / 64)])
def test_spill_raises_the_tailrace_only_if_the_registry_says_so(deck, flag, lost_mw):
    deck.registry[4] |= {"influencia_vertimento_canal_fuga": flag, "a1_jusante_2": 1 / 64}
    curves = deck.load().plants.curves
    dry, spilling = (generation_mw(curves, 900, 100, release)[-1] for release in (100, 300))
    assert dry - spilling == pytest.approx(lost_mw)
    assert curves.tailrace_max_flow_m3s[-1] == (np.inf if flag else 100)
    assert ("spill does not raise" in deck.notes) == (not flag)


def test_a_tailrace_that_runs_away_is_held_where_it_begins_to_steepen(deck):
    cubic = np.polynomial.Polynomial.fromroots([150] * 3) * 2e-5 + 100 + 2e-5 * 150**3 / 2
    deck.registry[4] |= {f"a{n}_jusante_2": value for n, value in enumerate(cubic.coef)}
    problem = deck.load()
    curves = problem.plants.curves
    assert curves.tailrace_max_flow_m3s[-1] == pytest.approx(150, abs=1)
    assert level(curves.tailrace, 380)[-1] > 160  # above the forebay, in the largest flood
    assert "4 COMPOSITE (150 m³/s)" in deck.notes
    assert not [doubt for doubt in doubts(problem) if "generates less" in doubt]
    curves.tailrace_max_flow_m3s[-1] = np.inf
    assert [doubt[:7] for doubt in doubts(problem) if "generates less" in doubt] == ["plant 4"]


def test_check_does_not_blame_the_kind_of_inflow_for_an_artificial_gauge(deck, cli):
    deck.plants[3] = (3, "BYPASSED", 3, 4, "EX", 6)
    deck.flows[:, 2] //= 6
    deck.load()
    assert "less than arrives: 3 BYPASSED." in deck.notes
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
        ([(77, "A", 1, 0, "EX")], "line 3: plant 77 is not in hidr.dat"),
        ([(1, "A", 1, 2, "EX"), (2, "B", 2, 1, "EX")], "line 3: the river below runs in a loop"),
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
