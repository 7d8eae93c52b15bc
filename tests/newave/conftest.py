"""A small invented deck, which each test changes before it is written."""

import numpy as np
import pandas as pd
import pytest
from inewave.newave import Hidr
from inewave.newave.modelos.hidr import RegistroUHEHidr

import ltgs

USUAL = {
    "posto": 300,  # all zero
    "volume_minimo": 100.0,
    "volume_maximo": 900.0,
    "a0_volume_cota": 150.0,
    "a1_volume_cota": 1 / 128,
    "numero_conjuntos_maquinas": 1,
    "potencia_nominal_conjunto_1": 25.0,
    "vazao_nominal_conjunto_1": 50,
    "produtibilidade_especifica": 0.009,
    "numero_polinomios_jusante": 2,
    "a0_jusante_1": 90.0,
    "a0_jusante_2": 100.0,
    "influencia_vertimento_canal_fuga": 1,
    "perdas": 2.0,
    "tipo_perda": 2,
    "tipo_regulacao": "M",
}


def years(heading, first, second, after=False):
    """A heading over 2030, which the study joins in October, and 2031."""
    lines = [heading, "2030  " + " " * 72 + f"{first:8}" * 3, "2031  " + f"{second:8}" * 12]
    return lines + ["POS   " + f"{1:8}" * 12] * after


def general():
    lines = ["An invented study", *["-"] * 61]
    numbers = {4: 2, 6: 10, 7: 2030, 9: 5, 21: 1950, 22: 1, 33: 1, 41: 1, 51: 1}
    for line, number in numbers.items():
        lines[line - 1] = f"{'-':21}{number:4}"
    lines[25] = f"{'-':21} 10.0"
    return lines


