"""Caching of values that are computed from arrays which the user may edit in place at any time.

`functools.cached_property` would go stale after such an edit. The cache here keeps the bytes of its input
arrays beside the value, and computes the value again when they differ.
"""

import dataclasses
from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Owner = TypeVar("Owner", bound="Editable")


class Editable:
    """A dataclass that may hold cached values. A copy or a pickle has only its fields, and no cache."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


def cached_until_edited(*inputs: str) -> Callable[[Callable[[Owner], T]], Callable[[Owner], T]]:
    """Decorate a function of one object, so that its value is cached on that object until an input changes.

    `inputs` are the dotted paths of the arrays that the value depends on. If the value is an array, it is
    made read-only, because an edit to it would be lost.
    """
    read: Callable[[Any], Any] = attrgetter(*inputs)
    several = len(inputs) > 1  # `read` then returns a tuple of arrays

    def decorate(compute: Callable[[Owner], T]) -> Callable[[Owner], T]:
        slot = f"_cached_{compute.__name__}"

        @wraps(compute)
        def current(owner: Owner) -> T:
            content = list(map(np.ndarray.tobytes, read(owner))) if several else read(owner).tobytes()
            cached_content, value = owner.__dict__.get(slot, (None, None))
            if cached_content != content:
                value = compute(owner)
                if isinstance(value, np.ndarray):
                    value.setflags(write=False)
                owner.__dict__[slot] = content, value
            return value

        return current

    return decorate
