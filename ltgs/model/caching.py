"""Values worked out from arrays that the user may edit in place at any time."""

import dataclasses
from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Owner = TypeVar("Owner", bound="Editable")


class Editable:
    """A dataclass with derived values. A copy or a pickle leaves them behind."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


def derived(*inputs: str) -> Callable[[Callable[[Owner], T]], Callable[[Owner], T]]:
    """Keep a function's value on its argument for as long as the arrays named hold the same bytes.

    An array that it returns is made read-only, since an edit to that would be lost.
    """
    read: Callable[[Any], Any] = attrgetter(*inputs)

    def decorate(compute: Callable[[Owner], T]) -> Callable[[Owner], T]:
        slot = f"_kept_{compute.__name__}"

        @wraps(compute)
        def current(owner: Owner) -> T:
            content = list(map(np.ndarray.tobytes, read(owner))) if inputs[1:] else read(owner).tobytes()
            kept = owner.__dict__.get(slot)
            if kept is None or kept[0] != content:
                value = compute(owner)
                if isinstance(value, np.ndarray):
                    value.setflags(write=False)
                kept = owner.__dict__[slot] = content, value
            return kept[1]

        return current

    return decorate
