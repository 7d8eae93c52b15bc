"""Snapshots of the arrays in a problem, so that a result survives later edits to them.

A user may edit a problem's arrays in place after a solve. A result therefore keeps a snapshot, which is a
list with the bytes of each array. The arrays are named by dotted paths, such as "plants.curves.k".
"""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

Owner = TypeVar("Owner")


def restored(owner: Owner, paths: Sequence[str], snapshot: Sequence[bytes]) -> Owner:
    """Return a copy of `owner` whose arrays at `paths` are read-only views of the snapshot's bytes."""
    arrays = {}
    for path, content in zip(paths, snapshot, strict=True):
        current = attrgetter(path)(owner)
        arrays[path] = np.frombuffer(content, current.dtype).reshape(current.shape)
    return _replaced(owner, arrays)


def _replaced(owner: Any, values: Mapping[str, Any]) -> Any:
    """Return a copy of a dataclass or a named tuple with new values at some dotted paths."""
    changes = {}
    nested: dict[str, dict[str, Any]] = defaultdict(dict)
    for path, value in values.items():
        field, _, rest = path.partition(".")
        if rest:
            nested[field][rest] = value
        else:
            changes[field] = value
    for field, inner_values in nested.items():
        changes[field] = _replaced(getattr(owner, field), inner_values)
    return owner._replace(**changes) if hasattr(owner, "_replace") else dataclasses.replace(owner, **changes)
