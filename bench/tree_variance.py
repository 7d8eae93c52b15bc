"""A section of the part `trees`: how much the variance reduction of drawn scenario trees gains.

Plain Monte Carlo is the same code with independent normal shocks.
"""

from unittest.mock import patch

import numpy as np
import pandas as pd

import ltgs
from bench.page import section
from ltgs.hedging.shortfalls import with_priced_shortfalls
from ltgs.model.production import Array
from ltgs.model.staging import on_tree
from ltgs.model.stored_energy import mean_productivity
from ltgs.operation.tree_sampling import TreeSampler
from ltgs.solvers.checked_run import run_and_check
from ltgs.solvers.registry import find_method

MONTHS, BRANCHES = 36, (12,)
QUANTITIES = ("mean inflow energy", "expected cost", "first month's generation")


def plain_shocks(groups: int, count: int, directions: Array, random: np.random.Generator) -> Array:
    return random.standard_normal((groups, count, directions.shape[1]))


def measure(problem: ltgs.Problem, seeds: range) -> Array:
    """Return the `QUANTITIES` of the tree of each seed, in the shape (seeds, quantities)."""
    sampler, newton, rows = TreeSampler(problem), find_method("newton"), []
    for seed in seeds:
        tree = with_priced_shortfalls(on_tree(problem, sampler.draw(problem, BRANCHES, seed)))
        solution, evaluation = run_and_check(newton, tree, newton.defaults)
        if solution.status != "optimal" or evaluation is None:
            raise RuntimeError(f"{problem.name}, seed {seed}: {solution.status}. {solution.message}")
        energy = tree.stage_structure.probability @ tree.natural_inflow_m3s @ mean_productivity(tree.plants)
        rows.append([energy, evaluation.objective, evaluation.generation_mw[0].sum()])
    return np.array(rows)


def compare(case: str, trees: int) -> pd.DataFrame:
    problem = ltgs.load(case, months=MONTHS)
    ours = measure(problem, range(trees))
    with patch("ltgs.operation.model_branches.stratified_shocks", plain_shocks):
        plain = measure(problem, range(trees, 2 * trees))
    percent, variance, plain_variance = 100 / plain.mean(0), ours.var(0, ddof=1), plain.var(0, ddof=1)
    shift = percent * (ours.mean(0) - plain.mean(0))
    error = 2 * percent * np.sqrt((variance + plain_variance) / trees)
    columns = {
        "case": case,
        "quantity": QUANTITIES,
        "plain, %": [f"{value:.2f}" for value in percent * np.sqrt(plain_variance)],
        "ours, %": [f"{value:.2f}" for value in percent * np.sqrt(variance)],
        "variance ratio": [f"{value:.1f}" for value in plain_variance / variance],
        "shift, %": [f"{value:+.2f} ± {margin:.2f}" for value, margin in zip(shift, error, strict=True)],
    }
    return pd.DataFrame(columns)


def variance_section(quick: bool) -> str:
    cases, trees = (("furnas",), 3) if quick else (("furnas", "grande", "brazil"), 200)
    method = (
        f"For each case, {trees} trees of {BRANCHES[0]} branches over {MONTHS} months of the dry period, and "
        f"{trees} more with independent shocks (plain Monte Carlo), each solved by `newton`. The "
        "percentages are standard deviations between trees, as a share of the mean. The shift is our mean "
        "less the plain one, with two standard errors."
    )
    rows = pd.concat(compare(case, trees) for case in cases).to_dict("records")
    return section("Variance reduction", method, rows)
