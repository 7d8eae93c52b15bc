from dataclasses import replace

import ltgs
from ltgs.experiments.fingerprint import fingerprint
from ltgs.model.grid import GRID_ARRAYS

EXAMPLE = ltgs.load("grande-thermal", months=12)
GRANDE = ltgs.load("grande", months=24)


def test_the_fingerprint_of_format_1_is_that_of_earlier_releases():
    assert fingerprint(GRANDE) == "ea458fe3c551fe85f8611197fcc164d3726a47e874fd94010469728ea95f5e35"


def test_whatever_format_2_adds_changes_the_fingerprint():
    grid = EXAMPLE.grid
    changes = [{"inflow_start": "1952-05"}, {"cap_generation": True}, {"discount_rate": 1.0}]
    changes += [{"release_shortfall_per_hm3": price} for price in (0.0, 1.0)]
    changes += [{"limits": {name: GRANDE.bounds[k]}} for k, name in enumerate(GRANDE.bounds._fields)]
    problems = [GRANDE, EXAMPLE, *(GRANDE.replace(**change) for change in changes)]
    grids = [replace(grid, **{name: getattr(grid, name) + 1}) for name in (*GRID_ARRAYS, "deficit_per_mwh")]
    problems += [replace(EXAMPLE, grid=other) for other in grids]
    assert len(set(map(fingerprint, problems))) == len(problems)
    assert fingerprint(EXAMPLE) == fingerprint(ltgs.load("grande-thermal", months=12).replace())
