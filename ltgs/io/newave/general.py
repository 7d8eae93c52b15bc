"""dger.dat: the study's calendar and switches."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.io.newave.text import Text

Dates = NDArray[np.datetime64]

_SETTINGS = {  # inewave's name: the line, the meaning and the range
    "num_anos_estudo": (4, "the number of years", 1, 100),
    "mes_inicio_estudo": (6, "the first month", 1, 12),
    "ano_inicio_estudo": (7, "the first year", 1000, 9000),
    "ano_inicial_historico": (21, "the first year of the flows", 1000, 9000),
    "taxa_de_desconto": (26, "the discount rate", 0, 100),
}


class General:
    def __init__(self, text: Text) -> None:
        self.text, self._read = text, text.parse("Dger", text.lines)

    def setting(self, name: str) -> Any:
        line, meaning, least, most = _SETTINGS[name]
        if (value := getattr(self._read, name)) is None or not least <= value <= most:
            raise self.text.fault(line - 1, f"expected {meaning}, from {least} to {most}")
        return value

    def switch(self, name: str, otherwise: Any) -> Any:
        """Older decks end before the newer switches."""
        return otherwise if (value := getattr(self._read, name)) is None else value

    def dates(self) -> Dates:
        """From the first month to December of the last year."""
        january = month_of(self.setting("ano_inicio_estudo"), 1)
        return january + np.arange(
            self.setting("mes_inicio_estudo") - 1, 12 * self.setting("num_anos_estudo")
        )


def month_of(year: int, month: int) -> np.datetime64:
    return np.datetime64(f"{year:04}-{month:02}")


def seasons(dates: Dates) -> NDArray[np.int64]:
    """0 for January."""
    return dates.astype(int) % 12


def years_elapsed(dates: Dates) -> NDArray[np.int64]:
    """0 in the first calendar year."""
    return dates.astype(int) // 12 - dates[0].astype(int) // 12
