"""The paper's three cases (Furnas, Grande and Brazil), in the three versions that the report uses.

The paper prints only part of its plant data. The rest comes from the Brazilian operator's plant registry,
hidr.dat, whose editions differ. So the cases can be loaded as shipped, rebuilt on another edition, or
perturbed at random.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import ltgs
from data import build
from ltgs.io.decoding import read_bytes
from ltgs.io.size_limits import DECK_FILE_BYTES
from ltgs.model.problem import problem_from_case
from ltgs.model.production import net_head_m
from ltgs.newave.readers.binary import read_registry

Cases = dict[str, ltgs.Problem]

CASES = tuple(build.CASES)
SEED = 0
# The largest relative error, up or down, of each uncertain input. docs/paper-notes.md gives the reasons.
# k is the generation per unit of discharge and of net head. `_redrawn` relies on the order of the entries.
ERROR_RANGES = {"k": 0.06, "net head": 0.03, "useful storage": 0.05, "incremental inflow": 0.02}


@cache
def shipped() -> Cases:
    """Return the built-in cases. Every caller gets the same dictionary, so none may change it."""
    return {case: ltgs.load(case) for case in CASES}


def on_registry(path: Path) -> Cases:
    """Rebuild the cases on the hidr.dat at `path`, keeping the paper's printed data and the shipped flows."""
    all_plants = build.plant_table(path, read_registry(path, read_bytes(path, DECK_FILE_BYTES)))
    cases = {}
    for case, problem in shipped().items():
        plants, record = build.plants_of(case, all_plants).drop(columns="gauge"), problem.case.inflow_m3s
        inflows = pd.DataFrame(record.values, record.dates.astype(str), list(problem.plants.ids))
        settings = {"start": problem.start, "months": problem.months, "demand_mw": problem.demand_mw[0]}
        try:
            cases[case] = ltgs.build(
                plants, inflows, name=problem.name, inflow_kind="incremental", **settings
            )
        except ltgs.InputError as error:
            raise ltgs.InputError(*(f"{path}: gives a faulty case: {f}" for f in error.faults)) from None
    return cases


def redrawn(cases: Cases, draw: int) -> Cases:
    """Return the cases with uniform, independent errors within `ERROR_RANGES`, for draw number `draw`.

    The errors are seeded by the draw and the plant's id, so a plant has the same errors in every case.
    """
    return {case: _redrawn(problem, draw) for case, problem in cases.items()}


def _redrawn(problem: ltgs.Problem, draw: int) -> ltgs.Problem:
    plants, record = problem.plants, problem.case.inflow_m3s
    errors = [
        np.random.default_rng([SEED, draw, int(id_)]).uniform(-1, 1, len(ERROR_RANGES)) for id_ in plants.ids
    ]
    # Each of these is an array of relative errors, one for each plant.
    k_error, head_error, useful_error, inflow_error = (np.array(errors) * list(ERROR_RANGES.values())).T
    curves, full_hm3, flow_m3s = plants.curves, plants.storage_max_hm3, plants.discharge_max_m3s
    tailrace = curves.tailrace.copy()
    # Row 0 is the constant term of the polynomial. A lower tailrace gives more net head.
    tailrace[0] -= head_error * net_head_m(curves, full_hm3, flow_m3s, flow_m3s)
    changed = replace(
        plants,
        storage_min_hm3=np.maximum(full_hm3 - (1 + useful_error) * (full_hm3 - plants.storage_min_hm3), 0),
        curves=curves._replace(k=(1 + k_error) * curves.k, tailrace=tailrace),
    )
    case = replace(
        problem.case, plants=changed, inflow_m3s=replace(record, values=(1 + inflow_error) * record.values)
    )
    return problem_from_case(case, problem.start, problem.months)
