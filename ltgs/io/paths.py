"""Turning the paths that users give into `Path` objects, and file names into text."""

import os
from pathlib import Path

from ltgs.errors import InputError


def user_path(name: str, path: object) -> Path:
    """Return the argument called `name` as a `Path`. A leading `~` is the home folder, as in a shell."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name}: expected a path, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


def replace_undecodable(file_name: str) -> str:
    """Replace with `?` the bytes of a file's name that are not text, so that it can be saved and drawn."""
    return file_name.encode(errors="replace").decode()
