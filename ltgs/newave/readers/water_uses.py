"""Reading NEWAVE's dsvagua.dat (desvios de água): withdrawals for uses other than generation, and returns.

A line gives one use at one plant for the twelve months of a year, in m³/s. A withdrawal is negative, and a
return is positive. One kind of use is the bypass flow (vazão remanescente): water that must stay in the
riverbed beside the turbines. The file states it as a withdrawal, and usually returns it at the next plant.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.deck.text_files import Record, TextFile
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.yearly_lines import place_in_study

_COMMENT_COLUMN = 98
_BYPASS_LABEL = "REMANESCENTE"


class WaterUses(NamedTuple):
    """The uses at each plant itself, without those upstream. Each is shaped (study months, plants)."""

    withdrawn_m3s: Array
    returned_m3s: Array
    bypass_m3s: Array  # withdrawals minus returns, counting only the uses that are labelled as bypass flows


def read_water_uses(
    deck: Deck, general: GeneralData, codes: Sequence[int], next_kept: Mapping[int, int]
) -> WaterUses:
    """Return the uses at the plants with these `codes`.

    A line may ask that its use move downstream if its own plant is left out of the study. `next_kept` maps
    the code of each such plant to that of the next plant downstream that is kept.
    """
    dates = general.dates()
    uses = WaterUses(*np.zeros((3, len(dates), len(codes))))
    if not general.switch("outros_usos_da_agua"):
        return uses
    text = deck.text_or_assume("dsvagua.dat", "no withdrawals")
    if text is None:
        return uses
    positions, skipped_codes = {code: n for n, code in enumerate(codes)}, set()
    for record, label in _labelled_records(text):
        code = record.integer("codigo_usina", "USIN")
        may_move = record["considera_desvio_usina_NC"] == 1
        position = positions.get(next_kept.get(code, code) if may_move else code)
        if position is None:
            skipped_codes.add(code)
            continue
        stated = record.numbers("valor", first_column=9, width=7, signed=True)
        withdrawal_m3s = -np.nan_to_num(place_in_study(dates, record, stated))  # negative for a return
        uses.withdrawn_m3s[:, position] += np.maximum(withdrawal_m3s, 0)
        uses.returned_m3s[:, position] += np.maximum(-withdrawal_m3s, 0)
        if _BYPASS_LABEL in label.upper():
            uses.bypass_m3s[:, position] += withdrawal_m3s
    deck.notes.not_modelled(
        f"records of {deck.name('dsvagua.dat')} for plants that are left out", map(str, sorted(skipped_codes))
    )
    return uses


def _labelled_records(text: TextFile) -> Iterator[tuple[Record, str]]:
    """Yield each line with the label of its use.

    A use has a line for each year, and its label is the comment at the end of its first line. So a line with
    no comment keeps the label of the line before, if it is for the same plant and the next year.
    """
    rows, comments = text.data_rows(2, text.block_end(2, "9999")), []
    for row in rows:
        if not text.lines[row][:4].isdecimal():
            raise text.fault(row, "expected a year in columns 1 to 4")
        comments.append(text.lines[row][_COMMENT_COLUMN:].strip())
        text.lines[row] = text.lines[row][:_COMMENT_COLUMN]  # inewave would stop at a 9999 in a comment.
    records = text.parse_table("Dsvagua", "desvios", rows)
    label, expected_code_and_year = "", None
    for row, record, comment in zip(rows, records, comments, strict=True):
        code, year = record["codigo_usina"], int(text.lines[row][:4])
        if comment or (code, year) != expected_code_and_year:
            label = comment
        expected_code_and_year = code, year + 1
        yield record, label
