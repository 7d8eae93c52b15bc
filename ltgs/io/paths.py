"""Turning the paths that users give into `Path` objects, and file names into text."""

import os
from pathlib import Path

from ltgs.errors import InputError


def user_path(name: str, path: object) -> Path:
    """Return `path` as a `Path`, with a leading `~` as the home folder. `name` is for the error message."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name}: expected a path, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


def replace_undecodable(file_name: str) -> str:
    """Return the name with `?` for each byte that is not text, so that it can go in files and figures."""
    return file_name.encode(errors="replace").decode()
