"""Tables with a few key columns and a column of flows for each plant, such as those of weeks and of trees.

The flows are of the case's `inflow_kind`. A natural flow includes the flows of all the plants upstream, and
an incremental flow does not. A fault is an error in the user's input.
"""

import os
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.paths import user_path
from ltgs.io.spelling import spelling_key
from ltgs.io.tables import Column, Items, RowSchema, RowTable, TotalsRow, read_table
from ltgs.model.problem import Problem
from ltgs.model.production import Array


def read_flow_columns(
    source: Any,
    problem: Problem,
    name: str,
    keys: Sequence[Column],
    faults: Faults,
    max_rows: int,
    row_noun: str = "rows",
) -> tuple[RowTable, Array]:
    """Return the table, and its incremental flows in the shape (rows, plants).

    `source` is the path of a CSV or .xlsx file, or a DataFrame, which messages call `name`. Faults in the
    header raise `InputError`. Faults in cells are added to `faults`, so that the caller can check the `keys`
    too before it calls `faults.raise_any()`.
    """
    plants, case = problem.plants, problem.case
    if isinstance(source, str | os.PathLike):
        source = user_path(name, source)
    elif not hasattr(source, "columns"):
        raise InputError(f"{name}: expected a file's path or a DataFrame, not {type(source).__name__}")
    items = Items("plant", plants.ids, plants.names, plants.gauges)
    schema = RowSchema(name, keys, TotalsRow((), (), ()), max_rows, row_noun, flows_of=items)
    table = None
    with faults.caught():
        table = read_table(source, schema, faults, case.decimal)
    if table is None or not table.header_is_valid:
        faults.raise_any()
    assert table is not None
    flows = table.flows_m3s
    return table, np.ascontiguousarray(plants.incremental(flows)) if case.inflow_kind == "natural" else flows


def flow_columns(problem: Problem, inflow_m3s: Array, keys: Collection[str]) -> dict[str, Array]:
    """Return {heading: flows}, which `read_flow_columns` reads back as these incremental flows.

    The headings are the plants' gauges or ids. If plants share a gauge, all are ids, since their flows may
    differ here. A heading that is also one of the `keys` gets a unit, which tells the two apart.
    """
    plants = problem.plants
    labels = [gauge or id_ for gauge, id_ in zip(plants.gauges or plants.ids, plants.ids, strict=True)]
    if len(set(map(spelling_key, labels))) < len(plants):
        labels = list(plants.ids)
    headings = [f"{label} (m3/s)" if spelling_key(label) in keys else label for label in labels]
    flows = plants.natural(inflow_m3s) if problem.case.inflow_kind == "natural" else inflow_m3s
    return dict(zip(headings, flows.T, strict=True))
