"""Declare a method's options, and check and convert the values that a user gives for them."""

import dataclasses
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeVar

from ltgs.errors import InputError, suggestion
from ltgs.solvers.method import Method

T = TypeVar("T")

_BOOLEANS = {"true": True, "on": True, "yes": True, "1": True}
_BOOLEANS |= {"false": False, "off": False, "no": False, "0": False}


def option(
    default: T,
    meaning: str,
    *,
    choices: tuple[str, ...] = (),
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
) -> T:
    """Return a dataclass field that declares an option, with its help text and its allowed values.

    A user's value is converted to the type of `default` if that is a boolean or a number.
    """
    rules = {"meaning": meaning, "choices": choices, "above": above, "at_least": at_least, "below": below}
    # A factory, since dataclasses refuse a mutable default, which a user's solver may have.
    return dataclasses.field(default_factory=lambda: default, metadata=rules)


def resolve_options(method: Method, given: Mapping[str, Any]) -> Any:
    """Return the method's defaults with `given` applied. Values may be text, as from a command line."""
    if not given:
        return method.defaults
    fields = {field.name: field for field in dataclasses.fields(method.defaults)}
    values = {}
    for written, value in given.items():
        name = written.replace("-", "_")
        if name not in fields:
            raise InputError(f"method '{method.name}' has no option '{written}'. {suggestion(name, fields)}")
        try:
            values[name] = _convert(value, getattr(method.defaults, name), fields[name].metadata)
        except ValueError as error:
            raise InputError(f"option '{name}' of method '{method.name}' is {value!r}: {error}") from None
    return dataclasses.replace(method.defaults, **values)


def _convert(value: Any, default: Any, rules: Mapping[str, Any]) -> Any:
    """Return the value in the type of the default, or raise `ValueError` with the rule that it breaks."""
    if isinstance(default, bool):
        if str(value).lower() not in _BOOLEANS:
            raise ValueError("expected true or false")
        return _BOOLEANS[str(value).lower()]
    if isinstance(default, int | float):
        return _convert_number(value, isinstance(default, int), rules)
    if rules["choices"] and value not in rules["choices"]:
        raise ValueError(f"no such choice. {suggestion(str(value), rules['choices'])}")
    return value


def _convert_number(value: Any, whole: bool, rules: Mapping[str, Any]) -> float:
    try:
        number = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if math.isnan(number) or (whole and not number.is_integer()):
        raise ValueError("expected a whole number" if whole else "expected a number")
    if rules["above"] is not None and number <= rules["above"]:
        raise ValueError(f"it must be above {rules['above']:g}")
    if rules["at_least"] is not None and number < rules["at_least"]:
        raise ValueError(f"it must be at least {rules['at_least']:g}")
    if rules["below"] is not None and number >= rules["below"]:
        raise ValueError(f"it must be below {rules['below']:g}")
    return int(number) if whole else number
