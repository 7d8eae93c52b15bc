"""Long-term generation scheduling of hydrothermal systems.

The names in ``__all__`` are the public interface; the modules behind them are private. They load on
first use, so that ``ltgs --help`` imports no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ltgs.version import __version__ as __version__

if TYPE_CHECKING:
    from ltgs.errors import InputError
    from ltgs.io.case import build, load
    from ltgs.io.newave.importer import import_newave
    from ltgs.model.evaluate import evaluate
    from ltgs.model.problem import Problem
    from ltgs.result import Result
    from ltgs.solvers.method import Solution
    from ltgs.solvers.registry import methods, register_method
    from ltgs.solving import solve
    from ltgs.studies.bound import bound
    from ltgs.studies.compare import compare
    from ltgs.studies.plot import plot
    from ltgs.studies.simulate import simulate
    from ltgs.studies.sweep import sweep

__all__ = [
    "InputError",
    "Problem",
    "Result",
    "Solution",
    "bound",
    "build",
    "compare",
    "evaluate",
    "import_newave",
    "load",
    "methods",
    "plot",
    "register_method",
    "simulate",
    "solve",
    "sweep",
]

_HOMES = {
    "InputError": "errors",
    "Problem": "model.problem",
    "Result": "result",
    "Solution": "solvers.method",
    "bound": "studies.bound",
    "build": "io.case",
    "compare": "studies.compare",
    "evaluate": "model.evaluate",
    "import_newave": "io.newave.importer",
    "load": "io.case",
    "methods": "solvers.registry",
    "plot": "studies.plot",
    "register_method": "solvers.registry",
    "simulate": "studies.simulate",
    "solve": "solving",
    "sweep": "studies.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ltgs' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"ltgs.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
