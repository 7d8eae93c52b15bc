"""Finding a deck's files, in a folder or an archive, and reading them however they were saved."""

import io
import zipfile
from pathlib import Path

import pytest

import ltgs
from ltgs.io import size_limits


def written(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


@pytest.fixture
def plain(deck, tmp_path):
    """The tables of the deck's study, before a test changes how the deck is saved."""
    ltgs.import_newave(deck.write(), tmp_path / "plain", full=True)
    return written(tmp_path / "plain")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def files(deck, prefix=""):
    return {prefix + path.name: path.read_bytes() for path in deck.folder.iterdir()}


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
def test_text_reads_the_same_however_it_was_saved(deck, plain, save):
    for name in ("confhd.dat", *deck.texts):
        (path := deck.folder / name).write_bytes(save(path.read_bytes().decode("latin-1")))
    assert deck.study().plants.names[0] == "TRÊS"
    assert written(deck.case) == plain


def test_binary_files_may_end_in_ctrl_z(deck, plain):
    for name in ("HIDR.DAT", "Vazoes.dat"):
        (path := deck.folder / name).write_bytes(path.read_bytes() + b"\x1a")
    deck.study()
    assert written(deck.case) == plain


@pytest.mark.parametrize("record_bytes", [792, 832])
@pytest.mark.parametrize("records", [9, 104, 592, 700])  # 104 records of 792 bytes are as long as 99 of 832
def test_a_registry_may_have_any_length_that_holds_the_listed_plants(deck, record_bytes, records):
    deck.record_bytes = record_bytes
    path = deck.write() / "HIDR.DAT"
    path.write_bytes(path.read_bytes().ljust(10**6, b"\0")[: records * record_bytes + 3 * (records == 592)])
    assert deck.load().plants.capacity_mw.tolist() == [50, 25, 50]


@pytest.mark.parametrize(
    ("name", "size"), [("HIDR.DAT", 3 * 792 + 100), ("HIDR.DAT", 500), ("Vazoes.dat", 128_000)]
)
def test_a_truncated_file_is_named(deck, name, size):
    deck.slots = 600
    (path := deck.write() / name).write_bytes(path.read_bytes()[:size])
    assert f"{name}: is truncated" in deck.refusal()


@pytest.mark.parametrize("name", ["HIDR.DAT", "Vazoes.dat"])
@pytest.mark.parametrize(("lines", "encoding"), [(7, "ascii"), (1280, "ascii"), (7, "utf-16")])
def test_text_in_place_of_a_binary_file_is_called_text(deck, name, lines, encoding):
    (deck.write() / name).write_text("  1 1931   178   371\n" * lines, encoding)
    assert f"{name}: is a text file" in (refusal := deck.refusal())
    assert "truncated" not in refusal


def rename(deck, index="arquivos.dat"):
    names = ["dger.dat", "sistema.x01", "CONFHD.X01"]
    for old, new in (("sistema.dat", names[1]), ("confhd.dat", names[2].lower())):
        (deck.folder / old).rename(deck.folder / new)
        (deck.folder / old).write_text("stale")
    (deck.folder / index).write_text("".join(f"{'a file':28}: {name}\n" for name in names))


@pytest.mark.parametrize("index", ["arquivos.dat", "list.x01"])
def test_files_go_by_the_names_that_the_deck_gives_them(deck, plain, index):
    rename(deck, index)
    if index != "arquivos.dat":
        (deck.folder / "CASO.DAT").write_text(index)
    deck.study()
    assert written(deck.case) == plain
    assert "were not read: confhd.dat, sistema.dat." in deck.notes


def test_a_stale_file_never_stands_in_for_a_missing_one(deck, plain):
    rename(deck)
    (deck.folder / "confhd.x01").unlink()
    assert "one file named confhd.x01 (its confhd.dat), and this has 0" in deck.refusal()


@pytest.mark.parametrize("prefix", ["", "NW203010/", "a\\b\\", "../../", "/"])
@pytest.mark.parametrize("nested", [False, True])
def test_an_archive_reads_as_its_folder_and_nothing_is_unpacked_beside_it(
    deck, plain, tmp_path, prefix, nested
):
    content = zipped(files(deck, prefix) | {"other model/hidr.dat": b"?", "__MACOSX/._a.zip": b"?"})
    (path := tmp_path / "in" / "deep" / "download.zip").parent.mkdir(parents=True)
    path.write_bytes(zipped({"notes.txt": "", "deck.ZIP": content}) if nested else content)
    before = set(tmp_path.rglob("*"))
    assert deck.load(path, full=True).name == "NEWAVE download"
    assert written(deck.case) == plain
    assert set(tmp_path.rglob("*")) - before == {deck.case, *deck.case.iterdir()}


@pytest.mark.parametrize(
    ("pack", "fault"),
    [
        (lambda members: zipped(members)[:-30], "neither a folder nor a whole zip"),
        (lambda members: zipped({"read.me": ""}), "has no folder with hidr.dat"),
        (lambda members: zipped({"a.zip": zipped(members), "b.zip": zipped(members)}), "holds 2 decks"),
        (
            lambda members: zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped(members)})})}),
            "3 levels",
        ),
        (lambda members: zipped(members, zipfile.ZIP_BZIP2), "compressed in an unusual way"),
        (
            lambda members: zipped(members, zipfile.ZIP_STORED).replace(b"PLANT 1", b"PLANT 7"),
            "HIDR.DAT: is damaged",
        ),
    ],
)
def test_a_faulty_archive_is_refused(deck, tmp_path, pack, fault):
    deck.write()
    (path := tmp_path / "deck.zip").write_bytes(pack(files(deck)))
    assert fault in deck.refusal(path)


