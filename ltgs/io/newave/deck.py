"""Reading a deck's three files through inewave, and checking what inewave takes on trust."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.errors import InputError, import_extra

SLOTS = (320, 600)  # plants in hidr.dat, and gauges in vazoes.dat
RECORD_BYTES = (792, 832)
MAX_BYTES = 50_000_000
STATES = ("EX", "EE", "NE", "NC")


def read_bytes(folder: Path, name: str) -> tuple[Path, bytes]:
    """The file of that name, in any letter case."""
    try:
        found = sorted(path for path in folder.iterdir() if path.name.lower() == name)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    if len(found) != 1:
        raise InputError(f"{folder}: a deck needs one file named {name}, and this has {len(found)}")
    return found[0], read_file(found[0])


def read_file(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_BYTES:,} bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def read_registry(path: Path, content: bytes) -> pd.DataFrame:
    """hidr.dat, by registry code. Given any other size, inewave would guess."""
    if len(content) not in {slots * size for slots in SLOTS for size in RECORD_BYTES}:
        raise InputError(
            f"{path}: is truncated or not a registry: {len(content)} bytes is not 320 or 600 records "
            "of 792 or 832 bytes"
        )
    return import_extra("inewave.newave", "newave").Hidr.read(content).cadastro


def is_registered(registry: pd.DataFrame, code: int) -> bool:
    """Whether that record holds a plant."""
    return code in registry.index and bool(str(registry["nome_usina"][code] or "").strip(" \0"))


def read_flows(path: Path, content: bytes) -> NDArray[np.int64]:
    """vazoes.dat as (months, gauges), without the empty months that pad an unfinished last year.

    The file does not state its width. The true one is the shift under which it most resembles itself.
    """
    sizes = np.log1p(np.abs(np.frombuffer(content, "<i4", len(content) // 4).astype(float)))
    fits = [width for width in SLOTS if len(sizes) > width]
    gauges = min(fits, key=lambda width: np.abs(sizes[width:] - sizes[:-width]).mean(), default=SLOTS[0])
    if not sizes.any() or len(content) % (4 * gauges):
        raise InputError(
            f"{path}: is truncated or empty: {len(content)} bytes do not hold whole months of {gauges} gauges"
        )
    registers = import_extra("inewave.newave", "newave").Vazoes.read(content, postos=gauges).data
    flows = np.array([r.data for r in registers if isinstance(r.data, list)], dtype=np.int64)
    reporting = np.count_nonzero(flows, axis=1)
    return flows[: np.flatnonzero(reporting >= 0.9 * np.median(reporting[reporting > 0]))[-1] + 1]


def read_configuration(path: Path, content: bytes) -> pd.DataFrame:
    """confhd.dat, by registry code, with each plant's `line` in the file."""
    lines = content.decode("latin-1").replace("\r", "").rstrip().split("\n")
    if len(lines) < 3:
        raise InputError(f"{path}: lists no plant below its two header lines")
    table = import_extra("inewave.newave", "newave").Confhd.read("\n".join([*lines, ""])).usinas
    if (count := 0 if table is None else len(table)) != len(lines) - 2:
        raise InputError(f"{path}, line {count + 3}: is empty, but more plants follow")
    table["line"] = np.arange(len(table)) + 3
    numbers = {"codigo_usina": "NUM", "posto": "POSTO", "codigo_usina_jusante": "JUS"}
    bad = {f"{title} is not a number": table[name].isna() for name, title in numbers.items()}
    bad[f"U.EXIS is not one of {', '.join(STATES)}"] = ~table["usina_existente"].isin(STATES)
    bad["NUM repeats an earlier plant"] = table["codigo_usina"].duplicated()
    if faults := [f"{path}, line {n}: {cause}" for cause, rows in bad.items() for n in table["line"][rows]]:
        raise InputError(*faults)
    return table.astype(dict.fromkeys(numbers, int)).set_index("codigo_usina")
