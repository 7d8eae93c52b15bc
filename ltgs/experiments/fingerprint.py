"""Hash the inputs of a sweep, so that it is resumed only with the inputs that it began with.

A sweep solves many inflow scenarios. Its journal, the file from which it resumes, stores the hash. So after
any change to how the hash is computed, stored sweeps can no longer be resumed.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np


def fingerprint(*values: Any) -> str:
    """Return a hash of every number and name in `values`. It does not depend on where a case's files are."""
    digest = hashlib.sha256()
    for part in _as_bytes(values):
        digest.update(b"%d:" % len(part) + part)  # the length marks where each part ends
    return digest.hexdigest()


def _as_bytes(value: Any) -> Iterator[bytes]:
    """Flatten nested dataclasses, lists and tuples. A problem's `case` is skipped, since it holds paths."""
    if is_dataclass(value):
        required = (f.name for f in fields(value) if f.default is MISSING and f.name != "case")
        value = [*(getattr(value, name) for name in required), *_changed_defaults(value).items()]
    if isinstance(value, list | tuple):
        for item in value:
            yield from _as_bytes(item)
    else:
        yield value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()


def _changed_defaults(value: Any) -> dict[str, Any]:
    """Return the optional fields that differ from their defaults.

    A field that has its default is not hashed, so that adding an optional field to a class changes no hash.
    """
    optional = (field for field in fields(value) if field.default is not MISSING)
    return {f.name: getattr(value, f.name) for f in optional if getattr(value, f.name) != f.default}
