"""dger.dat: the study's calendar and switches."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.newave.notes import Heading, Notes
from ltgs.newave.switches import GAUGE_COUNT, GAUGES_BY_VALUE, SETTINGS, SWITCHES
from ltgs.newave.text import Text

Dates = NDArray[np.datetime64]

# Some versions of NEWAVE have these lines among the later switches. inewave counts lines and does not expect
# them, so it would take each switch below them from the wrong line.
_EXTRA_LINE = re.compile(r" *(COMP\W* *COR|SEMENTE)", re.IGNORECASE)
_VALUE_COLUMNS = slice(21, 25)


class General:
    """The fields of dger.dat, by the names in switches.py."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._rows = [n for n, line in enumerate(text.lines) if n == 0 or not _EXTRA_LINE.match(line)]
        self._read = text.parse("Dger", [text.lines[n] for n in self._rows])

    def setting(self, name: str) -> Any:
        return self._checked(name, getattr(self._read, name))

    def initial_percent(self, position: int, subsystem: int) -> float:
        """The initial storage of the REE with that position in ree.dat and that code."""
        name = "volume_inicial_subsistema"
        stated = dict(enumerate(getattr(self._read, name) or ()))
        return self._checked(name, stated.get(position), f" for REE {subsystem}")

    def switch(self, name: str) -> int:
        """Its default stands in where the deck has no value. Older decks end before the newer switches."""
        return SWITCHES[name].default if (value := self._stated(name)) is None else value

    def dates(self) -> Dates:
        """From the first month to December of the last year."""
        january = month_of(self.setting("ano_inicio_estudo"), 1)
        return january + np.arange(
            self.setting("mes_inicio_estudo") - 1, 12 * self.setting("num_anos_estudo")
        )

    def note_switches(self, notes: Notes) -> None:
        """Tell the user what each switch takes away from the case, or asks for in vain."""
        features = []
        for name, switch in SWITCHES.items():
            value, place = self.switch(name), f"dger.dat, line {self._row(switch.line) + 1}"
            if self._stated(name) is None and (cell := self._cell(switch.line)):
                notes.warn(f"{place} ({switch.label}): {cell!r} is not a whole number, so {value} is used")
            if value in switch.silent or not switch.note:
                continue
            if switch.heading is Heading.WARNING:
                notes.warn(f"{place} ({switch.label} = {value}): {switch.note}")
            elif switch.heading is Heading.ASSUMED:
                notes.assume(f"{switch.note}, as dger.dat says")
            else:
                features.append(f"{switch.note} ({switch.label})")
        notes.omit("what dger.dat switches on", features)

    def note_gauge_count(self, notes: Notes, found: int) -> None:
        """Warn if dger.dat gives vazoes.dat another number of gauges than its flows show."""
        if (stated := GAUGES_BY_VALUE.get(getattr(self._read, GAUGE_COUNT), found)) != found:
            notes.warn(
                f"dger.dat, line {SETTINGS['ano_inicial_historico'].line}: it gives vazoes.dat {stated} "
                f"gauges, but the flows repeat in a pattern of {found}, and are read so. Check that both "
                "files are of one deck"
            )

    def _checked(self, name: str, value: Any, subject: str = "") -> Any:
        line, meaning, least, most = SETTINGS[name]
        if value is None or not least <= value <= most:
            raise self._text.fault(self._row(line), f"expected {meaning}{subject}, from {least} to {most}")
        return value

    def _stated(self, name: str) -> int | None:
        """NEWAVE's field has four columns, of which inewave often reads only the last."""
        cell = self._cell(SWITCHES[name].line)
        return int(cell) if cell.isdecimal() else getattr(self._read, name)

    def _cell(self, line: int) -> str:
        return self._text.lines[self._row(line)][_VALUE_COLUMNS].strip() if line <= len(self._rows) else ""

    def _row(self, line: int) -> int:
        """The position in the file of a line of inewave's layout."""
        return self._rows[line - 1] if line <= len(self._rows) else line - 1


def month_of(year: int, month: int) -> np.datetime64:
    return np.datetime64(f"{year:04}-{month:02}")


def seasons(dates: Dates) -> NDArray[np.int64]:
    """0 for January."""
    return dates.astype(int) % 12


def years_elapsed(dates: Dates) -> NDArray[np.int64]:
    """0 in the first calendar year."""
    return dates.astype(int) // 12 - dates[0].astype(int) // 12
