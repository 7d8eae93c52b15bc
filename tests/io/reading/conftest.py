"""A small case that uses the whole format, and ways to spoil it."""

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


class Folder:
    """A case on disk. `text` holds the clean content of each file."""

    def __init__(self, path):
        self.path = path
        self.text = {"plants.csv": PLANTS, "inflows.csv": INFLOWS, "case.toml": SETTINGS}
        path.mkdir()
        for name, text in self.text.items():
            self.write(name, text)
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
        assert _content(problem or self.load()) == _content(self.clean)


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
    ]


@pytest.fixture
def case(tmp_path):
    return Folder(tmp_path / "river")
