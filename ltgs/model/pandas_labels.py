"""Reordering a DataFrame or a Series by its labels, where a user gives one in place of an array.

A problem's arrays have a fixed order of months and of plants (or areas). A user's table may have another
order, as after `pivot`, which sorts the columns. This module does not import pandas.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ltgs.errors import InputError


def ordered_by_labels(name: str, value: Any, start: str, *label_sets: Sequence[str]) -> Any:
    """Return `value` in the problem's order if it is a DataFrame or a Series, and otherwise unchanged.

    `name` is the name of the user's argument, for messages. `start` is the problem's first month, as YYYY-MM.
    Each of `label_sets` has a label for each plant (or area), in the problem's order. For example, one set
    has the plants' ids and another has their names.

    The rows of a DataFrame are sorted if their labels are the consecutive months from `start`, in any order.
    For its columns, or the entries of a Series, the first of these rules that applies is used:

    1. If the labels are those of one set, in any order, the columns are put in the order of that set.
    2. If the labels are pandas' default 0, 1, 2, ..., or none of them is in any set, the order is kept.
       So 0, 1, 2 count as ids only if they are exactly the plants' ids.
    3. Otherwise the labels match a set only in part, and `InputError` is raised.
    """
    if not hasattr(value, "iloc"):
        return value
    if value.ndim == 2:
        months = [str(label)[:7] for label in value.index]  # the YYYY-MM of a text, a Period or a Timestamp
        if sorted(months) == (np.datetime64(start) + np.arange(len(months))).astype(str).tolist():
            value = value.iloc[np.argsort(months)]
    # The last axis is a DataFrame's columns or a Series' index. Of a MultiIndex, the last level is used.
    labels = value.axes[-1].get_level_values(-1)
    keys = list(map(_key, labels))
    key_sets = [list(map(_key, label_set)) for label_set in label_sets]
    for expected in key_sets:
        # True if `keys` is a permutation of `expected`, and no label is repeated.
        if sorted(keys) == sorted(set(expected)) and len(keys) == len(expected):
            return value.take(list(map(keys.index, expected)), axis=value.ndim - 1)
    match_counts = [len(set(keys).intersection(expected)) for expected in key_sets]
    are_positions = keys == list(map(str, range(len(keys))))
    # The loop skips a set that repeats a label, as when two plants share a name. Such a set cannot reorder
    # the columns, but they are accepted if they are already in its order.
    already_in_order = keys in key_sets
    if are_positions or already_in_order or not any(match_counts):
        return value
    cause = _mismatch(labels, label_sets[match_counts.index(max(match_counts))])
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
    return "contain a duplicate"


def _key(label: object) -> str:
    """Return the form in which labels are compared: 6, 6.0 and " 6" are equal, and case is ignored."""
    return str(label).strip().casefold().removesuffix(".0")
