"""pandas objects that a program gives in place of arrays, put in a problem's order by their labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ltgs.errors import InputError


def in_order(name: str, value: Any, start: str, *spellings: Sequence[str]) -> Any:
    """Each of `spellings` has a label for every column, as ids and names do. Anything else is left as it is.

    Columns, or a Series' entries, go by position only if no label is among those, or they count from 0.
    Rows go by position unless their labels are the months from `start`.
    """
    if not hasattr(value, "iloc"):
        return value
    if value.ndim == 2:
        months = [str(label)[:7] for label in value.index]
        if sorted(months) == (np.datetime64(start) + np.arange(len(months))).astype(str).tolist():
            value = value.iloc[np.argsort(months)]
    axis = value.axes[-1].get_level_values(-1)
    labels = list(map(_plain, axis))
    known = [list(map(_plain, spelling)) for spelling in spellings]
    for wanted in known:
        if sorted(labels) == sorted(set(wanted)) and len(labels) == len(wanted):
            return value.take(list(map(labels.index, wanted)), axis=value.ndim - 1)
    counting = labels == list(map(str, range(len(labels))))
    if counting or labels in known or not any(set(labels).intersection(wanted) for wanted in known):
        return value
    wanted, spelling = max(
        zip(known, spellings, strict=True), key=lambda x: len(set(labels).intersection(x[0]))
    )
    lacking = [spelt for plain, spelt in zip(wanted, spelling, strict=True) if plain not in labels]
    extra = [given for plain, given in zip(labels, axis, strict=True) if plain not in wanted]
    cause = f"lack {lacking[0]!r}" if lacking else f"include {extra[0]!r}" if extra else "repeat one another"
    raise InputError(
        f"{name}: its labels {cause}; give one for each, or a plain array in the problem's order"
    )


def _plain(label: object) -> str:
    return str(label).strip().casefold().removesuffix(".0")
