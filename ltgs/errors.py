"""The errors that the command line reports without a traceback, and functions that write their messages."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from numbers import Integral
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. Each of `faults` names a place and a cause; the command line exits with 2.

    >>> try:
    ...     ltgs.load("furnas", period="damp")
    ... except ltgs.InputError as error:
    ...     print(error.faults[0])
    period: there is no period 'damp'. Choose from: dry, wet.
    """

    @property
    def faults(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.faults)


class BoundError(RuntimeError):
    """A lower bound exceeds the cost of a feasible schedule, so it is false. The command exits with 1."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a hint about an unknown `word`: the nearest known word or, if none is near, all of them."""
    names = list(known)
    if close := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none."


def listed(items: Iterable[str], most: int = 10) -> str:
    """Return the first `most` items with commas between them, and a count of any others."""
    all_items = list(items)
    shown = ", ".join(all_items[:most])
    return f"{shown} and {len(all_items) - most:,} more" if len(all_items) > most else shown


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """Return `value` as an int. Raises `InputError`, about `name`, unless it is a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name}: expected a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency. Raises `InputError`, which says how to install it, if it is missing."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the package '{module.partition('.')[0]}', from the optional extra '{extra}': "
            f'run pip install ".[{extra}]" in the ltgs checkout'
        ) from error