class SmallDeck:
    def __init__(self, folder):
        self.folder, self.case, self.notes = folder / "deck", folder / "case", ""
        self.slots, self.record_bytes, self.encoding = 320, 792, "latin-1"
        self.registry = {
            1: {"tipo_perda": 1, "teif": 10.0, "ip": 20.0},
            9: {"produtibilidade_especifica": 0.0},
            2: {"tipo_regulacao": "D", "vazao_minima_historica": 7},
            3: {},
            4: {"tipo_regulacao": "D"},
        }
        self.plants = [  # code, name, gauge, downstream, state, REE
            (1, "TRÊS", 1, 0, "EX", 5),  # cut at a border, and continued by its twin
            (9, "FICT.TRES", 1, 2, "EX", 6),
            (2, "MIDDLE", 2, 3, "EE", 6),
            (3, "PLANNED", 3, 4, "NE", 6),
            (4, "COMPOSITE", 4, 0, "EX", 6),
        ]
        self.modified = {1, 2, 3, 4, 9}
        self.flows = np.zeros((72, 600), "<i4")  # the last year is unfinished
        self.flows[:63, :4] = np.outer(40 + 5 * (np.arange(63) % 12), [1, 2, 3, 4])
        head = ["-", "-", "-"]
        self.texts = {
            "dger.dat": general(),
            "modif.dat": [*head[:2], " USINA 2", " NUMMAQ 1 1"],
            "exph.dat": [
                *head,
                f"   2 {'MIDDLE':39} 3/2031   25.0   2  1",
                "9999",
                f"   3 {'PLANNED':12} 11/2030       2      0.0",
                f"{'':44} 6/2031   25.0   1  1",
                "9999",
            ],
            "ree.dat": [*head, "   6 LOW            2", "   5 HIGH           1", " 999"],
            "sistema.dat": [
                *[*head, "   1", *head],
                "   1 HILLS       0 3000.00    0.00    0.00    0.00 1.000 0.000 0.000 0.000",
                "   2 COAST       0 3000.00    0.00    0.00    0.00 1.000 0.000 0.000 0.000",
                "  11 NODE        1",
                *[" 999", *head, *years("   1  11               0", 30, 31), *years("", 20, 21)],
                *[*years("   2  11               0", 40, 41), *years("   2  11               1", 50, 51)],
                *[" 999", *head, *years("   1", 60, 70, True), *years("   2", 200, 210, True)],
                *[" 999", *head, *years("   1    1  WIND", 10, 20), *years("   1    2  SUN", 1, 2), " 999"],
            ],
            "c_adic.dat": [*head[:2], *years("   2  COAST          MILL", 5, 6, True), " 999"],
            "conft.dat": [
                *head[:2],
                f"    7 {'COAL':15}   2     EX     70",
                f"    8 {'GAS':15}   1     EE     80",
            ],
            "term.dat": [
                *head[:2],
                f"   7 {'COAL':14} 200.  90.   10.00  20.00" + "".join(f"{n:7.2f}" for n in range(1, 14)),
                f"   8 {'GAS':14} 100. 100.    0.00  50.00" + "   9.00" * 13,
            ],
            "expt.dat": [*head[:2], "   8 POTEF    40.00 11 2030  6 2031", "   8 GTMIN    15.00  2 2031"],
            "manutt.dat": [*head[:2], f"{'':17}  7{'COAL':17} 1 21112030  41    150.00"],
            "clast.dat": [
                *head[:2],
                f"   70 {'COAL':23}  100.00  110.00",
                f"   80 {'GAS':23}  300.00  330.00",
                *[" 9999", *head[:2], "   80    250.00  12 2030   1 2031"],
            ],
        }

    def replace(self, name, old, new):
        text = "\n".join(self.texts[name])
        assert old in text
        self.texts[name] = text.replace(old, new, 1).split("\n")

    def change(self, code, *lines):
        self.texts["modif.dat"] += [f" USINA {code}", *(f" {line}" for line in lines)]

    def switch(self, line, number):
        lines = self.texts["dger.dat"]
        lines += ["-"] * (line - len(lines))
        lines[line - 1] = f"{'-':21}{number:4}"

    def write(self):
        self.folder.mkdir()
        self._write_registry()
        self.flows[:, : self.slots].tofile(self.folder / "Vazoes.dat")
        rows = [
            f" {code:4} {name:12} {gauge:4}  {below:4} {ree:4}  50.00   {state}   "
            f"{code in self.modified:4}     1961"
            for code, name, gauge, below, state, ree in self.plants
        ]
        for name, lines in ({"confhd.dat": [" NUM", " XXXX", *rows]} | self.texts).items():
            (self.folder / name).write_bytes("\r\n".join([*lines, ""]).encode(self.encoding))
        return self.folder

    def _write_registry(self):
        registry = Hidr.read(
            bytes(10 * self.record_bytes), version={792: "f32", 832: "f64"}[self.record_bytes]
        )
        table = registry.cadastro
        for code, own in self.registry.items():
            for column, value in (USUAL | {"nome_usina": f"PLANT {code}"} | own).items():
                table.loc[code, column] = value
        for register in registry.data.of_type(RegistroUHEHidr):  # inewave does not write these from the table
            register.numero_maquinas_conjunto = [2, 0, 0, 0, 0]
        for register, code in zip(registry.data.of_type(RegistroUHEHidr), table.index, strict=True):
            register.evaporacao = [int(n) for n in table.filter(like="evaporacao").loc[code]]
            register.polinomio_cota_area = table.filter(like="cota_area").loc[code].tolist()
        registry.write(str(path := self.folder / "HIDR.DAT"))
        path.write_bytes(path.read_bytes().ljust(self.slots * self.record_bytes, b"\0"))

    def load(self, source=None, **options):
        if not self.folder.exists():
            self.write()
        self.notes = "\n".join(ltgs.import_newave(source or self.folder, self.case, **options))
        return ltgs.load(self.case)

    def study(self, **options):
        return self.load(full=True, **options)

    def table(self, name):
        return pd.read_csv(self.case / f"{name}.csv", index_col=0)

    def refusal(self, source=None, **options):
        with pytest.raises(ltgs.InputError) as caught:
            self.load(source, **options)
        assert not self.case.exists()
        return str(caught.value)


@pytest.fixture
def deck(tmp_path):
    return SmallDeck(tmp_path)
