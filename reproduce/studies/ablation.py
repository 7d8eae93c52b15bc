"""From the method as printed to `newton`, one change at a time."""

import pandas as pd

from ltgs.experiments.variants import Setting, spelt
from reproduce.exhibit import COUNT, Table
from reproduce.runs import IPM, RUN, SIX, Runs, excess
from reproduce.studies import counts

PRINTED, SHIPPED = Setting("ipm-printed", {}), Setting(IPM, {})
SAFEGUARDS = {name: value for name, value in SHIPPED.options.items() if value != PRINTED.options[name]}
_CHANGES = [
    *SAFEGUARDS.items(),
    *{"curvature": "absolute", "hessian": "full", "start": "midpoint", "predictor_corrector": True}.items(),
]
SETTINGS = [Setting(PRINTED.method, dict(_CHANGES[:count])) for count in range(len(_CHANGES) + 1)]


def table(runs: Runs) -> Table:
    steps = [PRINTED.method, *(f"+ {name}={spelt(value)}" for name, value in _CHANGES), "newton"]
    steps[len(SAFEGUARDS)] += f" ({IPM})"
    sixes = [*runs.sixes(SETTINGS), runs.six("newton")]
    rows = [{"Step": step} | counts.row(runs, six) for step, six in zip(steps, sixes, strict=True)]
    note = (
        f"Each row keeps the changes above it. {counts.KEY_WITH_PRINTED} The last step is not one change: "
        "`newton` has the exact Hessian, no equality constraints, compiled kernels and a tighter tolerance."
    )
    return Table("From the printed method to newton", pd.DataFrame(rows), note)


def printed_table(runs: Runs) -> Table:
    (six,) = runs.sixes([Setting(PRINTED.method, {"stopping": "gap-primal"})])
    rows = [
        {
            "Case": case.title(),
            "Period": period,
            "Status": result.status,
            "Iteration": result.iterations,
            "Dual infeasibility / tolerance": dual / result.options["tolerance"],
            "Above newton": excess(result, best),
        }
        for (case, period), result, best in zip(SIX, six, runs.six("newton"), strict=True)
        for dual in [result.history["dual_infeasibility"].iloc[-1]]
    ]
    note = (
        "The first iterate of `ipm-printed` that passes the tests on the gap and on primal feasibility. "
        "Rounding has not grown by then. A dual infeasibility above its tolerance has to be removed "
        "afterwards, with μ already near zero, and whether that succeeds can hang on rounding."
    )
    held = {"Iteration": COUNT, "Dual infeasibility / tolerance": COUNT}
    return Table("The printed method where its gap closes", pd.DataFrame(rows), note, keys=RUN, held=held)
