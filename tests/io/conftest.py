"""Two small cases on disk for tests to edit: `case` uses all of format 1, and `system` all of format 2."""

import numpy as np
import pytest

import ltgs

PLANTS = """\
id,name,downstream,capacity_mw,storage_min_hm3,storage_max_hm3,discharge_max_m3s,k,forebay_0,forebay_1,\
tailrace_0,tailrace_1,tailrace_2,tailrace_max_flow_m3s,discharge_min_m3s,head_loss_m,head_loss_fraction,\
head_loss_quadratic,initial_storage,final_storage
3,Foz,0,300,50,50,600,0.009,260,,200,0.004,-2e-06,,,,0.02,,,
1,São Simão,Açude,350,500,2500.5,400,0.0088,480,0.01,400,0.002,,350,40,1.5,,1e-05,0.9,0.3
Açude,Açude,3,0,100,900,0,0,350,0.005,300,,,,,,,,,
4,Água Fria,3,80,20,420,150,0.0085,330.125,0.02,270,,,,10,,,,,0
"""
FLOWS = [
    (310, 20, 90, 35),
    (0, 0, 0, 0),
    (120.5, 5, 30, -4),
    (1450, 60, 400, 80),
    (260, 15, 70, 20),
    (90, 0, 25, 5),
]
MONTHS = ["1951-11", "1951-12", "1952-01", "1952-02", "1952-03", "1952-04"]
INFLOWS = "month,1,Açude,4,3\n" + "".join(
    f"{month},{','.join(map(str, flows))}\n" for month, flows in zip(MONTHS, FLOWS, strict=True)
)
SETTINGS = """\
format = 1
name = "Paraná"
inflow_kind = "incremental"
start = "1951-11"
months = 6
demand_mw = [800, 150, 750, 700, 1, 1, 1, 1, 1, 1, 650, 720]
initial_storage = 0.5
final_storage = 0.25
calendar_months = true

[cost]
quadratic = 0.03
linear = 12.5
"""
FORMAT_1 = {"plants.csv": PLANTS, "inflows.csv": INFLOWS, "case.toml": SETTINGS}

ADDED_COLUMNS = ("area,release_min_m3s", "Sul,12.5", "Sertão,", "Sertão,0", "Sul,")
FORMAT_2 = {
    "plants.csv": "".join(f"{a},{b}\n" for a, b in zip(PLANTS.splitlines(), ADDED_COLUMNS, strict=True)),
    "inflows.csv": INFLOWS,
    "demand.csv": """\
month,Sul,Sertão,Hub
2030-11,500,150.5,0
2030-12,520,160,0
2031-01,540,170,0
2031-02,1450,180,0
2031-03,500,190,0
2031-04,480,200,0
""",
    "limits.csv": """\
plant,month,storage_min_hm3,storage_max_hm3,discharge_min_m3s,discharge_max_m3s,release_min_m3s,capacity_mw
1,,,2400.5,,,,
1,1,600,2000,,,,
1,2031-01,,1900,,,,
Açude,2,,,,,30,
3,2031-03,,,5,300,0,150
3,2030-12,,,,,,200
""",
    "thermal.csv": """\
id,name,area,month,cost_per_mwh,generation_min_mw,generation_max_mw
coal,Carvão,Sul,,80.5,20,300
coal,,,2031-02,,0,0
7,,Sertão,12,200,,100
7,,Sertão,2031-03,250,,120
""",
    "links.csv": """\
from,to,month,capacity_mw
Sul,Hub,,100.5
Hub,Sertão,,90
Hub,Sertão,4,10
Sertão,Sul,2030-12,50
""",
    "case.toml": """\
format = 2
name = "Paraná"
inflow_kind = "incremental"
start = "2030-11"
months = 6
inflow_start = "1951-11"
demand_mw = "demand.csv"
limits = "limits.csv"
thermal = "thermal.csv"
links = "links.csv"
cap_generation = true
final_storage = 0.25

[cost]
deficit_per_mwh = 900
discount_rate = 0.1
release_shortfall_per_hm3 = 5e4
""",
}


class Folder:
    """A case on disk. `text` holds each file's original content, and `clean` the original problem."""

    def __init__(self, path, text):
        self.path = path
        self.text = text
        path.mkdir()
        for name, content in text.items():
            self.write(name, content)
        self.clean = self.load()

    def write(self, name, content):
        (self.path / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def edit(self, name, old, new):
        text = (self.path / name).read_text("utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def load(self, **window):
        return ltgs.load(self.path, **window)

    def faults(self, **window):
        with pytest.raises(ltgs.InputError) as caught:
            self.load(**window)
        return caught.value.faults

    def assert_unchanged(self, problem=None):
        np.testing.assert_equal(_content(problem or self.load()), _content(self.clean))


def _content(problem):
    plants = problem.plants
    arrays = [
        *(plants.downstream, plants.capacity_mw, plants.storage_min_hm3, plants.storage_max_hm3),
        *(plants.discharge_min_m3s, plants.discharge_max_m3s, *plants.curves),
        *(problem.inflow_m3s, problem.demand_mw, problem.hm3_per_m3s),
        *(problem.initial_storage_hm3, problem.final_storage_hm3),
    ]
    return [
        problem.name,
        problem.start,
        problem.cost,
        plants.ids,
        plants.names,
        *(a.tolist() for a in arrays),
        *(problem.inflow_start, problem.cap_generation, problem.limits),
        *(problem.discount_rate, problem.release_shortfall_per_hm3, problem.grid and vars(problem.grid)),
    ]


@pytest.fixture
def case(tmp_path):
    return Folder(tmp_path / "river", FORMAT_1)


@pytest.fixture
def system(tmp_path):
    return Folder(tmp_path / "system", FORMAT_2)
