"""The names of a deck's files."""

import pytest

from tests.newave.helpers import case_tables


def write_renamed(deck, index="arquivos.dat"):
    """Write the deck with two files renamed in the `index`, and stale files under their usual names."""
    deck.write()
    names = ["dger.dat", "sistema.x01", "CONFHD.X01"]
    for old, new in (("sistema.dat", names[1]), ("confhd.dat", names[2].lower())):
        (deck.folder / old).rename(deck.folder / new)
        (deck.folder / old).write_text("stale")
    (deck.folder / index).write_text("".join(f"{'a file':28}: {name}\n" for name in names))


@pytest.mark.parametrize("index", ["arquivos.dat", "list.x01"])
def test_files_go_by_the_names_that_the_deck_gives_them(deck, plain_tables, index):
    write_renamed(deck, index)
    if index != "arquivos.dat":
        (deck.folder / "CASO.DAT").write_text(index)
    deck.run_import(full=True)
    assert case_tables(deck.case) == plain_tables
    assert "were not read: confhd.dat, sistema.dat." in deck.notes


def test_a_file_with_the_usual_name_does_not_replace_a_missing_renamed_one(deck):
    write_renamed(deck)
    (deck.folder / "confhd.x01").unlink()
    assert "one file named confhd.x01 (its confhd.dat), and this deck has 0" in deck.refusal()


def test_files_that_are_not_read_are_named(deck):
    deck.texts |= {"agrint.dat": ["-"], "mine.txt": ["-"]}
    deck.run_import(full=True)
    assert deck.notes.endswith("were not read: agrint.dat (limits on groups of links), mine.txt.")
