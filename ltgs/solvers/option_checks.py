"""Declare the options of a method or a policy, and check and convert the values that a user gives."""

import dataclasses
import inspect
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

from ltgs.errors import InputError, suggestion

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


def options_of_function(function: Callable[..., Any]) -> Any:
    """Return the default options of a user's function: each parameter with a default, after the first."""
    fields = [
        (parameter.name, Any, option(parameter.default, ""))
        for parameter in list(inspect.signature(function).parameters.values())[1:]
        if parameter.default is not parameter.empty
    ]
    return dataclasses.make_dataclass("Options", fields, frozen=True)()


def check_new_name(name: str, built_in: Collection[str], noun: str) -> None:
    """Raise `InputError` unless the user may give this name to a method or a policy, as `noun` says."""
    if not (isinstance(name, str) and re.fullmatch(r"\w[\w.-]*", name)):
        raise InputError(f"'{name}' cannot name a {noun}: use letters, digits, '_', '.' and '-'")
    if name in built_in:
        raise InputError(f"'{name}' is a built-in {noun}: choose another name")


def parse_options(owner: str, texts: Iterable[str]) -> dict[str, Any]:
    """Turn texts of the form `OPTION=VALUE` into {option: text of its value}. `owner` begins a message."""
    given = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"{owner}: write an option as OPTION=VALUE, not '{text}'")
        given[name.replace("-", "_")] = value
    return given


def resolve_options(method: Any, given: Mapping[str, Any], noun: str = "method") -> Any:
    """Return the defaults of a method or a policy with `given` applied. Values may be text."""
    if not given:
        return method.defaults
    fields = {field.name: field for field in dataclasses.fields(method.defaults)}
    values = {}
    for written, value in given.items():
        name = written.replace("-", "_")
        if name not in fields:
            raise InputError(f"{noun} '{method.name}' has no option '{written}'. {suggestion(name, fields)}")
        try:
            values[name] = _convert(value, getattr(method.defaults, name), fields[name].metadata)
        except ValueError as error:
            raise InputError(f"option '{name}' of {noun} '{method.name}' is {value!r}: {error}") from None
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
