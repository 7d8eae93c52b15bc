"""Finding a deck's files, in a folder or an archive, and reading them however they were saved."""

import io
import zipfile

import pytest

import ltgs
from ltgs.io.reading import limits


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
    monkeypatch.setattr(limits, limit, value)
    assert fault in (refusal := deck.refusal(path))
    assert f"the limit is {value:,}" in refusal


def test_a_folder_in_use_is_left_alone(deck):
    with pytest.raises(ltgs.InputError, match="is not empty"):
        ltgs.import_newave(deck.write(), deck.folder)


def test_a_missing_deck_is_named(deck, tmp_path):
    assert "nowhere: cannot be read" in deck.refusal(tmp_path / "nowhere")
