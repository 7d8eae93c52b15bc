"""Reading a deck from a zip archive."""

import zipfile

import pytest

from ltgs.io import size_limits
from tests.newave.helpers import case_tables, zipped


@pytest.mark.parametrize(
    ("prefix", "nested"),
    [("", False), ("", True), ("NW203010/", False), ("a\\b\\", True), ("../../", False), ("/", True)],
)
def test_an_archive_reads_as_its_folder_and_nothing_is_unpacked_beside_it(
    deck, plain_tables, tmp_path, prefix, nested
):
    deck.write()
    content = zipped(deck.files(prefix) | {"other model/hidr.dat": b"?", "__MACOSX/._a.zip": b"?"})
    (path := tmp_path / "in" / "deep" / "download.zip").parent.mkdir(parents=True)
    path.write_bytes(zipped({"notes.txt": "", "deck.ZIP": content}) if nested else content)
    before = set(tmp_path.rglob("*"))
    assert deck.load(path, full=True).name == "NEWAVE download"
    assert case_tables(deck.case) == plain_tables
    assert set(tmp_path.rglob("*")) - before == {deck.case, *deck.case.iterdir()}


@pytest.mark.parametrize(
    ("pack", "fault"),
    [
        (lambda members: zipped(members)[:-30], "neither a folder nor a complete zip"),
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
    (path := tmp_path / "deck.zip").write_bytes(pack(deck.files()))
    assert fault in deck.refusal(path)


@pytest.mark.parametrize(
    ("limit", "value", "fault"),
    [
        ("DECK_FILE_BYTES", 100_000, "HIDR.DAT: too large"),
        ("ARCHIVE_BYTES", 300_000, "unpacked"),
        ("ARCHIVE_MEMBERS", 5, "files"),
    ],
)
def test_an_archive_beyond_a_size_limit_is_refused(deck, tmp_path, monkeypatch, limit, value, fault):
    deck.registry_records = 320
    deck.write()
    (path := tmp_path / "deck.zip").write_bytes(zipped(deck.files()))
    monkeypatch.setattr(size_limits, limit, value)
    assert fault in (refusal := deck.refusal(path))
    assert f"the limit is {value:,}" in refusal
