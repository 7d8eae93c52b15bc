"""Decoding hidr.dat and vazoes.dat."""

import pytest

from tests.newave.helpers import case_tables


def test_binary_files_may_end_in_ctrl_z(deck, plain_tables):
    deck.write()
    for name in ("HIDR.DAT", "Vazoes.dat"):
        (path := deck.folder / name).write_bytes(path.read_bytes() + b"\x1a")
    deck.run_import(full=True)
    assert case_tables(deck.case) == plain_tables


@pytest.mark.parametrize(
    ("records", "record_bytes", "extra_bytes"),
    [
        (9, 792, 0),
        (9, 832, 3),
        (104, 792, 0),  # These two files have the same length.
        (99, 832, 0),
        (700, 792, 3),
    ],
)
def test_a_registry_may_have_any_length_that_holds_the_listed_plants(
    deck, records, record_bytes, extra_bytes
):
    deck.record_bytes = record_bytes
    path = deck.write() / "HIDR.DAT"
    path.write_bytes(path.read_bytes().ljust(10**6, b"\0")[: records * record_bytes + extra_bytes])
    assert deck.load().plants.capacity_mw.tolist() == [50, 25, 50]


@pytest.mark.parametrize(
    ("name", "size"), [("HIDR.DAT", 3 * 792 + 100), ("HIDR.DAT", 500), ("Vazoes.dat", 128_000)]
)
def test_a_truncated_file_is_named(deck, name, size):
    deck.gauges = 600
    (path := deck.write() / name).write_bytes(path.read_bytes()[:size])
    assert f"{name}: is truncated" in deck.refusal()


@pytest.mark.parametrize("name", ["HIDR.DAT", "Vazoes.dat"])
@pytest.mark.parametrize(("lines", "encoding"), [(7, "ascii"), (1280, "ascii"), (7, "utf-16")])
def test_a_text_file_in_place_of_a_binary_one_is_reported_as_text(deck, name, lines, encoding):
    (deck.write() / name).write_text("  1 1931   178   371\n" * lines, encoding)
    assert f"{name}: is a text file" in (refusal := deck.refusal())
    assert "truncated" not in refusal
