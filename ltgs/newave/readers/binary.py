"""Decoding NEWAVE's two binary input files, with the library inewave.

hidr.dat is the plant registry (cadastro de usinas). It has a fixed-size record for each hydro plant, and a
plant's code is the number of its record, from 1. plant_registry.py interprets the fields.

vazoes.dat is the historical record of natural flows (vazões naturais). For each month it has a 32-bit integer
in m³/s for each gauge (posto). Neither file has a header, so their layouts are inferred from their content.
"""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.errors import InputError, import_extra

_GAUGE_COUNTS = (320, 600)  # the number of gauges in each of the two layouts of vazoes.dat
_VERSION_BY_RECORD_BYTES = {792: "f32", 832: "f64"}  # inewave's names for the two layouts of hidr.dat
_MAX_RECORDS = 9999  # A plant's code has at most four digits.
# A name has 12 bytes of text. It begins with a letter or digit, and may have zero bytes after the third byte.
_PLANT_NAME = re.compile(rb"[0-9A-Za-z\xc0-\xff][ -~\x80-\xff]{2}[ -~\x80-\xff\0]{9}")
# A byte order mark and then eight ASCII characters, in either byte order.
_UTF16_TEXT = re.compile(rb"\xff\xfe([\t-~]\0){8}|\xfe\xff(\0[\t-~]){8}")


def read_registry(place: object, content: bytes) -> pd.DataFrame:
    """Return hidr.dat as a table indexed by plant code. `place` names the file in errors.

    The file may have any number of records, so its length does not determine their size. Both known sizes are
    tried, and the one whose records look most like plants is used. In a tie, a size that divides the file's
    length is preferred.
    """
    _refuse_text(place, content, "a plant registry")
    scores = {size: _plant_likeness(content, size) for size in _VERSION_BY_RECORD_BYTES}
    size = max(scores, key=lambda size: (scores[size], len(content) % size == 0))
    if not scores[size]:
        raise InputError(f"{place}: is truncated or not a registry: it holds no whole record of a plant")
    whole_records = content[: size * min(len(content) // size, _MAX_RECORDS)]
    reader = import_extra("inewave.newave", "newave").Hidr
    try:
        return reader.read(whole_records, version=_VERSION_BY_RECORD_BYTES[size]).cadastro
    except (TypeError, UnicodeError) as error:
        raise InputError(f"{place}: is not a registry: {error}") from error


def _plant_likeness(content: bytes, record_bytes: int) -> int:
    """Score a record size: one point for each record that begins with a name.

    It gets a second point if it also ends with a kind of regulation: D (daily), S (weekly) or M (monthly).
    """
    score = 0
    for first in range(0, len(content) - record_bytes + 1, record_bytes):
        record = content[first : first + record_bytes]
        if _PLANT_NAME.match(record):
            score += 2 if record[-1] in b"DSM" else 1
    return score


def read_flows(place: object, content: bytes) -> NDArray[np.int64]:
    """Return vazoes.dat in m³/s, shaped (months, gauges). `place` names the file in errors.

    An unfinished last year is padded with months in which few gauges have a flow. Those months are dropped.
    """
    _refuse_text(place, content, "a record of flows")
    count = len(content) // 4  # the number of 32-bit integers
    if not content[4 * count :].strip(b"\r\n\x1a"):  # An editor may have added a line end or a Ctrl-Z.
        content = content[: 4 * count]
    values = np.frombuffer(content, "<i4", count)
    gauges = _infer_gauge_count(values)
    if not values.any() or len(content) % (4 * gauges):
        raise InputError(
            f"{place}: is truncated or empty: {len(content)} bytes are not whole months of {gauges} gauges"
        )
    months = import_extra("inewave.newave", "newave").Vazoes.read(content, postos=gauges).data
    flows = np.array([month.data for month in months if isinstance(month.data, list)], dtype=np.int64)
    # A month is complete if its number of gauges with a flow is at least 90% of the usual (median) number.
    active_gauges = np.count_nonzero(flows, axis=1)
    complete_months = np.flatnonzero(active_gauges >= 0.9 * np.median(active_gauges[active_gauges > 0]))
    return flows[: complete_months[-1] + 1]


def _infer_gauge_count(values: NDArray[np.int32]) -> int:
    """Return the number of gauges, out of `_GAUGE_COUNTS`, that makes the flows smoothest in time.

    With the right number n, two values that are n apart belong to one gauge in consecutive months, and so are
    similar. With the wrong number, they belong to different gauges.
    """
    log_flows = np.log1p(np.abs(values.astype(float)))

    def mean_change(gauges: int) -> float:
        return np.abs(log_flows[gauges:] - log_flows[:-gauges]).mean()

    candidates = [gauges for gauges in _GAUGE_COUNTS if len(values) > gauges]
    return min(candidates, key=mean_change, default=_GAUGE_COUNTS[0])


def _refuse_text(place: object, content: bytes, expected: str) -> None:
    # Both binary files are full of zero bytes. Text has none, unless it is in UTF-16.
    if content and (b"\0" not in content or _UTF16_TEXT.match(content)):
        raise InputError(f"{place}: is a text file, and not {expected} in NEWAVE's binary form")
