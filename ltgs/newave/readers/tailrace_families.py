"""Reading polinjus.csv, the tailrace curves (polinômios de jusante) of newer decks (NEWAVE's input files).

A tailrace curve gives the water level just below a plant as a function of its release. Each curve in this
file is piecewise polynomial, and holds for one level of the next reservoir downstream. A plant's curves
together are its family.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.production import Array, level
from ltgs.newave.deck import Deck
from ltgs.newave.deck.text_files import TextFile

# The keywords that begin a line. The fields of a line are separated by semicolons.
_CURVE = "HIDRELETRICA-CURVAJUSANTE"
_SEGMENT_COUNT = f"{_CURVE}-POLINOMIOPORPARTES"
_SEGMENT = f"{_CURVE}-POLINOMIOPORPARTES-SEGMENTO"


class TailraceCurve(NamedTuple):
    downstream_level_m: float
    segments: Array  # (segments, 7), by rising flow: the smallest and largest flow, and five coefficients

    def level_m(self, flow_m3s: Array) -> Array:
        """Return the level at each flow. It is constant beyond the last segment."""
        largest_flows = self.segments[:, 1]
        flow = np.minimum(flow_m3s, largest_flows[-1])
        coefficients = self.segments[largest_flows.searchsorted(flow), 2:]
        return level(coefficients.T, flow)


def read_tailrace_families(deck: Deck) -> dict[int, list[TailraceCurve]]:
    """Return the families by plant code. There are none if the deck has no such file."""
    names = _names_in_index(deck)
    for name in names:
        deck.rename("polinjus.csv", name)
    if names:
        text = deck.text_or_assume("polinjus.csv", "the registry's tailrace curves")
    else:
        text = deck.optional_text("polinjus.csv")
    return _parse_families(deck, text) if text else {}


def _names_in_index(deck: Deck) -> list[str]:
    """Return the names that polinjus.csv has in indices.csv, the index of a deck's CSV files.

    A line of the index has a keyword in its first field, and a file's name in its third.
    """
    index = deck.optional_text("indices.csv")
    if index is None:
        return []
    lines = (index.lines[row].split(";") for row in index.data_rows(0))
    return [line[2] for line in lines if len(line) > 2 and line[0].strip().upper().endswith("CURVAJUSANTE")]


def _parse_families(deck: Deck, text: TextFile) -> dict[int, list[TailraceCurve]]:
    lines = {row: [part.strip().upper() for part in text.lines[row].split(";")] for row in text.data_rows(0)}
    keywords = {row: fields[0] for row, fields in lines.items()}
    unknown = Counter(word for word in keywords.values() if word not in (_CURVE, _SEGMENT_COUNT, _SEGMENT))
    deck.notes.not_modelled(
        f"records of {deck.name('polinjus.csv')}", (f"{count} {word}" for word, count in unknown.items())
    )
    rows = [row for row, keyword in keywords.items() if keyword in (_CURVE, _SEGMENT)]
    cleaned = [";".join(lines[row]) for row in rows]
    parsed = text.parse("UsinasHidreletricas", cleaned, "libs.usinas_hidreletricas")

    # The library inewave makes a "register" of each line, after a first one that is an empty placeholder.
    # A curve has 3 numbers: the plant's code, the curve's number and the downstream level. A segment has 10:
    # the plant's code, the curve's number, its own number, and then a row of `TailraceCurve.segments`.
    # Both dictionaries are keyed by (plant code, curve number).
    curves, segments = {}, defaultdict(list)
    for row, register in zip(rows, list(parsed.data)[1:], strict=True):
        numbers = np.array(register.data, dtype=float)
        if len(numbers) != (3 if keywords[row] == _CURVE else 10) or not np.isfinite(numbers).all():
            raise text.fault(row, "a field is missing, or is not a number")
        key = int(numbers[0]), int(numbers[1])
        if keywords[row] == _CURVE:
            curves[key] = numbers[2], row
        else:
            segments[key].append(numbers[3:])
    if undeclared := segments.keys() - curves.keys():
        code, number = min(undeclared)
        raise InputError(f"{text.place}: curve {number} of plant {code} has segments, but no line {_CURVE}")

    families = defaultdict(list)
    for (code, number), (downstream_level_m, row) in curves.items():
        # segment[1] is the segment's largest flow.
        by_flow = sorted(segments[code, number], key=lambda segment: segment[1])
        if not any(segment[1] > 0 for segment in by_flow):
            raise text.fault(row, "this curve has no segment")
        families[code].append(TailraceCurve(downstream_level_m, np.array(by_flow)))
    return dict(families)
