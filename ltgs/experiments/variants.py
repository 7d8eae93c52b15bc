"""A method with its options: how users spell one, and how two of them differ."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.solvers.option_checks import resolve
from ltgs.solvers.registry import find

Vary = Mapping[str, Any] | Iterable[str] | str


class Setting(NamedTuple):
    method: str
    given: Mapping[str, Any]

    @property
    def options(self) -> dict[str, Any]:
        """All of them, defaults included. Raises `InputError` if the method does not accept those given."""
        return dict(vars(resolve(find(self.method), self.given)))


def spelt(value: Any) -> str:
    """An option's value as one types it."""
    if isinstance(value, bool | np.bool_ | None):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def read_options(method: str, settings: Iterable[str]) -> dict[str, Any]:
    """The settings `OPTION=VALUE` as keywords for `solve`, once the method is known to accept them."""
    given = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"method '{method}': write an option as OPTION=VALUE, not '{setting}'")
        given[name.replace("-", "_")] = value
    resolve(find(method), given)
    return given


def read_settings(methods: str | Iterable[str], vary: Vary | None = None) -> dict[str, Setting]:
    """By label, each method under each combination of the varied options that it has."""
    listed = {}
    for spelling in methods.split(",") if isinstance(methods, str) else methods:
        if (label := str(spelling).strip()) in listed:
            raise InputError(f"methods: '{label}' is listed twice")
        if label:
            name, *options = (part.strip() for part in label.split(":"))
            listed[label] = Setting(name, read_options(name, options))
    if not listed:
        raise InputError("methods: name at least one, as in newton,ipm-diagonal")
    axes = _read_vary({} if vary is None else vary)
    known = dict.fromkeys(name for setting in listed.values() for name in setting.options)
    for name in axes.keys() - known.keys():
        raise InputError(f"vary: none of the methods has an option '{name}'. {suggestion(name, known)}")
    return {
        label + suffix: varied
        for label, setting in listed.items()
        for suffix, varied in _combinations(label, setting, axes)
    }


def _read_vary(vary: Vary) -> dict[str, dict[str, Any]]:
    """Each option's values, by their spelling."""
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    else:
        texts = vary if isinstance(vary, Iterable) and not isinstance(vary, str) else [vary]
        pairs = [str(text).partition("=")[::2] for text in texts]
    axes: dict[str, dict[str, Any]] = {}
    for key, given in pairs:
        name = str(key).strip().replace("-", "_")
        if isinstance(given, str):
            given = [part.strip() for part in given.split(",")]
        values = list(given) if isinstance(given, Iterable) else [given]
        words = [spelt(value) if _is_plain(value) else f"#{k}" for k, value in enumerate(values, start=1)]
        if not (name and words and all(words)):
            raise InputError(f"vary: '{key}' needs an option and its values, as in hessian=diagonal,full")
        if name in axes:
            raise InputError(f"vary: '{name}' is varied twice; give all its values at once")
        if len(set(words)) < len(words):
            raise InputError(f"vary: '{name}' has '{max(words, key=words.count)}' twice")
        axes[name] = dict(zip(words, values, strict=True))
    return axes


def _combinations(
    label: str, setting: Setting, axes: dict[str, dict[str, Any]]
) -> Iterable[tuple[str, Setting]]:
    names = [name for name in axes if name in setting.options]
    for name in setting.given.keys() & names:
        raise InputError(f"vary: '{name}' is also set in '{label}'; leave it out of one of them")
    for words in product(*(axes[name] for name in names)):
        chosen = dict(zip(names, words, strict=True))
        given = {**setting.given, **{name: axes[name][word] for name, word in chosen.items()}}
        resolve(find(setting.method), given)
        yield "".join(f":{name}={word}" for name, word in chosen.items()), Setting(setting.method, given)


def _is_plain(value: Any) -> bool:
    return value is None or np.isscalar(value)


def differences(settings: Mapping[str, Setting]) -> dict[str, str]:
    """For each label, its values of the options in which the settings of its solver differ.

    Presets such as `ipm-diagonal` and `ipm-full` are settings of one solver.
    """
    solvers = {label: find(setting.method).run for label, setting in settings.items()}
    options = {label: setting.options for label, setting in settings.items()}
    return {
        label: ", ".join(
            f"{name}={spelt(value)}" if _is_plain(value) else name
            for name, value in own.items()
            if any(_unlike(value, options[o][name]) for o in settings if solvers[o] is solvers[label])
        )
        for label, own in options.items()
    }


def _unlike(one: Any, other: Any) -> bool:
    return one is not other and not (_is_plain(one) and _is_plain(other) and one == other)
