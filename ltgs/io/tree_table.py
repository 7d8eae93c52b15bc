"""The table of a scenario tree: `node`, `parent`, `probability`, and a column of flows for each plant.

A node is one month. The root, which has no parent, is the first month, and a leaf is a node without children.
A probability is conditional on the parent. A fault is an error in the user's input. See docs/trees.md.
"""

import math
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from ltgs.errors import listed
from ltgs.io import size_limits
from ltgs.io.faults import Faults, quoted
from ltgs.io.flow_columns import flow_columns, read_flow_columns
from ltgs.io.spelling import spelling_key, unescape_formula
from ltgs.io.tables import Column, RowTable
from ltgs.model.post_study import describe_horizon
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.staging import ScenarioTree

if TYPE_CHECKING:
    import pandas as pd

SUM_TOLERANCE = 1e-4  # how far from 1 the probabilities of a node's children may sum
LEAST_PROBABILITY = 1e-100  # of reaching a node from the root
_KEYS = (
    Column("node", "text", required=True),
    Column("parent", "text", required=True),
    Column("probability", "number", required=True),
)
_NO_PARENT = ("0", "-1", "-", "na", "n/a", "nan", "none", "null")  # what programs write for the root's parent


def read_tree(source: Any, problem: Problem) -> ScenarioTree:
    """Return the tree in a file or a DataFrame. It is the same for any order of the rows.

    Each group of checks needs the one before it to have passed. `InputError` has all the faults of a group.
    """
    faults = Faults()
    table, inflow = read_flow_columns(source, problem, "tree", _KEYS, faults, size_limits.TREE_NODES, "nodes")
    names = _node_names(table, "node")
    parent = _parent_rows(table, names)
    faults.raise_any()

    children: list[list[int]] = [[] for _ in range(len(names) + 1)]  # the last list, at -1, holds the root
    for row in sorted(range(len(names)), key=lambda row: _sort_key(names[row])):
        children[parent[row]].append(row)
    month = _months_depth_first(children)
    _check_cycles(table, names, parent, set(month))
    probability = _probabilities(table, names, children)
    faults.raise_any()

    _check_path_probabilities(table, names, parent, probability, list(month))
    leaves = {row: month[row] + 1 for row in range(len(names)) if not children[row]}
    _check_lengths(table, names, leaves, problem)
    faults.raise_any()

    nodes: list[tuple[str, int, float, Array]] = []
    position, taken = {-1: -1}, set(names)
    for row in month:
        position[row] = len(nodes)
        nodes.append((names[row], position[parent[row]], probability[row], inflow[row]))
        # A branch that ends with the study continues with the problem's own post-study inflows.
        for later in range(leaves.get(row, problem.months), problem.months):
            name = _unused_name(f"{names[row]}+{later - month[row]}", taken)
            nodes.append((name, len(nodes) - 1, 1.0, problem.inflow_m3s[later]))
    all_names, *arrays = zip(*nodes, strict=True)
    return ScenarioTree(all_names, *map(np.array, arrays))


def tree_table(tree: ScenarioTree, problem: Problem) -> "pd.DataFrame":
    """Return the table that `read_tree` reads back as this tree."""
    import pandas as pd

    parents = ["", *(tree.nodes[parent] for parent in tree.parent[1:].tolist())]
    keys = {"node": tree.nodes, "parent": parents, "probability": tree.probability}
    return pd.DataFrame(keys | flow_columns(problem, tree.inflow_m3s, keys))


def _node_names(table: RowTable, column: str) -> list[str]:
    """Return the column's texts. A whole number loses its `.0`, which pandas adds in a column with a gap."""
    return [re.sub(r"^(-?[0-9]+)[.,]00?$", r"\1", unescape_formula(text)) for text in table.texts(column)]


def _sort_key(name: str) -> tuple[list[str], str]:
    """Return a key that orders names alphabetically, but their numbers by value: `b2` is before `b10`."""
    parts = re.split("([0-9]+)", name)
    parts[1::2] = [f"{len(digits):09}{digits}" for digits in parts[1::2]]
    return parts, name


def _parent_rows(table: RowTable, names: list[str]) -> list[int]:
    """Return each row's parent, or -1. Report bad names, unknown parents, and any root but the first."""
    row_of: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            table.fault(row, "node", "the cell is empty; every node needs a name")
        elif row_of.setdefault(name, row) != row:
            table.fault(row, "node", f"node {quoted(name)} is repeated from {table.row_name(row_of[name])}")
    parents = _node_names(table, "parent")
    if all(parents):
        parents = ["" if name.lower() in _NO_PARENT and name not in row_of else name for name in parents]
    roots = [row for row, name in enumerate(parents) if not name]
    for row in roots[1:]:
        first = f"{quoted(names[roots[0]])} in {table.row_name(roots[0])}"
        cause = f"node {quoted(names[row])} has no parent, and nor has {first}; a tree has only one root"
        table.fault(row, "parent", cause)
    unknown = [row for row, name in enumerate(parents) if name and name not in row_of]
    similar = {spelling_key(name): name for name in row_of} if unknown else {}
    for row in unknown:
        meant = similar.get(spelling_key(parents[row]))
        hint = f". Did you mean {quoted(meant)}?" if meant else "" if roots else "; leave the root's empty"
        table.fault(row, "parent", f"unknown parent {quoted(parents[row])}: no node has that name{hint}")
    return [row_of.get(name, -1) for name in parents]


