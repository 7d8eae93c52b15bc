"""The methods by name: ours, imported when first asked for, and those that users add."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.model.features import FEATURES, FORMAT_1, unsupported
from ltgs.model.problem import Problem
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.options import option

# Each of these modules lists its methods in `METHODS`.
_BUILT_IN = {
    "newton": "newton",
    "ipm-diagonal": "ipm",
    "ipm-full": "ipm",
    "ipm-printed": "ipm",
    "ipm-pc": "ipm",
    "slsqp": "slsqp",
    "linprog": "linprog",
    "ipopt": "ipopt",
}
_added: dict[str, Method] = {}


@cache
def _built_in(name: str) -> Method:
    return next(m for m in import_module(f"ltgs.solvers.{_BUILT_IN[name]}").METHODS if m.name == name)


def find(name: str) -> Method:
    if name in _BUILT_IN:
        return _built_in(name)
    if name in _added:
        return _added[name]
    raise InputError(f"there is no method '{name}'. {suggestion(str(name), [*_BUILT_IN, *_added])}")


def _every_method() -> list[Method]:
    return [find(name) for name in (*_BUILT_IN, *_added)]


def require_features(method: Method, problem: Problem) -> None:
    """Refuse a problem that uses a feature which the method lacks."""
    faults = []
    for name in unsupported(problem, method.features):
        able = ", ".join(other.name for other in _every_method() if name in other.features)
        faults.append(
            f"method '{method.name}' does not support the feature '{name}' ({FEATURES[name].meaning}), "
            f"which '{problem.name}' uses. Methods that have it: {able or 'none'}."
        )
    if faults:
        raise InputError(*faults)


def methods() -> dict[str, dict[str, Any]]:
    """Each method's `summary`, `features` and `options`; each option's `default`, `choices` and `meaning`."""
    return {
        method.name: {
            "summary": method.summary,
            "features": [name for name in FEATURES if name in method.features],
            "options": {
                field.name: {
                    "default": getattr(method.defaults, field.name),
                    "choices": list(field.metadata["choices"]),
                    "meaning": field.metadata["meaning"],
                }
                for field in dataclasses.fields(method.defaults)
            },
        }
        for method in _every_method()
    }


def register_method(
    name: str, solver: Callable[..., Solution], *, features: Iterable[str] | None = None
) -> None:
    """Add `solver(problem, **options)` under `name`, in place of any added before under that name.

    Its parameters that have defaults become its options, and its docstring's first line its summary.
    `features` names those of the model that it supports; by default, all that a case of format 1 can use.
    """
    if name in _BUILT_IN:
        raise InputError(f"'{name}' is a built-in method: choose another name")
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise InputError(f"'{name}' cannot name a method: use letters, digits, '_', '.' and '-'")
    fields = [
        (parameter.name, Any, option(parameter.default, ""))
        for parameter in list(inspect.signature(solver).parameters.values())[1:]
        if parameter.default is not parameter.empty
    ]
    _added[name] = Method(
        name,
        (inspect.getdoc(solver) or "").partition("\n")[0],
        lambda problem, options: _with_own_arrays(solver(problem, **vars(options))),
        dataclasses.make_dataclass("Options", fields, frozen=True)(),
        features=FORMAT_1 if features is None else _known_features(features),
    )


def _known_features(given: Iterable[str]) -> frozenset[str]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"features: expected a list of names, not {given!r}")
    names = frozenset(map(str, given))
    for name in sorted(names.difference(FEATURES)):
        raise InputError(f"features: there is no feature '{name}'. {suggestion(name, FEATURES)}")
    return names


def _with_own_arrays(answer: Solution) -> Solution:
    """A user's solver may return an array of the problem itself, which a later edit would change."""
    if not isinstance(answer, Solution):
        return answer  # for `run` to refuse
    arrays: dict[str, Any] = {name: x.copy() for name, x in vars(answer).items() if isinstance(x, np.ndarray)}
    return dataclasses.replace(answer, **arrays)
