"""Reordering a DataFrame or a Series by its labels, where a user gives one in place of an array.

A problem's arrays have a fixed order of months and of plants (or areas). A user's table may have another
order, as after `pivot`, which sorts the columns. This module does not import pandas.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ltgs.errors import InputError


def ordered_by_labels(name: str, value: Any, start: str, *label_sets: Sequence[str]) -> Any:
    """Return the argument `name` in the problem's order. What is not a pandas object is returned as it is.

    Each of `label_sets` is one way to label the columns in that order, such as the plants' ids or names.
    The columns, or the entries of a Series, are matched to a set. They keep their order if their labels are
    0, 1, 2, ... or belong to no set, and a partial match raises `InputError`.
    The rows of a DataFrame are sorted if their labels are the consecutive months from `start`.
    """
    if not hasattr(value, "iloc"):
        return value
    if value.ndim == 2:
        months = [str(label)[:7] for label in value.index]
        if sorted(months) == (np.datetime64(start) + np.arange(len(months))).astype(str).tolist():
            value = value.iloc[np.argsort(months)]
    labels = value.axes[-1].get_level_values(-1)
    keys = list(map(_key, labels))
    key_sets = [list(map(_key, label_set)) for label_set in label_sets]
    for expected in key_sets:
        if sorted(keys) == sorted(set(expected)) and len(keys) == len(expected):
            return value.take(list(map(keys.index, expected)), axis=value.ndim - 1)
    matches = [len(set(keys).intersection(expected)) for expected in key_sets]
    are_positions = keys == list(map(str, range(len(keys))))
    if are_positions or keys in key_sets or not any(matches):
        return value
    cause = _mismatch(labels, label_sets[matches.index(max(matches))])
    raise InputError(
        f"{name}: its labels {cause}; give one label for each plant or area, or a plain array in the "
        "problem's order"
    )


def _mismatch(given: Sequence[object], expected: Sequence[str]) -> str:
    given_keys, expected_keys = set(map(_key, given)), set(map(_key, expected))
    if missing := [label for label in expected if _key(label) not in given_keys]:
        return f"lack {missing[0]!r}"
    if extra := [label for label in given if _key(label) not in expected_keys]:
        return f"include {extra[0]!r}"
    return "repeat one another"


def _key(label: object) -> str:
    """Return the form in which labels are compared: 6, 6.0 and " 6" are equal, and case is ignored."""
    return str(label).strip().casefold().removesuffix(".0")
