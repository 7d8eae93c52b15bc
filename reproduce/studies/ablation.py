"""Go from the paper's method as printed to `newton`, one option at a time, and count the iterations.

The first changes are the *safeguards*: the options in which our default version of the paper's method differs
from the printed one. docs/paper-method.md describes them.
"""

import pandas as pd

from ltgs.experiments.method_settings import Setting, option_text
from reproduce.exhibit import COUNT_RTOL, Table
from reproduce.solver_runs import IPM, RUN_COLUMNS, SIX_RUNS, Runs, excess
from reproduce.studies import iteration_rows

PRINTED, SHIPPED = Setting("ipm-printed", {}), Setting(IPM, {})
SAFEGUARDS = {name: value for name, value in SHIPPED.options.items() if value != PRINTED.options[name]}
# (option, value) pairs. Setting number n of `SETTINGS` applies the first n of them.
_CHANGES = [
    *SAFEGUARDS.items(),
    ("curvature", "absolute"),
    ("hessian", "full"),
    ("start", "midpoint"),
    ("predictor_corrector", True),
]
SETTINGS = [Setting(PRINTED.method, dict(_CHANGES[:count])) for count in range(len(_CHANGES) + 1)]


def table(runs: Runs) -> Table:
    steps = [PRINTED.method, *(f"+ {name}={option_text(value)}" for name, value in _CHANGES), "newton"]
    steps[len(SAFEGUARDS)] += f" ({IPM})"  # with all the safeguards, the method is our default version
    results = [*runs.solve_six_each(SETTINGS), runs.solve_six("newton")]
    rows = [{"Step": step} | iteration_rows.row(runs, six) for step, six in zip(steps, results, strict=True)]
    note = (
        f"Each row keeps the changes above it. {iteration_rows.LEGEND_WITH_PRINTED} The last step is not "
        "one change: `newton` has the exact Hessian, no equality constraints, compiled kernels and a "
        "tighter tolerance."
    )
    return Table("From the printed method to newton", pd.DataFrame(rows), note)


def printed_table(runs: Runs) -> Table:
    """Tabulate the dual infeasibility of `ipm-printed` when its other two stopping tests first pass."""
    (six,) = runs.solve_six_each([Setting(PRINTED.method, {"stopping": "gap-primal"})])
    rows = [
        {
            "Case": case.title(),
            "Period": period,
            "Status": result.status,
            "Iteration": result.iterations,
            "Dual infeasibility / tolerance": (
                result.history["dual_infeasibility"].iloc[-1] / result.options["tolerance"]
            ),
            "Above newton": excess(result, best),
        }
        for (case, period), result, best in zip(SIX_RUNS, six, runs.solve_six("newton"), strict=True)
    ]
    note = (
        "The first iterate of `ipm-printed` that passes the tests on the gap and on primal feasibility. "
        "Rounding has not grown by then. A dual infeasibility above its tolerance has to be removed "
        "afterwards, with μ already near zero, and whether that succeeds can hang on rounding."
    )
    tolerances = {"Iteration": COUNT_RTOL, "Dual infeasibility / tolerance": COUNT_RTOL}
    return Table(
        "The printed method where its gap closes",
        pd.DataFrame(rows),
        note,
        keys=RUN_COLUMNS,
        tolerances=tolerances,
    )
