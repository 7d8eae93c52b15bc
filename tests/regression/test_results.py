"""Pinned results. After a deliberate change: `pytest tests/regression --force-regen`, and read the diff.

Another processor or BLAS rounds differently, which changes the path of a long run but not where it ends.
So objectives are held to about each method's own accuracy, and iteration counts loosely.
test_iterates.py holds the start of each path tightly.
"""

from functools import cache

import pytest

import ltgs

RUNS = [(case, period) for case in ("furnas", "grande", "brazil") for period in ("dry", "wet")]
FURNAS, LARGER = RUNS[:2], RUNS[2:]

# The runs that converge, and the relative tolerances of the objective and of the iteration count.
PINS = {
    "newton": (RUNS, 1e-6, 0.25),
    "ipopt": (RUNS, 1e-6, 0.4),
    "ipm-diagonal": (RUNS, 1e-3, 0.3),
    "ipm-full": (RUNS, 1e-3, 0.25),
    "ipm-pc": (RUNS, 1e-3, 0.6),
    "ipm-printed": (FURNAS, 1e-3, 0.25),
    "slsqp": (FURNAS, 1e-5, 0.5),
    "linprog": (RUNS, 0.25, 0.5),  # the program has many optima, and their exact costs differ
    "piecewise": (RUNS[:4], 1e-4, 0.5),  # Brazil takes long, and runs the same code as Grande
}
WET_BRAZIL = 2e-5  # it has several local optima
CONVERGING = [(method, *run) for method, (runs, *_) in PINS.items() for run in runs]


load = cache(ltgs.load)


@cache
def solved(method, case, period):
    return ltgs.solve(load(case, period), method)


def accuracy(method, case, period):
    return max(PINS[method][1], WET_BRAZIL if (case, period) == ("brazil", "wet") else 0)


@pytest.mark.parametrize(("method", "case", "period"), CONVERGING)
def test_objective_and_iterations(method, case, period, pin):
    result = solved(method, case, period)
    assert result.status == "optimal"
    figures = {
        "objective": (result.objective, accuracy(method, case, period), 0),
        "iterations": (result.iterations, PINS[method][2], 2),
    }
    if method in ("linprog", "piecewise"):
        figures["lp_objective"] = (result.details["lp_objective"], 1e-4, 0)
    else:  # so that regenerating the pins cannot accept a wrong optimum
        peer = solved("ipopt", case, period).objective
        assert result.objective == pytest.approx(peer, rel=accuracy(method, case, period))
    pin(f"{method}_{case}_{period}", **figures)


@pytest.mark.parametrize("inflow", [1, 1 + 4e-12])
@pytest.mark.parametrize(("case", "period"), LARGER)
def test_printed_method_closes_the_gap_far_from_dual_feasibility(case, period, inflow, pin):
    """Only this point is pinned. What follows it depends on rounding, and dry Grande may even converge."""
    problem = load(case, period)
    problem = problem.replace(inflow_m3s=inflow * problem.inflow_m3s)
    result = ltgs.solve(problem, "ipm-printed", stopping="gap-primal")
    dual = result.history.dual_infeasibility.iloc[-1]
    assert dual > 5 * result.options["tolerance"]
    pin(
        f"ipm-printed_{case}_{period}",
        iterations=(result.iterations, 0, 1),
        objective=(result.objective, 1e-3, 0),
        dual_infeasibility=(dual, 0.1, 0),
    )


@pytest.mark.parametrize("period", ["dry", "wet"])
@pytest.mark.parametrize(("method", "share"), [("newton", 1e-3), ("ipm-diagonal", 1e-2)])
def test_furnas_trajectories(method, share, period, pin):
    """Each quantity is held to a share of the plant's range."""
    result = solved(method, "furnas", period)
    plants = result.problem.plants
    ranges = {
        "storage_hm3": plants.storage_max_hm3 - plants.storage_min_hm3,
        "discharge_m3s": plants.discharge_max_m3s,
        "spill_m3s": plants.discharge_max_m3s,
        "generation_mw": plants.capacity_mw,
    }
    columns = {name: (result.array(name).round(3), 0, share * size.item()) for name, size in ranges.items()}
    pin(f"{method}_furnas_{period}_trajectories", **columns)
