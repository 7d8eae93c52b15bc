"""Which plants of confhd.dat are real, and where their water goes."""

from pathlib import Path

import pandas as pd

from ltgs.errors import InputError


def is_fictitious(configuration: pd.DataFrame) -> pd.Series:
    return configuration["nome_usina"].str.upper().str.match(r"FICT[. ]", na=False)


def downstream_of_real_plants(path: Path, configuration: pd.DataFrame) -> dict[int, int]:
    """For each real, built plant, the next such plant down its river, or 0.

    confhd.dat ends a river at a submarket's border and continues it from a fictitious twin, which has
    the same gauge. The registry's own chain is no substitute: it bypasses composite plants.
    """
    fictitious, gauge = is_fictitious(configuration), configuration["posto"]
    below = configuration["codigo_usina_jusante"]
    real = configuration.index[~fictitious & configuration["usina_existente"].isin(["EX", "EE"])].tolist()
    twin = {gauge[code]: code for code in configuration.index[fictitious]}
    original = {gauge[code]: code for code in real}

    def follow(start: int) -> int:
        code = start
        for _ in range(2 * len(configuration)):
            place = f"{path}, line {configuration['line'][code]}"
            code = below[code] or (0 if fictitious[code] else twin.get(gauge[code], 0))
            if code == 0 or code in real:
                return int(code)
            if code not in configuration.index:
                raise InputError(f"{place}: JUS names plant {code}, which the file does not list")
            if fictitious[code] and original.get(gauge[code], start) != start:
                return original[gauge[code]]
        raise InputError(f"{path}, line {configuration['line'][start]}: the river below runs in a loop")

    return {code: follow(code) for code in real}
