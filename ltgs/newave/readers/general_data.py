"""Reading dger.dat, a deck's general data (dados gerais): the study's calendar and NEWAVE's options.

A deck is the set of input files of one NEWAVE run. Most lines of dger.dat have one field, which is known
by its line number. switches.py lists the fields. A "setting" is a value that the importer needs, and a
"switch" is a number that turns something on or off. The library inewave parses the file.
"""

import re
from typing import Any

import numpy as np

from ltgs.newave.deck.text_files import TextFile
from ltgs.newave.import_notes import Heading, ImportNotes
from ltgs.newave.readers.switches import GAUGE_COUNT_BY_VALUE, GAUGE_COUNT_FIELD, SETTINGS, SWITCHES
from ltgs.newave.study_calendar import Dates, month_of

# Some versions of NEWAVE have these lines among the later switches. inewave does not expect them, so they are
# removed. Otherwise it would read every later switch from the wrong line.
_EXTRA_LINE = re.compile(r" *(COMP\W* *COR|SEMENTE)", re.IGNORECASE)
_VALUE_COLUMNS = slice(21, 25)  # where a line has its switch's value, after the label


class GeneralData:
    """The fields of dger.dat, under the names in switches.py."""

    def __init__(self, text: TextFile) -> None:
        self._text = text
        # The indices of the lines that are not extra. The first line is a title, which may be any text.
        self._rows = [row for row, line in enumerate(text.lines) if row == 0 or not _EXTRA_LINE.match(line)]
        self._parsed = text.parse("Dger", [text.lines[row] for row in self._rows])

    def setting(self, name: str) -> Any:
        """Return one of `SETTINGS`. Raise an InputError if it is missing or out of range."""
        return self._checked(name, getattr(self._parsed, name))

    def initial_storage_percent(self, position: int, ree: int) -> float:
        """Return the initial storage of a group of plants (an REE), given its position in ree.dat."""
        name = "volume_inicial_subsistema"
        percentages = dict(enumerate(getattr(self._parsed, name) or ()))
        return self._checked(name, percentages.get(position), f" for REE {ree}")

    def switch(self, name: str) -> int:
        """Return one of `SWITCHES`, or its default if the deck has no value for it, as in older decks."""
        value = self._stated_switch(name)
        return SWITCHES[name].default if value is None else value

    def dates(self) -> Dates:
        """Return the study's months, from its first to December of its last year."""
        january = month_of(self.setting("ano_inicio_estudo"), 1)
        first_month, years = self.setting("mes_inicio_estudo"), self.setting("num_anos_estudo")
        return january + np.arange(first_month - 1, 12 * years)

    def note_switches(self, notes: ImportNotes) -> None:
        """Tell the user of each switch that removes data from the case, or asks for what a case cannot do."""
        features = []
        for name, switch in SWITCHES.items():
            value, place = self.switch(name), f"dger.dat, line {self._row(switch.line) + 1}"
            if self._stated_switch(name) is None and (cell := self._cell(switch.line)):
                notes.warn(f"{place} ({switch.label}): {cell!r} is not a whole number, so {value} is used")
            if value in switch.silent_values or not switch.note:
                continue
            if switch.heading is Heading.WARNING:
                notes.warn(f"{place} ({switch.label} = {value}): {switch.note}")
            elif switch.heading is Heading.ASSUMED:
                notes.assumed(f"{switch.note}, as dger.dat says")
            else:
                features.append(f"{switch.note} ({switch.label})")
        notes.not_modelled("features that dger.dat switches on", features)

    def note_gauge_count(self, notes: ImportNotes, found: int) -> None:
        """Warn if the number of gauges that dger.dat states differs from the number `found` in vazoes.dat."""
        stated = GAUGE_COUNT_BY_VALUE.get(getattr(self._parsed, GAUGE_COUNT_FIELD), found)
        if stated != found:
            notes.warn(
                f"dger.dat, line {SETTINGS['ano_inicial_historico'].line}: it says that vazoes.dat has "
                f"{stated} gauges, but the flows show {found}, so {found} are read. Check that both files "
                "come from the same deck"
            )

    def _checked(self, name: str, value: Any, subject: str = "") -> Any:
        line, meaning, low, high = SETTINGS[name]
        if value is None or not low <= value <= high:
            raise self._text.fault(self._row(line), f"expected {meaning}{subject}, from {low} to {high}")
        return value

    def _stated_switch(self, name: str) -> int | None:
        # The field has four columns, but inewave often reads only the last of them.
        cell = self._cell(SWITCHES[name].line)
        return int(cell) if cell.isdecimal() else getattr(self._parsed, name)

    def _cell(self, line: int) -> str:
        return self._text.lines[self._row(line)][_VALUE_COLUMNS].strip() if line <= len(self._rows) else ""

    def _row(self, line: int) -> int:
        """Convert a line number of switches.py (from 1) to an index of the file, allowing for extra lines."""
        return self._rows[line - 1] if line <= len(self._rows) else line - 1
