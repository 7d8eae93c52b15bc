"""The importer, on small decks written here."""

import numpy as np
import pandas as pd
import pytest
from inewave.newave import Hidr
from inewave.newave.modelos.hidr import RegistroUHEHidr

import ltgs
from ltgs.io.newave.importer import import_deck

# code, name, gauge, downstream, state
PLANTS = [
    (1, "TRÊS", 1, 0, "EX"),  # cut at a border, and continued by its twin
    (9, "FICT.TRES", 1, 2, "EX"),
    (2, "MIDDLE", 2, 3, "EE"),
    (3, "PLANNED", 3, 4, "NE"),
    (4, "COMPOSITE", 4, 0, "EX"),
]


def write_deck(folder, plants=PLANTS, slots=320, record_bytes=792):
    folder.mkdir()
    registry = Hidr.read(bytes(slots * record_bytes))
    table = registry.cadastro
    for code, name, *_ in PLANTS:
        values = {
            "nome_usina": name.replace("Ê", "E"),
            "posto": 300,  # all zero
            "volume_minimo": 100.0,
            "volume_maximo": 900.0,
            "a0_volume_cota": 150.0,
            "a1_volume_cota": 0.01,
            "numero_conjuntos_maquinas": 1,
            "potencia_nominal_conjunto_1": 25.0,
            "vazao_nominal_conjunto_1": 50,
            "produtibilidade_especifica": 0.009,
            "numero_polinomios_jusante": 2,
            "a0_jusante_1": 90.0,
            "a0_jusante_2": 100.0,
            "perdas": 2.0,
            "tipo_perda": 1 if code == 1 else 2,
            "tipo_regulacao": "M" if code == 1 else "D",
        }
        for column, value in values.items():
            table.loc[code, column] = value
    for register in registry.data.of_type(RegistroUHEHidr):  # inewave does not write these from the table
        register.numero_maquinas_conjunto = [2, 0, 0, 0, 0]
    registry.write(str(folder / "HIDR.DAT"))
    flows = np.zeros((72, slots), "<i4")
    flows[:63, :4] = np.outer(40 + 5 * (np.arange(63) % 12), [1, 2, 3, 4])  # the last year is unfinished
    flows.tofile(folder / "Vazoes.dat")
    rows = [
        f" {code:4} {name:12} {gauge:4}  {below:4}    1   0.00   {state}      0     1931     1935"
        for code, name, gauge, below, state in plants
    ]
    (folder / "confhd.dat").write_bytes("\r\n".join([" NUM", " XXXX", *rows, ""]).encode("latin-1"))
    return folder


@pytest.mark.parametrize(("slots", "record_bytes"), [(320, 792), (600, 832)])
def test_a_deck_becomes_a_case_that_solves(tmp_path, cli, slots, record_bytes):
    deck = write_deck(tmp_path / "deck", slots=slots, record_bytes=record_bytes)
    done = cli("import-newave", deck, "case", "--demand", 200)
    assert done.returncode == 0, done.stderr
    assert "9 FICT.TRES" in done.stdout
    assert "3 PLANNED" in done.stdout
    plants = pd.read_csv(tmp_path / "case" / "plants.csv", index_col="id")
    assert plants["downstream"].to_dict() == {1: 2, 2: 4, 4: 0}
    shown = [
        "name",
        "capacity_mw",
        "discharge_max_m3s",
        "storage_min_hm3",
        "tailrace_0",
        "head_loss_fraction",
    ]
    assert plants.loc[1, shown].tolist() == ["TRÊS", 50, 100, 100, 100, 0.02]
    assert plants.loc[2, ["storage_min_hm3", "head_loss_m"]].tolist() == [900, 2]
    assert pd.read_csv(tmp_path / "case" / "inflows.csv").iloc[-1].tolist() == ["1936-03", 50, 100, 200]
    problem = ltgs.load(tmp_path / "case", months=48)
    assert set(problem.demand_mw) == {200}
    assert ltgs.solve(problem).objective == pytest.approx(ltgs.solve(problem, "ipopt").objective, rel=1e-6)


@pytest.mark.parametrize("name", ["HIDR.DAT", "Vazoes.dat"])
def test_a_truncated_file_is_named_and_nothing_is_written(tmp_path, name):
    deck = write_deck(tmp_path / "deck", slots=600)
    (deck / name).write_bytes((deck / name).read_bytes()[: 1280 * 100])
    with pytest.raises(ltgs.InputError, match=f"{name}: is truncated"):
        import_deck(deck, tmp_path / "case", None, (0.04, 0))
    assert not (tmp_path / "case").exists()


@pytest.mark.parametrize(
    ("plants", "fault"),
    [
        ([(1, "A", 1, 7, "EX")], "line 3: JUS names plant 7"),
        ([(1, "A", 1, 0, "EX"), (1, "B", 2, 0, "EX")], "line 4: NUM repeats"),
        ([(1, "A", 999, 0, "EX")], "line 3: gauge 999"),
        ([(1, "A", "x", 0, "EX")], "line 3: POSTO is not a number"),
        ([(77, "A", 1, 0, "EX")], "line 3: plant 77 is not in hidr.dat"),
        ([(1, "A", 1, 2, "EX"), (2, "B", 2, 1, "EX")], "loop"),
        ([(1, "A", 1, 0, "NE")], "no plant that is real and built"),
    ],
)
def test_a_faulty_configuration_names_its_line(tmp_path, plants, fault):
    with pytest.raises(ltgs.InputError, match=fault):
        import_deck(write_deck(tmp_path / "deck", plants), tmp_path / "case", None, (0.04, 0))


def test_a_folder_in_use_is_left_alone(tmp_path):
    deck = write_deck(tmp_path / "deck")
    with pytest.raises(ltgs.InputError, match="is not empty"):
        import_deck(deck, deck, None, (0.04, 0))
