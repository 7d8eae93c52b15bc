"""The claims about the three cases: their size, their two periods, and the shape and cost of the optima."""

from collections.abc import Iterator

import numpy as np

from reproduce import published
from reproduce.claims.furnas import SAME_SHAPE
from reproduce.claims.verdict import SIZE_FACTOR, Claim, same_size
from reproduce.number_formats import as_list
from reproduce.solver_runs import CASES, Runs, cost
from reproduce.studies import periods


def claims(runs: Runs) -> Iterator[Claim]:
    yield _dimensions(runs)
    yield _extremes(runs)
    yield _resemblance(runs)
    paper, ours = published.method("IPM")["objective"], list(map(cost, runs.solve_six(runs.nonlinear)))
    yield Claim(
        "The optimal costs are those of Tables 6-8 (size)",
        "Tables 6-8",
        as_list(paper),
        as_list(ours),
        f"Each within a factor of {SIZE_FACTOR:g}, with the cost (13) as printed",
        same_size(ours, paper),
    )


def _dimensions(runs: Runs) -> Claim:
    # Each plant and month has three variables (storage, discharge and spill) and one water balance.
    plant_months = np.array([runs.problem(case).inflow_m3s.size for case in CASES])
    ours = np.c_[3 * plant_months, plant_months]
    paper = published.DIMENSIONS[["variables", "equalities"]].to_numpy()
    paper_text, our_text = ("; ".join(f"{n:,} by {m:,}" for n, m in sizes) for sizes in (paper, ours))
    return Claim(
        "The cases have the variables and equalities of Table 5",
        "Table 5",
        paper_text,
        our_text,
        "Each count equal",
        list((ours == paper).flat),
    )


def _extremes(runs: Runs) -> Claim:
    ranks = periods.table(runs).frame["Rank, to 2007"]
    return Claim(
        "1952-57 is the driest period on record and 1980-85 the wettest",
        "5.1",
        "rank 1",
        f"ranks {as_list(ranks)}",
        "Each ranks first by the case's inflow energy, among May-to-April five-year windows of 1931-2007",
        list(ranks == 1),
    )


def _resemblance(runs: Runs) -> Claim:
    hydro = [result.array("generation_mw").sum(axis=1) for result in runs.solve_six(runs.nonlinear)]
    furnas, larger = hydro[:2], hydro[2:]  # in both lists, dry and wet alternate
    correlations = [np.corrcoef(curve, furnas[k % 2])[0, 1] for k, curve in enumerate(larger)]
    return Claim(
        "The generation of Grande and Brazil resembles that of Furnas",
        "5.1, Figures 8-11",
        "in words",
        f"correlation with Furnas, for Grande and Brazil, each dry then wet: {as_list(correlations, '.2f')}",
        f"In each run, monthly generation has a correlation of {SAME_SHAPE:g} or more with that of Furnas",
        [correlation >= SAME_SHAPE for correlation in correlations],
    )
