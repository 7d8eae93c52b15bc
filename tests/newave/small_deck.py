"""A small invented NEWAVE deck, which each test edits before it is written.

Its study runs from 2030-10 to 2031-12, and its flows from 1950-01 to 1955-03. Hydro plants 1, 2, 3 and 4 lie
in that order on one river, and plant 9 is the fictitious twin of plant 1. Plant 2 gets a second machine
during the study, and plant 3 is built. There are two submarkets, a junction and two thermal plants.
"""

import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest
from inewave.newave import Hidr
from inewave.newave.modelos.hidr import RegistroUHEHidr

import ltgs

DEFAULT_REGISTRY_ENTRY = {
    "posto": 300,  # a gauge whose flows are all zero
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


def years(heading, first, second, post_study=False):
    """Return a heading, and yearly lines that give `first` from 2030-10 to 2030-12 and `second` in 2031."""
    lines = [heading, "2030  " + " " * 72 + f"{first:8}" * 3, "2031  " + f"{second:8}" * 12]
    return lines + ["POS   " + f"{1:8}" * 12] if post_study else lines


def dger_lines():
    lines = ["An invented study", *["-"] * 61]
    numbers = {4: 2, 6: 10, 7: 2030, 9: 5, 21: 1950, 22: 1, 33: 1, 41: 1, 51: 1}
    for line, number in numbers.items():
        lines[line - 1] = f"{'-':21}{number:4}"
    lines[25] = f"{'-':21} 10.0"
    return lines


@cache
def registry_content(entries_json, record_bytes):
    """Return ten records of hidr.dat. The entries come as JSON, so that the result can be cached."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "hidr.dat")
        path.write_bytes(bytes(10 * record_bytes))
        # conftest.py caches what is read from bytes. This object is edited, so it is read from a path.
        registry = Hidr.read(str(path), version={792: "f32", 832: "f64"}[record_bytes])
        table = registry.cadastro
        for code, own in json.loads(entries_json).items():
            for column, value in (DEFAULT_REGISTRY_ENTRY | {"nome_usina": f"PLANT {code}"} | own).items():
                table.loc[int(code), column] = value
        # inewave does not write these three fields from the table.
        for register, code in zip(registry.data.of_type(RegistroUHEHidr), table.index, strict=True):
            register.numero_maquinas_conjunto = [2, 0, 0, 0, 0]
            register.evaporacao = [int(n) for n in table.filter(like="evaporacao").loc[code]]
            register.polinomio_cota_area = table.filter(like="cota_area").loc[code].tolist()
        registry.write(str(path))
        return path.read_bytes()


class SmallDeck:
    def __init__(self, folder):
        self.folder, self.case, self.notes = folder / "deck", folder / "case", ""
        self.gauges, self.registry_records, self.record_bytes = 320, 10, 792
        self.registry = {
            1: {"tipo_perda": 1, "teif": 10.0, "ip": 20.0},
            9: {"produtibilidade_especifica": 0.0},
            2: {"tipo_regulacao": "D", "vazao_minima_historica": 7},
            3: {},
            4: {"tipo_regulacao": "D"},
        }
        self.plants = [  # code, name, gauge, downstream, status, REE
            (1, "TRÊS", 1, 0, "EX", 5),  # Its river ends at a border, and goes on from its twin.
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
            "dger.dat": dger_lines(),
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

    def modify(self, code, *lines):
        """Add lines for that plant to modif.dat."""
        self.texts["modif.dat"] += [f" USINA {code}", *(f" {line}" for line in lines)]

    def set_dger(self, line, number):
        lines = self.texts["dger.dat"]
        lines += ["-"] * (line - len(lines))
        lines[line - 1] = f"{'-':21}{number:4}"

    def write(self):
        self.folder.mkdir()
        registry = registry_content(json.dumps(self.registry), self.record_bytes)
        (self.folder / "HIDR.DAT").write_bytes(
            registry.ljust(self.registry_records * self.record_bytes, b"\0")
        )
        self.flows[:, : self.gauges].tofile(self.folder / "Vazoes.dat")
        rows = [
            f" {code:4} {name:12} {gauge:4}  {below:4} {ree:4}  50.00   {state}   "
            f"{code in self.modified:4}     1961"
            for code, name, gauge, below, state, ree in self.plants
        ]
        for name, lines in ({"confhd.dat": [" NUM", " XXXX", *rows]} | self.texts).items():
            (self.folder / name).write_bytes("\r\n".join([*lines, ""]).encode("latin-1"))
        return self.folder

    def files(self, prefix=""):
        """Return {prefix + name: content} for the files of the written deck."""
        return {prefix + path.name: path.read_bytes() for path in self.folder.iterdir()}

    def run_import(self, source=None, **options):
        if not self.folder.exists():
            self.write()
        self.notes = "\n".join(ltgs.import_newave(source or self.folder, self.case, **options))

    def load(self, source=None, **options):
        self.run_import(source, **options)
        return ltgs.load(self.case)

    def load_study(self, **options):
        return self.load(full=True, **options)

    def table(self, name):
        return pd.read_csv(self.case / f"{name}.csv", index_col=0)

    def refusal(self, source=None, **options):
        """Return the message of an import that must fail and write nothing."""
        with pytest.raises(ltgs.InputError) as caught:
            self.run_import(source, **options)
        assert not self.case.exists()
        return str(caught.value)
