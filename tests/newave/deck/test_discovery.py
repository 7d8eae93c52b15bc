"""Finding the decks in a folder or an archive, and choosing one."""

from pathlib import Path

import pytest

import ltgs
from tests.newave.helpers import zipped


def decks_of_two_sizes(deck):
    """Return the files of two decks, whose plant 2 has 25 MW in the first and 50 MW in the second."""
    deck.write()
    first = deck.files()
    return first, first | {"modif.dat": first["modif.dat"].replace(b"NUMMAQ 1 1", b"NUMMAQ 2 1")}


def within(folder, members):
    return {f"{folder}/{name}": content for name, content in members.items()}


def saved(path, members):
    """Save the files as a zip archive if the path ends in .zip, or else as a folder."""
    for target, content in {path: zipped(members)}.items() if path.suffix else within(path, members).items():
        Path(target).parent.mkdir(parents=True, exist_ok=True)
        Path(target).write_bytes(content)
    return path


def test_a_missing_deck_is_named(deck, tmp_path):
    assert "nowhere: cannot be read" in deck.refusal(tmp_path / "nowhere")


@pytest.mark.parametrize("source", ["download.zip", "download"])
@pytest.mark.parametrize(
    ("pack", "listed", "name"),
    [
        (lambda a, b: within("NW1", a) | within("NW10", b), "NW1, NW10", "NW10"),
        (lambda a, b: within("NW10", a) | within("NW1", b), "NW1, NW10", "nw1/"),
        (lambda a, b: {"A.zip": zipped(a), "B.ZIP": zipped(b)}, "A.zip, B.ZIP", "b"),
        (lambda a, b: within("A", a) | {"x/B.zip": zipped(within("y", b))}, "A, x/B.zip/y", "B.zip"),
        (lambda a, b: within("B/old", a) | within("B", b), "B, B/old", "b"),
        (lambda a, b: {"B.zip": zipped(a)} | within("B", b), "B, B.zip", "B"),
    ],
)
def test_several_decks_are_listed_and_one_is_chosen_by_name(deck, tmp_path, source, pack, listed, name):
    path = saved(tmp_path / source, pack(*decks_of_two_sizes(deck)))
    assert deck.refusal(path) == f"{path}: holds 2 decks; choose one with --deck: {listed}"
    problem = deck.load(path, deck=name)
    assert problem.plants.capacity_mw[1] == 50
    assert problem.name.startswith("NEWAVE download, ")
    assert "Left out: the decks other than" in deck.notes


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("C", "has no deck named 'C'; choose with --deck from: 2030/A, 2030/B"),
        ("", "has no deck named ''"),
        ("2030", "holds 2 decks named '2030'"),
        (2030, "deck: expected the name of a deck"),
    ],
)
def test_a_name_must_match_exactly_one_deck(deck, tmp_path, name, fault):
    first, second = decks_of_two_sizes(deck)
    path = saved(tmp_path / "two.zip", within("2030/A", first) | within("2030/B", second))
    assert fault in deck.refusal(path, deck=name)


def test_the_command_chooses_a_deck_from_the_current_folder(deck, cli, tmp_path):
    saved(tmp_path / "B.zip", decks_of_two_sizes(deck)[1])
    refused = cli("import-newave", ".", "case")
    assert (refused.returncode, refused.stderr.endswith("--deck: B.zip, deck\n")) == (2, True)
    assert cli("import-newave", ".", "case", "--deck", "B", "--full").returncode == 0
    assert ltgs.load(deck.case).bounds.capacity_mw[0, 1] == 50


@pytest.mark.parametrize(("name", "capacity_mw"), [(None, 25), (".", 25), ("backup", 50)])
def test_a_folder_with_a_decks_files_is_that_deck_unless_another_is_named(deck, name, capacity_mw):
    saved(deck.folder / "backup.zip", decks_of_two_sizes(deck)[1])
    assert deck.load(deck=name).plants.capacity_mw[1] == capacity_mw


def test_a_deck_that_lacks_a_file_is_not_replaced_by_its_backup(deck):
    saved(deck.folder / "backup", decks_of_two_sizes(deck)[1])
    (deck.folder / "HIDR.DAT").unlink()
    assert "needs one file named hidr.dat" in deck.refusal()


def test_a_damaged_archive_beside_the_deck_is_named_and_does_not_stop_the_import(deck, tmp_path):
    deck.write()
    deck.run_import(saved(tmp_path / "one.zip", deck.files() | {"other.zip": b"?"}))
    assert "other.zip: is neither a folder nor a complete zip archive" in deck.notes
