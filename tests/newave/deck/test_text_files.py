"""Decoding the text files, and naming the line of a fault in any of them."""

import pytest

from tests.newave.helpers import by_year, case_tables, thermal_values


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("latin-1") + b"\x1a",
        lambda text: text.rstrip().encode("latin-1") + b"\x1a",
        lambda text: text.encode("latin-1") + b"\r\n \r\n\r\n",
        lambda text: text.replace("\r\n", "\n").encode(),
        lambda text: text.replace("TRÊS ", "TRÊS").encode(),  # columns counted in bytes
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
    ],
)
def test_text_reads_the_same_however_it_was_saved(deck, plain_tables, save):
    deck.write()
    for name in ("confhd.dat", *deck.texts):
        (path := deck.folder / name).write_bytes(save(path.read_bytes().decode("latin-1")))
    assert deck.load_study().plants.names[0] == "TRÊS"
    assert case_tables(deck.case) == plain_tables


def test_lines_that_inewave_would_misread_are_read_correctly(deck):
    deck.replace("c_adic.dat", "       5" * 3, "     999")  # not the block's end, and a short line
    deck.replace("sistema.dat", "WIND", f"{'WIND':22}  3")  # a long heading
    deck.replace("sistema.dat", "      30" * 3, " 12000.0" * 3)
    deck.replace("clast.dat", "  100.00", " 9999.00")
    problem = deck.load_study()
    assert problem.demand_mw[:4, :2].T.tolist() == [[49, 49, 49, 48], [1199, 200, 200, 216]]
    assert problem.grid.link_capacity_mw[0, 0] == 12000
    assert thermal_values(problem, "7", "cost_per_mwh") == by_year(9999, 110)


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("dger.dat", "2030", "20x0", "line 7: expected the first year"),
        ("sistema.dat", "     200", "     2o0", "line 36: '2o0', in columns 79 to 86, is not a number"),
        ("sistema.dat", "     200", "        ", "no number for the load of COAST in 2030-10"),
        (
            "sistema.dat",
            "2031        41",
            "2032        41",
            "no number for the link from COAST to NODE in 2031-01",
        ),
        ("sistema.dat", "      30", "     -30", "line 16: -30, in columns 79 to 86, must not be negative"),
        ("sistema.dat", "   1  11", "   1  12", "line 16: sistema.dat has no submarket 12"),
        ("sistema.dat", "2031        41", "2030        41", "line 23: this year of the link from COAST"),
        ("sistema.dat", "3000.00", "   0.00", "line 8: expected a cost of deficit"),
        ("c_adic.dat", "2031", "2o31", "line 5: expected a year"),
        ("ree.dat", "   5 HIGH", "   7 HIGH", "confhd.dat, line 3: the deck has no REE 5"),
        ("conft.dat", "     70", "     71", "line 3: class 71 is not in clast.dat"),
        ("term.dat", "   7 COAL", "   6 COAL", "conft.dat, line 3: plant 7 is not in term.dat"),
        ("term.dat", " 10.00", "110.00", "line 3: TEIFT is 110, outside 0 to 100"),
        ("expt.dat", " 6 2031", "16 2031", "line 3: the end is not a date"),
        ("manutt.dat", "21112030", "31112030", "line 3: the start is not a date"),
        ("clast.dat", "  110.00", "", "line 3: expected a cost for each of the study's 2 years"),
        ("exph.dat", " 3/2031", " 3-2031", "line 4: ENTRADA is not a date"),
        ("modif.dat", "NUMMAQ 1 1", "NUMMAQ 1 6", "line 4: NUMMAQ needs a number from 1 to 5, not '6'"),
        ("modif.dat", "NUMMAQ 1 1", "VOLMAX 50", "line 4: VOLMAX needs a volume and its unit"),
        ("modif.dat", "USINA 2", "VAZMIN 2", "line 3: comes before the first USINA line"),
    ],
)
def test_a_fault_is_named_with_its_place(deck, name, old, new, fault):
    deck.replace(name, old, new)
    assert fault in (refusal := deck.refusal(full=True))
    assert name in refusal or ".dat, line" in fault
