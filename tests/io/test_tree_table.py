"""Reading a scenario tree's table, and the columns of flows that it shares with weekly inflows."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ltgs
from ltgs.io import size_limits
from ltgs.io.tree_table import read_tree, tree_table
from ltgs.io.writing import write_csv
from ltgs.model.staging import on_tree

TREE = """\
node,parent,probability,6,7
now,,,100,150
wet,now,0.75,300,420
dry,now,0.25,50,60.5
wet2,wet,1,310,400
dry10,dry,0.6,40,45
dry9,dry,0.4,80,70
"""


def river(months=3, ids=("6", "7"), plants=None, **settings):
    """Return two plants in a cascade, whose natural flows are 100 and 150 in the first month."""
    numbers = {"capacity_mw": 300, "storage_min_hm3": 0, "storage_max_hm3": 900, "discharge_max_m3s": 400}
    table = {"id": ids, "name": ["Upper", "Lower"], "downstream": [ids[1], None]} | (plants or {})
    table = pd.DataFrame(table | numbers | {"k": 0.009, "forebay_0": 80, "tailrace_0": 0})
    dates = pd.period_range("2020-01", periods=months + 2, freq="M")
    flows = zip(table.get("gauge", ids), np.add.outer([100, 150], np.arange(months + 2)), strict=True)
    return ltgs.build(table, pd.DataFrame(dict(flows), dates), demand_mw=400, months=months, **settings)


@pytest.fixture
def read(tmp_path):
    def run(text, problem=None):
        (tmp_path / "tree.csv").write_text(text, encoding="utf-8")
        return read_tree(tmp_path / "tree.csv", problem or river())

    return run


def assert_same(tree, other, tolerance=0.0):
    assert (tree.nodes, tree.parent.tolist()) == (other.nodes, other.parent.tolist())
    np.testing.assert_allclose(tree.probability, other.probability, rtol=tolerance)
    np.testing.assert_allclose(tree.inflow_m3s, other.inflow_m3s, rtol=0, atol=1000 * tolerance)


def test_a_tree_is_read_depth_first_with_incremental_flows(read):
    tree = read(TREE)
    assert tree.nodes == ("now", "dry", "dry9", "dry10", "wet", "wet2")
    assert tree.parent.tolist() == [-1, 0, 1, 1, 0, 4]
    assert tree.inflow_m3s.tolist() == [[100, 50], [50, 10.5], [80, -10], [40, 5], [300, 120], [310, 90]]
    assert on_tree(river(), tree).stages.probability.tolist() == [1, 0.25, 0.1, 0.15, 0.75, 0.75]
    assert read(TREE, river(inflow_kind="incremental")).inflow_m3s[1].tolist() == [50, 60.5]


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("now,,", "now,,1"),
        lambda text: text.replace("now,,", "now,NA,"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(
            "node,parent,probability,6,7", "Node,PARENT,Probability,upper (m3/s),Lower"
        ),
        lambda text: "My tree\n\n" + text.replace("\n", ",a note\n"),
        lambda text: pd.read_csv(io.StringIO(text)).iloc[:, ::-1].to_csv(),
    ],
)
def test_other_ways_to_write_the_table_give_the_same_tree(read, edit):
    assert_same(read(edit(TREE)), read(TREE))


def test_the_example_of_the_manual_is_read(read):
    page = (Path(__file__).parents[2] / "docs/trees.md").read_text("utf-8")
    tree = read(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1], ltgs.load("furnas", months=3))
    assert tree.inflow_m3s[:, 0].tolist() == [610, 410, 290, 450, 900, 700]


def test_workbooks_and_frames_are_read(read, tmp_path):
    frame = pd.read_csv(io.StringIO(TREE))
    frame.to_excel(tmp_path / "tree.xlsx", index=False)
    for source in frame, frame.set_index("node"), str(tmp_path / "tree.xlsx"):
        assert_same(read_tree(source, river()), read(TREE))


def test_a_whole_number_is_one_node_however_it_is_written(read):
    frame = pd.DataFrame({"node": [0, 1, 2], "parent": [None, 0, 1], "probability": 1, 6: 10, 7: 20})
    for tree in read_tree(frame, river()), read(frame.to_csv(index=False)):
        assert (tree.nodes, tree.parent.tolist()) == (("0", "1", "2"), [-1, 0, 1])


def test_rounded_probabilities_are_scaled_to_sum_to_one(read):
    rows = "".join(f"{name},r,0.3333,1,2\n" for name in "abc")
    tree = read(f"node,parent,probability,6,7\nr,,,1,2\n{rows}", river(2))
    assert tree.probability == pytest.approx([1, 1 / 3, 1 / 3, 1 / 3], rel=1e-15)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.75", "0.7", r"row 3, column 'probability': .* node 'now' \(row 3, row 4\) sum to 0.95, not 1"),
        ("0.75", "0.7502", "row 3, .* sum to 1.0002"),
        ("0.4,", "0,", "row 7, column 'probability': it is 0; a probability must be above 0"),
        ("0.4,", "-0.4,", "row 7, column 'probability': it is -0.4"),
        ("0.4,", "40,", "row 7, column 'probability': it is 40"),
        ("0.4,", ",", "row 7, column 'probability': the cell is empty"),
        ("0.4,", "40%,", "row 7, column 'probability': '40%' is not a finite number"),
        ("now,,", "now,,0.5", "row 2, column 'probability': 0.5 is the root's"),
        ("dry,now", "dry,dry9", "row 4, column 'parent': .* its own ancestor, in the cycle 'dry', 'dry9'"),
        ("wet2,wet,", "wet2,wet2,", "row 5, column 'parent': node 'wet2' is its own ancestor"),
        ("now,,", "now,wet2,1", "row 2, .* the tree has no root"),
        ("now,,", "now,start,", "row 2, .* unknown parent 'start'.* leave the root's empty"),
        ("dry,now", "dry,", "row 4, column 'parent': .* nor has 'now' in row 2; a tree has only one root"),
        ("wet2,wet,", "wet2,Wet,", "row 5, column 'parent': unknown parent 'Wet'.* Did you mean 'wet'"),
        ("dry9", "dry10", "row 7, column 'node': node 'dry10' is repeated from row 6"),
        ("dry9", "", "row 7, column 'node': the cell is empty"),
        ("wet2,wet,1,310,400\n", "", r"row 3, .* too short: .*--months 2 would fit this branch"),
        ("80,70\n", "80,70\nx,dry9,1,5,6\n", r"row 8, .* too long: .*--months 4 would fit this branch"),
        ("6,7\n", "6,Lowr\n", "header: unknown plant 'Lowr'. Did you mean '7'"),
        ("6,7\n", "6,8\n", "header: there is no column for the flows of plant '7'"),
        ("6,7\n", "6,Upper\n", r"header: 'Upper' is a second column for plant 6 \(Upper\)"),
        ("6,7\n", "6,7 (cfs)\n", "header: .* its unit is 'cfs'"),
        ("probability", "probabilty", "header: unknown column 'probabilty'. Did you mean 'probability'"),
        ("60.5", "", "row 4, column '7': the cell is empty"),
        ("60.5", "nan", "row 4, column '7': 'nan' is not a finite number"),
        ("60.5", "1e13", "row 4, column '7': .* is too large"),
        ("60.5", "6-5", "row 4, column '7': '6-5' is not a finite number"),
    ],
)
def test_a_malformed_tree_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(ltgs.InputError, match=rf"tree\.csv, {message}"):
        read(TREE.replace(old, new))


def test_a_tree_of_another_length_names_the_months_that_fit(read):
    with pytest.raises(ltgs.InputError, match="the problem has 5 months.*--months 3 would fit the tree"):
        read(TREE, river(5))


def test_a_path_too_unlikely_to_compute_with_is_refused(read):
    rows = "r,,,1,2\na,r,1,1,2\nb,r,1e-60,1,2\na2,a,1,1,2\nb1,b,1,1,2\nb2,b,1e-60,1,2\n"
    with pytest.raises(ltgs.InputError, match=r"row 7, .* reaching node 'b2' from the root is below 1e-100"):
        read(f"node,parent,probability,6,7\n{rows}")


def test_branches_that_end_with_the_study_get_the_post_study_inflows(read):
    problem = river(post_study_months=2)
    tree = read(TREE + "wet3,wet2,1,7,8\ndry9+1,wet3,1,5,6\n", problem)
    assert tree.nodes[2:5] == ("dry9", "dry9+1'", "dry9+2") and len(set(tree.nodes)) == 12
    assert tree.inflow_m3s[[3, 4, -1]].tolist() == [[103, 50], [104, 50], [5, 1]]
    stages = on_tree(problem, tree).stages
    assert stages.month[stages.is_leaf].tolist() == [4, 4, 4]
    assert_same(read_tree(tree_table(tree, problem), problem), tree, 1e-15)


def test_the_size_limit_counts_the_post_study_nodes(read, monkeypatch):
    monkeypatch.setattr(size_limits, "TREE_NODES", 6)
    assert len(read(TREE).nodes) == 6
    with pytest.raises(ltgs.InputError, match="too large: 9 nodes, with those of the post-study months"):
        read(TREE, river(post_study_months=1))
    with pytest.raises(ltgs.InputError, match="too large: 7 nodes, and the limit is 6"):
        read(TREE + "x,dry9,1,5,6\n")


def test_a_long_chain_needs_no_recursion():
    nodes = np.arange(3000)
    frame = pd.DataFrame({"node": nodes, "parent": nodes - 1, "probability": 1, 6: nodes, 7: nodes})[::-1]
    assert read_tree(frame, river(3000)).inflow_m3s[:, 0].tolist() == nodes.tolist()


def test_plants_are_matched_by_their_gauges_before_their_ids(read):
    swapped = river(plants={"gauge": ["7", "6"]})
    assert read(TREE, swapped).inflow_m3s[0].tolist() == [150, -50]
    shared = river(plants={"gauge": ["g", "g"]})
    assert read(TREE, shared).inflow_m3s[0].tolist() == [100, 50]
    one_column = "node,parent,probability,g\na,,,5\nb,a,1,6\nc,b,1,7\n"
    assert read(one_column, shared).inflow_m3s.tolist() == [[5, 0], [6, 0], [7, 0]]


def test_the_decimal_mark_of_the_case_settles_an_ambiguous_number(read):
    text = "node;parent;probability;6;7\na;;;1,500;1,500\n"
    assert read(text, river(1, decimal=",")).inflow_m3s[0, 0] == 1.5
    assert read(text, river(1, decimal=".")).inflow_m3s[0, 0] == 1500


NAMES = st.text("ab019.-=+@,;'\"é ", min_size=1, max_size=4).filter(
    lambda name: name == " ".join(name.split()) and name[0] != "'" and not name.endswith(("0", "-"))
)
RIVERS = [
    river(4),
    river(4, inflow_kind="incremental"),
    river(4, ids=("node", "=b")),
    river(4, plants={"gauge": ["7", "6"]}),
    river(4, plants={"gauge": ["6", "6"]}),
]


@st.composite
def random_tables(draw):
    """Return the rows of a tree of four months, as (node, parent, probability, flow, flow)."""
    names = iter(draw(st.lists(NAMES, min_size=40, max_size=40, unique=True)))
    rows = level = [(next(names), "", 1.0)]
    for _ in range(3):
        weights = {row[0]: draw(st.lists(st.floats(0.01, 1), min_size=1, max_size=3)) for row in level}
        level = [(next(names), parent, w / sum(each)) for parent, each in weights.items() for w in each]
        rows = rows + level
    return [(*row, draw(st.floats(-10, 1000)), draw(st.floats(0, 1000))) for row in rows]


@given(random_tables(), st.randoms())
def test_the_order_of_the_rows_changes_nothing(rows, random):
    columns = ["node", "parent", "probability", 6, 7]
    tree = read_tree(pd.DataFrame(rows, columns=columns), RIVERS[0])
    assert_same(read_tree(pd.DataFrame(random.sample(rows, len(rows)), columns=columns), RIVERS[0]), tree)
    edges = {(tree.nodes[node], tree.nodes[parent]) for node, parent in enumerate(tree.parent) if node}
    assert edges == {row[:2] for row in rows[1:]}


@given(random_tables(), st.sampled_from(RIVERS))
def test_a_written_tree_is_read_back(tmp_path, rows, problem):
    tree = read_tree(pd.DataFrame(rows, columns=["node", "parent", "probability", 6, 7]), RIVERS[0])
    write_csv(tree_table(tree, problem), tmp_path / "tree.csv")
    assert_same(read_tree(tmp_path / "tree.csv", problem), tree, 1e-15)
