"""The switches of dger.dat. inewave's own reader says which fields there are, and where."""

import pytest
from inewave.newave import Dger

from ltgs.newave.switches import GAUGE_COUNT, NO_EFFECT, SETTINGS, SWITCHES


def warnings(deck):
    return [line for line in (deck.case / "import.txt").read_text("utf-8").splitlines() if "Warning" in line]


def test_every_field_that_inewave_knows_is_classified_once():
    fields = [name for name, member in vars(Dger).items() if isinstance(member, property)]
    classified = [*SETTINGS, *SWITCHES, GAUGE_COUNT, *" ".join(NO_EFFECT.values()).split()]
    assert sorted(classified) == sorted(fields)


@pytest.mark.parametrize("name", SWITCHES)
def test_a_switch_is_on_the_line_from_which_inewave_reads_it(name):
    lines = [f"{'-':21}{2 if line == SWITCHES[name].line else 0:4}\n" for line in range(1, 110)]
    assert getattr(Dger.read("".join(lines)), name) == 2


@pytest.mark.parametrize("name", [name for name, switch in SWITCHES.items() if switch.note])
def test_no_switch_is_changed_silently(deck, name):
    deck.switch(SWITCHES[name].line, {0: 1, 1: 0}[SWITCHES[name].default])
    deck.texts["dger.dat"][23] = f"{'-':21} 10.0   75.0"
    deck.study()
    assert SWITCHES[name].note in (deck.case / "import.txt").read_text("utf-8")


@pytest.mark.parametrize("lines", [26, 62, 106])
def test_a_deck_with_nothing_switched_on_has_no_warning_however_old_it_is(deck, lines):
    deck.switch(106, 1)
    del deck.texts["dger.dat"][lines:]
    assert deck.study().demand_mw[0].tolist() == [49, 205, 0]
    assert not warnings(deck)
    assert "switches on" not in deck.notes


def test_wind_in_files_of_its_own_gives_a_warning(deck, cli):
    deck.switch(86, 1)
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
    deck.switch(87, 2)
    deck.switch(99, 1)
    for line, label in extra.items():
        deck.texts["dger.dat"].insert(line - 1, f"{label:21}{3:4}")
    deck.change(4, "TURBMAXT 1 2031 30")
    assert deck.study().bounds.discharge_max_m3s[-1, 3] == 30
    (warning,) = warnings(deck)
    assert f"line {99 + len(extra)} (CANAL DE DESVIO = 1)" in warning
    assert "switches on" not in deck.notes


@pytest.mark.parametrize(("cell", "said"), [("1", "EOLICA = 1"), (" sim", "'sim' is not a whole number")])
def test_a_value_that_inewave_cannot_read_is_not_taken_for_off_silently(deck, cell, said):
    deck.switch(86, 0)
    deck.texts["dger.dat"][85] = f"{'-':21}{cell}"
    deck.study()
    assert said in "".join(warnings(deck))


@pytest.mark.parametrize(("slots", "stated", "count"), [(320, 0, 0), (600, 1, 0), (320, 1, 1), (600, 0, 1)])
def test_a_number_of_gauges_that_the_flows_contradict_gives_a_warning(deck, slots, stated, count):
    deck.slots = slots
    deck.texts["dger.dat"][20] += f"{stated:4}"
    assert deck.load().natural_inflow_m3s[0, 0] == 40
    assert len(warnings(deck)) == count


def test_an_initial_storage_that_dger_should_give_is_required(deck):
    deck.switch(22, 0)
    deck.texts["dger.dat"][23] = f"{'-':21} 10.0"
    assert "dger.dat, line 24: expected an initial storage for REE 5" in deck.refusal(full=True)
