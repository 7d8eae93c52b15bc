"""A deck's two binary files: the registry of plants, and the record of flows."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.errors import InputError, import_extra

_GAUGES = (320, 600)
_VERSIONS = {792: "f32", 832: "f64"}  # inewave's, by the bytes of a record
_MOST_RECORDS = 9999  # a plant's code has four digits
_NAME = re.compile(rb"[0-9A-Za-z\xc0-\xff][ -~\x80-\xff]{2}[ -~\x80-\xff\0]{9}")


def read_registry(place: object, content: bytes) -> pd.DataFrame:
    """hidr.dat, by registry code. It may have any number of records, whose size shows by their names."""

    def fit(size: int) -> tuple[int, bool]:
        records = [content[first : first + size] for first in range(0, len(content) - size + 1, size)]
        sound = sum(bool(_NAME.match(record)) * (1 + (record[-1] in b"DSM")) for record in records)
        return sound, len(content) % size == 0

    _refuse_text(place, content, "a registry")
    size = max(_VERSIONS, key=fit)
    if not fit(size)[0]:
        raise InputError(f"{place}: is truncated or not a registry: it holds no whole record of a plant")
    whole = content[: size * min(len(content) // size, _MOST_RECORDS)]
    try:
        return import_extra("inewave.newave", "newave").Hidr.read(whole, version=_VERSIONS[size]).cadastro
    except (TypeError, UnicodeError) as error:
        raise InputError(f"{place}: is not a registry: {error}") from error


def is_registered(registry: pd.DataFrame, code: int) -> bool:
    """Whether that record holds a plant."""
    return code in registry.index and bool(str(registry["nome_usina"][code] or "").strip(" \0"))


def read_flows(place: object, content: bytes) -> NDArray[np.int64]:
    """vazoes.dat as (months, gauges), without the empty months that pad an unfinished last year.

    The file does not state its width. The true one is the shift under which it most resembles itself.
    """
    _refuse_text(place, content, "a record of flows")
    if not content[len(content) // 4 * 4 :].strip(b"\r\n\x1a"):
        content = content[: len(content) // 4 * 4]
    sizes = np.log1p(np.abs(np.frombuffer(content, "<i4", len(content) // 4).astype(float)))
    fits = [width for width in _GAUGES if len(sizes) > width]
    gauges = min(fits, key=lambda width: np.abs(sizes[width:] - sizes[:-width]).mean(), default=_GAUGES[0])
    if not sizes.any() or len(content) % (4 * gauges):
        raise InputError(
            f"{place}: is truncated or empty: {len(content)} bytes are not whole months of {gauges} gauges"
        )
    registers = import_extra("inewave.newave", "newave").Vazoes.read(content, postos=gauges).data
    flows = np.array([r.data for r in registers if isinstance(r.data, list)], dtype=np.int64)
    reporting = np.count_nonzero(flows, axis=1)
    return flows[: np.flatnonzero(reporting >= 0.9 * np.median(reporting[reporting > 0]))[-1] + 1]


def _refuse_text(place: object, content: bytes, what: str) -> None:
    """Both files are full of small integers, and so of bytes that are zero."""
    if content and (
        b"\0" not in content or re.match(rb"\xff\xfe([\t-~]\0){8}|\xfe\xff(\0[\t-~]){8}", content)
    ):
        raise InputError(f"{place}: is a text file, and not {what} in NEWAVE's binary form")
