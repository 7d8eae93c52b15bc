"""What must hold of `newton`'s answer on any random system."""

import numpy as np

import ltgs
from bench.random_systems import random_tables
from ltgs.model.production import monthly_cost

TOLERANCE = 1e-4
STARTS = (4, 10)
PROPERTIES = (
    "optimal and feasible",
    "no worse than IPOPT",
    *(f"no worse than IPOPT, with starts={count}" for count in STARTS),
    "independent of the plants' order",
    "no cheaper under 5% more demand",
)


def breaches(seed: int) -> dict[str, str]:
    """Each of `PROPERTIES` that fails, or that cannot be tested, and how."""
    plants, inflows, settings = random_tables(seed)
    problem = ltgs.build(plants, inflows, **settings)
    result = ltgs.solve(problem)
    if result.status != "optimal" or result.objective is None:
        return dict.fromkeys(PROPERTIES, f"newton ended {result.status}")
    order = np.random.default_rng(seed).permutation(len(plants))
    peer = ltgs.solve(problem, "ipopt", max_iterations=500)
    comparisons = (  # ours, the other, and whether a lower cost is a breach too
        (result, peer, False),
        *((ltgs.solve(problem, starts=count), peer, False) for count in STARTS),
        (result, ltgs.solve(ltgs.build(plants.iloc[order], inflows.iloc[:, ::-1], **settings)), True),
        (result, ltgs.solve(problem.replace(demand_mw=1.05 * problem.demand_mw)), False),
    )
    scale = result.objective + 1e-6 * monthly_cost(problem.cost, problem.demand_mw).sum()
    found = {}
    for name, (ours, other, either_way) in zip(PROPERTIES[1:], comparisons, strict=True):
        # Any feasible schedule of IPOPT's is a bound, whether or not IPOPT converged.
        usable = other.feasible if other.method == "ipopt" else other.status == "optimal"
        if not usable or other.objective is None or ours.objective is None:
            found[name] = f"{other.method} ended {other.status}"
            continue
        excess = (ours.objective - other.objective) / scale
        if (abs(excess) if either_way else excess) > TOLERANCE:
            found[name] = f"the cost is off by {excess:.2g}"
    return found
