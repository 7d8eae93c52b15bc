"""Tables of scenario trees for the tests, written without the package's own code for trees."""

import numpy as np
import pandas as pd


def fan(problem, branches):
    """Return a tree with one split. `branches` is {name: (probability, factor on the problem's inflows)}."""
    flows = problem.natural_inflow_m3s
    rows = [("root", "", 1.0, *flows[0])]
    for name, (probability, factor) in branches.items():
        for t in range(1, problem.months):
            link = ("root", probability) if t == 1 else (f"{name}{t - 1}", 1.0)
            rows.append((f"{name}{t}", *link, *(factor * flows[t])))
    return _table(problem, rows)


def random_tree(problem, seed):
    """Return a tree that splits in random months, with unequal probabilities and flows from 0.7 to 1.4."""
    rng, flows = np.random.default_rng(seed), problem.natural_inflow_m3s
    rows, ends = [("root", "", 1.0, *flows[0])], ["root"]
    for t in range(1, problem.months):
        parents, ends = ends, []
        for parent in parents:
            splits = t == 1 or (len(parents) < 5 and rng.random() < 0.2)
            for probability in rng.dirichlet(np.full(rng.integers(2, 4) if splits else 1, 3)):
                ends.append(f"n{len(rows)}")
                rows.append((ends[-1], parent, probability, *(rng.uniform(0.7, 1.4) * flows[t])))
    return _table(problem, rows)


def _table(problem, rows):
    table = pd.DataFrame(rows, columns=["node", "parent", "probability", *problem.plants.ids])
    if problem.case.inflow_kind == "incremental":
        ids = list(problem.plants.ids)
        table[ids] = problem.plants.incremental(table[ids].to_numpy())
    return table
