"""Parse the methods and options that a user gives to `compare` and to `solve --set`.

A setting is a method with values for some of its options. Its label is the text that names it, such as
`ipm-diagonal:sigma=0.3`. The argument `vary` gives several values for an option, and so turns one setting
into one for each combination of values.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.solvers.option_checks import parse_options, resolve_options
from ltgs.solvers.registry import find_method

Vary = Mapping[str, Any] | Iterable[str] | str


class Setting(NamedTuple):
    method: str
    given: Mapping[str, Any]  # the options that the user set

    @property
    def options(self) -> dict[str, Any]:
        """All the options, including defaults. Raises `InputError` if the method rejects a given one."""
        return dict(vars(resolve_options(find_method(self.method), self.given)))


def option_text(value: Any) -> str:
    """Return an option's value as a user would type it: `true` for True, and `3` for 3.0."""
    if isinstance(value, bool | np.bool_ | None):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def read_options(method: str, settings: Iterable[str]) -> dict[str, Any]:
    """Turn texts of the form `OPTION=VALUE` into keywords for `solve`, and check them against the method."""
    given = parse_options(f"method '{method}'", settings)
    resolve_options(find_method(method), given)
    return given


def read_settings(methods: str | Iterable[str], vary: Vary | None = None) -> dict[str, Setting]:
    """Return {label: setting}, for each method and each combination of the varied options that it has."""
    listed = {}
    for text in methods.split(",") if isinstance(methods, str) else methods:
        if (label := str(text).strip()) in listed:
            raise InputError(f"methods: '{label}' is listed twice")
        if label:
            name, *options = (part.strip() for part in label.split(":"))
            listed[label] = Setting(name, read_options(name, options))
    if not listed:
        raise InputError("methods: name at least one, as in newton,ipm-diagonal")
    values_by_option = _read_vary({} if vary is None else vary)
    known = dict.fromkeys(name for setting in listed.values() for name in setting.options)  # an ordered set
    if unknown := [name for name in values_by_option if name not in known]:
        name = unknown[0]
        raise InputError(f"vary: none of the methods has an option '{name}'. {suggestion(name, known)}")
    return {
        label + suffix: varied
        for label, setting in listed.items()
        for suffix, varied in _combinations(label, setting, values_by_option)
    }


def _read_vary(vary: Vary) -> dict[str, dict[str, Any]]:
    """Return {option: {text of a value: value}}.

    For a value that is not a scalar, such as an array, the text is its position: #1, #2 and so on.
    """
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    else:
        texts = vary if isinstance(vary, Iterable) and not isinstance(vary, str) else [vary]
        pairs = [str(text).partition("=")[::2] for text in texts]  # the parts before and after the "="
    values_by_option: dict[str, dict[str, Any]] = {}
    for key, given in pairs:
        name = str(key).strip().replace("-", "_")
        if isinstance(given, str):
            given = [part.strip() for part in given.split(",")]
        values = list(given) if isinstance(given, Iterable) else [given]
        words = [
            option_text(value) if _is_scalar(value) else f"#{k}" for k, value in enumerate(values, start=1)
        ]
        if not (name and words and all(words)):
            raise InputError(f"vary: '{key}' needs an option and its values, as in hessian=diagonal,full")
        if name in values_by_option:
            raise InputError(f"vary: '{name}' is varied twice; give all its values at once")
        if len(set(words)) < len(words):
            raise InputError(f"vary: '{name}' has '{max(words, key=words.count)}' twice")
        values_by_option[name] = dict(zip(words, values, strict=True))
    return values_by_option


def _combinations(
    label: str, setting: Setting, values_by_option: dict[str, dict[str, Any]]
) -> Iterable[tuple[str, Setting]]:
    """Yield (suffix of the label, setting) for each combination of the varied options that the method has."""
    names = [name for name in values_by_option if name in setting.options]
    if also_set := [name for name in names if name in setting.given]:
        raise InputError(f"vary: '{also_set[0]}' is also set in '{label}'; leave it out of one of them")
    for words in product(*(values_by_option[name] for name in names)):
        chosen = dict(zip(names, words, strict=True))
        given = {**setting.given, **{name: values_by_option[name][word] for name, word in chosen.items()}}
        resolve_options(find_method(setting.method), given)
        yield "".join(f":{name}={word}" for name, word in chosen.items()), Setting(setting.method, given)


def _is_scalar(value: Any) -> bool:
    return value is None or np.isscalar(value)


def differences(settings: Mapping[str, Setting]) -> dict[str, str]:
    """Return, by label, a text such as "hessian=full" that distinguishes the settings of one solver.

    The text lists the options whose values are not the same in all those settings. Methods that only preset
    options, such as `ipm-diagonal` and `ipm-full`, count as one solver.
    """
    solvers = {label: find_method(setting.method).run for label, setting in settings.items()}
    options = {label: setting.options for label, setting in settings.items()}
    return {
        label: ", ".join(
            f"{name}={option_text(value)}" if _is_scalar(value) else name
            for name, value in own.items()
            if any(_differ(value, options[o][name]) for o in settings if solvers[o] is solvers[label])
        )
        for label, own in options.items()
    }


def _differ(one: Any, other: Any) -> bool:
    return one is not other and not (_is_scalar(one) and _is_scalar(other) and one == other)
