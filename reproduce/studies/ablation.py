"""From the method as printed to `newton`, one change at a time, and the sensitivity to sigma."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from reproduce.exhibit import Table
from reproduce.runs import IPM, SAME_OBJECTIVE, SIX, Runs, defaults, excess, solved

SIGMAS = (0.05, 0.1, 0.3, 0.5)
_BEYOND_THE_PAPER = {
    "curvature": "absolute",
    "hessian": "full",
    "start": "midpoint",
    "predictor_corrector": True,
}
_KEY = (
    "The six middle columns give iterations. A run that did not end `optimal` shows its status, and one that "
    f"ended more than {SAME_OBJECTIVE:g} above `newton`'s objective shows 'early'; neither counts as solved. "
    "Time is the sum over the six runs, failures included."
)


def _row(runs: Runs, method: str, **options: Any) -> dict[str, Any]:
    row: dict[str, Any] = {}
    pairs = list(zip(runs.six(method, **options), runs.six("newton"), strict=True))
    for (case, period), (result, best) in zip(SIX, pairs, strict=True):
        fault = "early" if result.status == "optimal" else result.status
        row[f"{case.title()} {period}"] = f"{result.iterations}" + (
            "" if solved(result, best) else f" ({fault})"
        )
    return row | {
        "Solved": sum(solved(*pair) for pair in pairs),
        "Worst above newton": pd.Series([excess(*pair) for pair in pairs]).max(),
        "Time (s)": sum(result.seconds for result, _ in pairs),
    }


def _changes() -> Iterable[tuple[str, Any]]:
    bare = defaults("ipm-printed")
    yield from ((name, value) for name, value in defaults(IPM).items() if value != bare[name])
    yield from _BEYOND_THE_PAPER.items()


def table(runs: Runs) -> Table:
    rows = [{"Step": "ipm-printed"} | _row(runs, "ipm-printed")]
    options: dict[str, Any] = {}
    for name, value in _changes():
        options[name] = value
        preset = f" ({IPM})" if defaults("ipm-printed") | options == defaults(IPM) else ""
        rows.append({"Step": f"+ {name}={str(value).lower()}{preset}"} | _row(runs, "ipm-printed", **options))
    rows.append({"Step": "newton"} | _row(runs, "newton"))
    note = (
        f"Each row keeps the changes above it. {_KEY} The last step is not one change: `newton` has the "
        "exact Hessian, no equality constraints, compiled kernels and a tighter tolerance."
    )
    return Table("From the printed method to newton", pd.DataFrame(rows), note)


def sigma_table(runs: Runs) -> Table:
    rows = [
        {"Method": method, "sigma": sigma} | _row(runs, method, sigma=sigma)
        for method in ("ipm-printed", IPM)
        for sigma in SIGMAS
    ]
    return Table("Sensitivity to sigma", pd.DataFrame(rows), f"The paper gives no value for sigma. {_KEY}")