@pytest.mark.parametrize(
    ("limit", "value", "fault"),
    [
        ("DECK_FILE_BYTES", 100_000, "HIDR.DAT: too large"),
        ("ARCHIVE_BYTES", 300_000, "unpacked"),
        ("ARCHIVE_MEMBERS", 5, "files"),
    ],
)
def test_an_archive_is_read_within_the_limits(deck, tmp_path, monkeypatch, limit, value, fault):
    deck.write()
    (path := tmp_path / "deck.zip").write_bytes(zipped(files(deck)))
    monkeypatch.setattr(size_limits, limit, value)
    assert fault in (refusal := deck.refusal(path))
    assert f"the limit is {value:,}" in refusal


def test_a_folder_in_use_is_left_alone(deck):
    with pytest.raises(ltgs.InputError, match="is not empty"):
        ltgs.import_newave(deck.write(), deck.folder)


def test_a_missing_deck_is_named(deck, tmp_path):
    assert "nowhere: cannot be read" in deck.refusal(tmp_path / "nowhere")


def decks_of_two_sizes(deck):
    """The files of two decks, whose plant 2 has 25 MW in the first and 50 MW in the second."""
    deck.write()
    first = files(deck)
    return first, first | {"modif.dat": first["modif.dat"].replace(b"NUMMAQ 1 1", b"NUMMAQ 2 1")}


def within(folder, members):
    return {f"{folder}/{name}": content for name, content in members.items()}


def saved(path, members):
    """As a zip archive if the path ends in .zip, and else as a folder."""
    for target, content in {path: zipped(members)}.items() if path.suffix else within(path, members).items():
        Path(target).parent.mkdir(parents=True, exist_ok=True)
        Path(target).write_bytes(content)
    return path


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
def test_a_name_must_stand_for_one_deck(deck, tmp_path, name, fault):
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


def test_a_backup_never_stands_in_for_a_folder_that_lacks_a_file(deck):
    saved(deck.folder / "backup", decks_of_two_sizes(deck)[1])
    (deck.folder / "HIDR.DAT").unlink()
    assert "needs one file named hidr.dat" in deck.refusal()


def test_a_damaged_archive_beside_the_deck_is_named_and_does_not_stop_the_import(deck, tmp_path):
    deck.write()
    deck.load(saved(tmp_path / "one.zip", files(deck) | {"other.zip": b"?"}))
    assert "other.zip: is neither a folder nor a whole zip archive" in deck.notes


def test_without_a_source_the_keyword_deck_is_the_path(deck):
    assert ltgs.import_newave(deck=deck.write(), folder=deck.case)[0].startswith("Wrote 3 hydro plants")
