"""The fields of dger.dat. inewave's own reader says which fields there are, and on which lines."""

import pytest
from inewave.newave import Dger

from ltgs.newave.deck.text_files import TextFile
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.switches import GAUGE_COUNT_FIELD, NO_EFFECT, SETTINGS, SWITCHES


def warnings(deck):
    return [line for line in (deck.case / "import.txt").read_text("utf-8").splitlines() if "Warning" in line]


def test_every_field_that_inewave_knows_is_classified_once():
    fields = [name for name, member in vars(Dger).items() if isinstance(member, property)]
    classified = [*SETTINGS, *SWITCHES, GAUGE_COUNT_FIELD, *" ".join(NO_EFFECT.values()).split()]
    assert sorted(classified) == sorted(fields)


@pytest.mark.parametrize("name", SWITCHES)
def test_a_switch_is_on_the_line_from_which_inewave_reads_it(name):
    lines = [f"{'-':21}{2 if line == SWITCHES[name].line else 0:4}\n" for line in range(1, 110)]
    assert getattr(Dger.read("".join(lines)), name) == 2


def flip(deck, switch):
    deck.set_dger(switch.line, 1 - switch.default)


@pytest.mark.parametrize("name", [name for name, switch in SWITCHES.items() if switch.note])
def test_each_switch_gives_its_own_note_and_no_other(deck, name):
    flip(deck, SWITCHES[name])
    notes = ImportNotes()
    GeneralData(TextFile("dger.dat", "\n".join(deck.texts["dger.dat"]).encode())).note_switches(notes)
    (note,) = notes.lines()
    assert SWITCHES[name].note in note


def test_the_notes_of_all_switches_reach_the_case_folder(deck):
    with_notes = [switch for switch in SWITCHES.values() if switch.note]
    for switch in with_notes:
        flip(deck, switch)
    deck.texts["dger.dat"][23] = f"{'-':21} 10.0   75.0"  # the initial storages by REE
    deck.run_import(full=True)
    saved = (deck.case / "import.txt").read_text("utf-8")
    assert [switch.label for switch in with_notes if switch.note not in saved] == []


@pytest.mark.parametrize("lines", [26, 62, 106])
def test_a_deck_with_nothing_switched_on_has_no_warning_however_old_it_is(deck, lines):
    deck.set_dger(106, 1)
    del deck.texts["dger.dat"][lines:]
    assert deck.load_study().demand_mw[0].tolist() == [49, 205, 0]
    assert not warnings(deck)
    assert "switches on" not in deck.notes


def test_wind_in_files_of_its_own_gives_a_warning(deck, cli):
    deck.set_dger(86, 1)
    done = cli("import-newave", deck.write(), "case", "--full")
    assert done.returncode == 0
    (warning,) = warnings(deck)
    assert "line 86 (GERACAO EOLICA = 1): the wind generation" in warning
    assert "warning: dger.dat, line 86" in done.stderr


@pytest.mark.parametrize(
    "extra",
    [
        {91: "SEMENTE FORWARD", 92: "SEMENTE BACWARD"},
        {87: "COMP. COR. CRUZ.", 92: "SEMENTE FORWARD", 93: "SEMENTE BACWARD"},
    ],
)
def test_lines_that_only_some_versions_have_do_not_shift_the_later_switches(deck, extra):
    deck.set_dger(87, 2)
    deck.set_dger(99, 1)
    for line, label in extra.items():
        deck.texts["dger.dat"].insert(line - 1, f"{label:21}{3:4}")
    deck.modify(4, "TURBMAXT 1 2031 30")
    assert deck.load_study().bounds.discharge_max_m3s[-1, 3] == 30
    (warning,) = warnings(deck)
    assert f"line {99 + len(extra)} (CANAL DE DESVIO = 1)" in warning
    assert "switches on" not in deck.notes


@pytest.mark.parametrize(("cell", "said"), [("1", "EOLICA = 1"), (" sim", "'sim' is not a whole number")])
def test_a_switch_that_inewave_cannot_read_gives_a_warning(deck, cell, said):
    deck.set_dger(86, 0)
    deck.texts["dger.dat"][85] = f"{'-':21}{cell}"
    deck.run_import(full=True)
    assert said in "".join(warnings(deck))


@pytest.mark.parametrize(("gauges", "stated", "count"), [(320, 0, 0), (600, 1, 0), (320, 1, 1), (600, 0, 1)])
def test_a_number_of_gauges_that_the_flows_contradict_gives_a_warning(deck, gauges, stated, count):
    deck.gauges = gauges
    deck.texts["dger.dat"][20] += f"{stated:4}"
    assert deck.load().natural_inflow_m3s[0, 0] == 40
    assert len(warnings(deck)) == count


def test_dger_gives_the_first_year_of_the_flows(deck):
    assert deck.load().case.inflow_m3s.dates[[0, -1]].astype(str).tolist() == ["1950-01", "1955-03"]


def test_a_missing_initial_storage_by_ree_is_refused(deck):
    deck.set_dger(22, 0)
    deck.texts["dger.dat"][23] = f"{'-':21} 10.0"
    assert "dger.dat, line 24: expected an initial storage for REE 5" in deck.refusal(full=True)
