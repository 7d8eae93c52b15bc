"""The cases on a plant registry that these tests write, and under seeded random errors."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from inewave.newave import Hidr
from typer.testing import CliRunner

import ltgs
from reproduce import input_cases
from reproduce.__main__ import app

DATA = Path(__file__).parents[2] / "data"
PLANTS = pd.read_csv(DATA / "cases/brazil/plants.csv")


def write_registry(path, plants):
    registry = Hidr.read(bytes(320 * 792))
    codes = pd.read_csv(DATA / "plant_map.csv", index_col="paper_number")["registry_code"]
    columns = {
        "nome_usina": plants["name"],
        "volume_minimo": plants["storage_min_hm3"],
        "volume_maximo": plants["storage_max_hm3"],
        "produtibilidade_especifica": plants["k"],
        "numero_polinomios_jusante": 1,
        "perdas": plants["head_loss_m"].where(plants["head_loss_m"] != 0, 100 * plants["head_loss_fraction"]),
        "tipo_perda": np.where(plants["head_loss_m"] != 0, 2, 1),
        **{f"a{power}_volume_cota": plants[f"forebay_{power}"] for power in range(5)},
        **{f"a{power}_jusante_1": plants[f"tailrace_{power}"] for power in range(5)},
    }
    for name, values in pd.DataFrame(columns).items():
        registry.cadastro.loc[codes[plants["id"]].to_numpy(), name] = values.to_numpy()
    registry.write(str(path))
    return path


def reproduce(registry, out):
    arguments = ["beyond-cap", "--jobs", "1", "--registry", str(registry), "--out", str(out)]
    return CliRunner().invoke(app, arguments)


def test_the_command_solves_every_case_on_the_registry(tmp_path):
    registry = write_registry(tmp_path / "any name", PLANTS.assign(k=PLANTS.k / 2))
    assert reproduce(registry, tmp_path).exit_code == 0
    costs = pd.read_csv(tmp_path / "tables/beyond-cap.csv", index_col=[0, 1])["Cost"]
    # Halving the productivity gives a quarter of the cost of doubling the load, since the cost is quadratic.
    for case, problem in input_cases.shipped().items():
        doubled = ltgs.solve(problem.window("1980-05").replace(demand_mw=2 * problem.demand_mw)).objective
        assert costs[case.title(), "wet"] == pytest.approx(doubled / 4, rel=1e-6)


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: None, "cannot be read"),
        (lambda path: path.mkdir(), "cannot be read"),
        (lambda path: path.write_text("plants"), "not a plant registry"),
        (lambda path: write_registry(path, PLANTS.query("id != 14")), "6 (FURNAS)"),
        (lambda path: write_registry(path, PLANTS.assign(k=-PLANTS.k)), "faulty case"),
    ],
)
def test_a_bad_registry_is_named_and_nothing_is_written(tmp_path, write, cause):
    write(path := tmp_path / "hidr.dat")
    result = reproduce(path, tmp_path / "out")
    assert result.exit_code == 2
    assert f"{path}: " in result.output
    assert cause in result.output
    assert not (tmp_path / "out").exists()


def test_draws_repeat_and_move_a_plant_alike_in_every_case():
    cases = input_cases.shipped()
    first, again, second = (input_cases.redrawn(cases, draw) for draw in (0, 0, 1))
    k = first["brazil"].plants.curves.k
    assert np.array_equal(k, again["brazil"].plants.curves.k)
    assert (k != second["brazil"].plants.curves.k).all()
    assert k[first["brazil"].plants.ids.index("14")] == first["furnas"].plants.curves.k[0]


def test_draws_fill_their_stated_ranges_and_keep_what_the_paper_prints():
    def figures(problem):
        plants, every = problem.plants, np.ones((problem.months, 1))
        flow = every * plants.discharge_max_m3s
        power = problem.generation_mw(every * plants.storage_max_hm3, flow, 0 * flow)[0]
        return {
            "k": plants.curves.k,
            "net head": power / plants.curves.k,
            "useful storage": (plants.storage_max_hm3 - plants.storage_min_hm3)[plants.is_reservoir],
            "incremental inflow": (sums := problem.inflow_m3s.sum(axis=0))[sums != 0],
        }

    before = ltgs.load("brazil")
    after = input_cases.redrawn({"brazil": before}, 0)["brazil"]
    for name, limit in input_cases.ERROR_RANGES.items():
        assert 0.8 * limit < np.abs(figures(after)[name] / figures(before)[name] - 1).max() < 1.02 * limit
    for name in ("capacity_mw", "storage_max_hm3", "discharge_max_m3s"):
        assert np.array_equal(getattr(after.plants, name), getattr(before.plants, name))
