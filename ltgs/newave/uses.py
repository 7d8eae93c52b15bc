"""dsvagua.dat: water that is withdrawn from the river at a plant, and water that is returned to it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.general import General
from ltgs.newave.hydro import Hydro
from ltgs.newave.text import Record, Text
from ltgs.newave.years import within

_COMMENT_COLUMN = 98
_BYPASS_LABEL = "REMANESCENTE"  # from "vazão remanescente", the flow left in the riverbed beside a plant


class Uses(NamedTuple):
    """Flows at each plant itself, in the shape (months of the study, plants)."""

    withdrawn_m3s: Array
    returned_m3s: Array
    bypass_m3s: Array  # withdrawals less returns, over the records that are labelled as bypass flows


def read_uses(deck: Deck, general: General, hydro: Hydro) -> Uses:
    """The file has a withdrawal as negative, and a return as positive."""
    dates = general.dates()
    withdrawn, returned, bypass = np.zeros((3, len(dates), len(hydro.plants)))
    text = deck.wanted("dsvagua.dat", "no withdrawals") if general.switch("outros_usos_da_agua") else None
    position, skipped = {plant.listing.code: n for n, plant in enumerate(hydro.plants)}, set()
    for record, label in _labelled_records(text) if text else ():
        code = record.code("codigo_usina", "USIN")
        passed_on = record["considera_desvio_usina_NC"] == 1
        if (at := position.get(hydro.receiver.get(code, code) if passed_on else code)) is None:
            skipped.add(code)
            continue
        taken = -np.nan_to_num(within(dates, record, record.cells("valor", 9, 7, signed=True)))
        withdrawn[:, at] += np.maximum(taken, 0)
        returned[:, at] += np.maximum(-taken, 0)
        if _BYPASS_LABEL in label.upper():
            bypass[:, at] += taken
    deck.notes.omit(f"{deck.name('dsvagua.dat')}, for plants that are left out", map(str, sorted(skipped)))
    return Uses(withdrawn, returned, bypass)


def _labelled_records(text: Text) -> Iterator[tuple[Record, str]]:
    """A use has a line for each year. Its label is the comment on the first of those lines."""
    rows, comments = text.rows(2, text.end(2, "9999")), []
    for n in rows:
        if not text.lines[n][:4].isdecimal():
            raise text.fault(n, "expected a year in columns 1 to 4")
        comments.append(text.lines[n][_COMMENT_COLUMN:].strip())
        text.lines[n] = text.lines[n][:_COMMENT_COLUMN]
    label, continuation = "", None
    for n, record, comment in zip(rows, text.table("Dsvagua", "desvios", rows), comments, strict=True):
        code, year = record["codigo_usina"], int(text.lines[n][:4])
        if comment or (code, year) != continuation:
            label = comment
        continuation = code, year + 1
        yield record, label
