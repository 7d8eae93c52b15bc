"""Reading penalid.dat, the penalties (penalidades) that NEWAVE charges for violating its soft constraints.

The importer uses only one penalty, VAZMIN: the price of releasing less than a plant's minimum (vazão mínima).
"""

from typing import NamedTuple

import numpy as np

from ltgs.newave.deck import Deck


class ReleasePenalty(NamedTuple):
    """The highest price on VAZMIN in each of the file's two units. It is 0 where the deck gives none."""

    per_mwh: float
    per_hm3: float


def read_release_penalty(deck: Deck) -> ReleasePenalty:
    text = deck.optional_text("penalid.dat")
    records = text.parse_table("Penalid", "penalidades", text.data_rows(2)) if text else []
    vazmin_lines = [record for record in records if record["variavel"].upper() == "VAZMIN"]
    others = (record["variavel"] for record in records if record not in vazmin_lines)
    deck.notes.not_modelled(f"the other penalties of {deck.name('penalid.dat')}", others)

    def highest(field: str, first_column: int) -> float:
        prices = [price for record in vazmin_lines for price in record.numbers(field, first_column, width=10)]
        return np.nanmax([0, *prices])

    return ReleasePenalty(highest("valor_R$_MWh", first_column=13), highest("valor_R$_hm3", first_column=45))
