"""The part `deck`: speed and robustness on the hydro plants of the official Brazilian system.

The user supplies a *deck*, the input files of NEWAVE, which is Brazil's official planning model. Only its
hydro plants and inflows are used, with one constant demand and the paper's quadratic cost.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import ltgs
from bench.page import publish, section
from bench.robustness import may_windows, outcome_counts
from bench.speed import CALLS, compare_with_ipopt
from ltgs.model.production import Cost
from ltgs.newave.importer import import_paper_model

DEMAND_MW = 59_000


def load(deck: Path) -> ltgs.Problem:
    """Import a NEWAVE deck as `ltgs import-newave` does, or load a case folder that was made from one."""
    if (deck / "case.toml").exists():
        return ltgs.load(deck)
    with TemporaryDirectory() as folder:
        import_paper_model(deck, Path(folder), DEMAND_MW, Cost())
        return ltgs.load(folder)


def run(out: Path, quick: bool, problem: ltgs.Problem) -> str:
    times, iterations = compare_with_ipopt(problem, 2 if quick else CALLS)
    windows = may_windows(problem)[:: 40 if quick else 1]
    loads = [
        {"demand, GW": demand_gw}
        | outcome_counts([ltgs.solve(window.replace(demand_mw=1000 * demand_gw)) for window in windows])
        for demand_gw in range(50, 101, 50 if quick else 5)
    ]
    sections = [
        f"The case is {problem.name}: {len(problem.plants)} plants, {problem.plants.is_reservoir.sum()} with "
        f"storage, over {problem.months} months from {problem.start} at {problem.demand_mw.mean():,.0f} MW.",
        section("Time", "Measured as in [speed](speed.md).", [times]),
        section("Iterations", "", iterations),
        section("Historical windows", "From each May of the record, with the default options.", loads),
    ]
    return publish(out, "deck", quick, sections)
