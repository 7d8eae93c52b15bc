from functools import lru_cache

import pytest
from inewave.newave import Hidr, Vazoes

from tests.newave.helpers import case_tables
from tests.newave.small_deck import SmallDeck


def cached_for_bytes(read):
    """Wrap one of inewave's readers in a cache, which a call with a path does not use."""
    cached = lru_cache(maxsize=4)(read)
    return lambda content, **options: (cached if isinstance(content, bytes) else read)(content, **options)


CACHED_READERS = {reader: cached_for_bytes(reader.read) for reader in (Hidr, Vazoes)}


@pytest.fixture
def deck(tmp_path, monkeypatch):
    """The small deck, not yet written.

    inewave takes most of an import's time to parse the two binary files, so its latest results are reused.
    """
    for reader, read in CACHED_READERS.items():
        monkeypatch.setattr(reader, "read", read)
    return SmallDeck(tmp_path)


@pytest.fixture(scope="session")
def plain_tables(tmp_path_factory):
    """The tables of the unedited deck's study, for tests that save the deck in another form."""
    deck = SmallDeck(tmp_path_factory.mktemp("plain"))
    deck.run_import(full=True)
    return case_tables(deck.case)
