"""Paths as users give them."""

import os
from pathlib import Path

from ltgs.errors import InputError


def user_path(name: str, path: object) -> Path:
    """The argument `name`. A leading `~` is the home folder, as in a shell."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name}: expected a path, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


def as_name(part: str) -> str:
    """A file's or a folder's name as text that can be written and drawn, whatever bytes it was made of."""
    return part.encode(errors="replace").decode()