def _months_depth_first(children: list[list[int]]) -> dict[int, int]:
    """Return {row: its month, counted from 0} for the root and its descendants, in depth-first order."""
    month, stack = {}, [(root, 0) for root in children[-1]]
    while stack:
        row, depth = stack.pop()
        month[row] = depth
        stack.extend((child, depth + 1) for child in reversed(children[row]))
    return month


def _check_cycles(table: RowTable, names: list[str], parent: list[int], visited: set[int]) -> None:
    """Report each cycle once. `visited` has the root's descendants; any other row leads up to a cycle."""
    hint = "" if visited else "; the tree has no root, which is the one node whose parent is empty"
    for start in range(len(names)):
        path, row = [], start
        while row not in visited:
            visited.add(row)
            path.append(row)
            row = parent[row]
        if row in path:
            cycle = listed(quoted(names[member]) for member in path[path.index(row) :])
            cause = f"node {quoted(names[row])} is its own ancestor, in the cycle {cycle}{hint}"
            table.fault(row, "parent", cause)


def _probabilities(table: RowTable, names: list[str], children: list[list[int]]) -> list[float]:
    """Return each row's probability, scaled so that those of a node's children sum to 1."""
    given = table.numbers["probability"].tolist()
    for root in children[-1]:
        if abs(given[root] - 1) > SUM_TOLERANCE:  # False for the NaN of an empty cell
            table.fault(root, "probability", f"{given[root]:g} is the root's; it must be 1 or empty")
        given[root] = 1.0
    for parent, rows in enumerate(children[:-1]):
        invalid = [row for row in rows if not 0 < given[row] <= 1 + SUM_TOLERANCE]
        for row in invalid:
            found = "the cell is empty" if math.isnan(given[row]) else f"it is {given[row]:g}"
            table.fault(row, "probability", f"{found}; a probability must be above 0 and at most 1")
        total = math.fsum(given[row] for row in rows)
        if rows and not invalid and abs(total - 1) > SUM_TOLERANCE * (1 + 1e-9):  # 0.9999 passes
            places = listed(map(table.row_name, sorted(rows)))
            cause = (
                f"the probabilities of the children of node {quoted(names[parent])} ({places}) sum to "
                f"{total:.7g}, not 1; each is conditional on the parent"
            )
            table.fault(min(rows), "probability", cause)
        elif not invalid:
            for row in rows:
                given[row] /= total
    return given


def _check_path_probabilities(
    table: RowTable, names: list[str], parent: list[int], probability: list[float], order: list[int]
) -> None:
    """Report the first node of each path that is too unlikely. In `order`, parents come before children."""
    reach = {-1: 1.0}
    for row in order:
        reach[row] = reach[parent[row]] * probability[row]
        if reach[row] < LEAST_PROBABILITY <= reach[parent[row]]:
            cause = (
                f"the probability of reaching node {quoted(names[row])} from the root is below "
                f"{LEAST_PROBABILITY:g}, which is too small to compute with; leave that branch out"
            )
            table.fault(row, "probability", cause)


def _check_lengths(table: RowTable, names: list[str], leaves: dict[int, int], problem: Problem) -> None:
    """Report the branches that end with neither the study nor the horizon. `leaves` is {row: its months}."""
    lengths = set(leaves.values())
    for row, length in leaves.items():
        if length not in (problem.study_months, problem.months):
            fit = f"--months {length} would fit " + ("the tree" if len(lengths) == 1 else "this branch")
            cause = (
                f"the branch that ends at node {quoted(names[row])} is too "
                f"{'short' if length < problem.months else 'long'}: it ends in month {length}, and the "
                f"problem has {describe_horizon(problem)}; every leaf must be in the last month ({fit})"
            )
            table.fault(row, "node", cause)
    if lengths <= {problem.study_months, problem.months}:
        count = len(names) + sum(problem.months - length for length in leaves.values())
        what = "nodes, with those of the post-study months"
        size_limits.enforce(table.source, count, size_limits.TREE_NODES, what)


def _unused_name(name: str, taken: set[str]) -> str:
    """Return the name, with primes added until it is not among those `taken`, and add it to them."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name
