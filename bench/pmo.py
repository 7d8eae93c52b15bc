"""`python -m bench.pmo DECK`: an imported study against NEWAVE's own report of the deck, pmo.dat.

It prints the tables of docs/newave.md. Our side is read from the case as it is written.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import typer

import ltgs
from bench.report import Row, section
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array, level
from ltgs.newave.changes import read_changes
from ltgs.newave.deck import Deck
from ltgs.newave.rivers import read_configuration

NOTABLE = 0.02
_HM3_PER_M3S = HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH
_PRODUCTIVITIES = "PRODUTIBILIDADES DAS USINAS"
_YEAR = re.compile(r"(.*?)\b(20[0-9]{2})((?: +-?[0-9]+\.[0-9]*)+)$")


class Report:
    def __init__(self, lines: list[str], dates: np.ndarray) -> None:
        self._lines, self._dates = lines, dates

    def between(self, heading: str, following: str) -> list[str]:
        first = next(n for n, line in enumerate(self._lines) if heading in line)
        stop = next(n for n, line in enumerate(self._lines) if n > first and following in line)
        return self._lines[first + 1 : stop]

    def series(self, heading: str, following: str) -> Iterator[tuple[str, Array]]:
        """Each run of years, cut to the study, with what stands before its first year."""
        rows = [found for line in self.between(heading, following) if (found := _YEAR.match(line))]
        years = len(np.unique(self._dates.astype("datetime64[Y]")))
        for first in range(0, len(rows), years):
            values = [float(word) for row in rows[first : first + years] for word in row[3].split()]
            yield rows[first][1], np.array(values[-len(self._dates) :])

    def productivity(self, names: tuple[str, ...]) -> Array:
        """The mean over the report's configurations of the system, which change with the month."""
        starts = [n for n, line in enumerate(self._lines) if _PRODUCTIVITIES in line]
        parts = (Report(self._lines[first:], self._dates) for first in starts)
        return np.mean([part.by_plant(_PRODUCTIVITIES, "PRODTM", names)[:, 0] for part in parts], axis=0)

    def by_plant(self, heading: str, following: str, names: tuple[str, ...]) -> Array:
        """The numbers after each name, on the first line that begins with it."""
        lines = self.between(heading, following)
        own = [
            next(line for line in lines if line.strip()[:12].strip() == name).strip()[12:] for name in names
        ]
        return np.array([[float(word) for word in re.findall(r"-?[0-9]+\.?[0-9]*", line)] for line in own])


def main(deck: Path) -> None:
    with TemporaryDirectory() as folder:
        ltgs.import_newave(deck, folder, full=True)
        problem = ltgs.load(folder)
    files = Deck(deck)
    report = Report(files.text("pmo.dat").lines, problem.dates)
    registry = report.by_plant(
        "DADOS DAS USINAS HIDROELETRICAS", "POLINOMIO VOLUME-COTA", problem.plants.names
    )
    theirs = report.productivity(problem.plants.names)
    ours, fixed = _productivity(problem), _productivity(problem, registry[:, 7])
    shortfall = next(report.series("VIOLACAO DE VAZAO MINIMA [", "VIOLACAO DA CURVA GUIA"))[1].mean()
    rows = [
        _compared("Net load, MW", *_loads(files, report, problem)),
        *_thermal(report, problem),
        _compared("Hydro capacity, MW", _first_capacity_mw(problem), registry[:, 4]),
        _compared("Least and largest storage, hm³", *_storages(problem, registry)),
        _compared("Productivity, MW per m³/s", ours, theirs),
        _compared("The same, at the registry's mean tailrace", fixed, theirs),
        _compared("Price of a missed release, per hm³", problem.release_shortfall_per_hm3, shortfall * 730.5),
    ]
    apart = [
        {
            "plant": name,
            "ours": a,
            "at the mean tailrace": b,
            "NEWAVE's": c,
            "ours, % above": round(100 * (a / c - 1), 1),
        }
        for name, a, b, c in zip(problem.plants.names, ours, fixed, theirs, strict=True)
        if c and max(abs(a / c - 1), abs(b / c - 1)) > NOTABLE
    ]
    typer.echo(section("Inputs", "", rows) + "\n")
    typer.echo(section("Stored energy, MW-months", "", _energies(files, report, problem, ours)) + "\n")
    typer.echo(section("Productivities that differ", "", apart))


def _compared(quantity: str, ours: object, theirs: object) -> Row:
    a, b = np.ravel(np.array(ours, dtype=float)), np.ravel(np.array(theirs, dtype=float))
    return {
        "quantity": quantity,
        "values": len(a),
        "sum, % apart": round(100 * (a.sum() / b.sum() - 1), 2) + 0.0,
        "most apart": np.abs(a - b).max(),
        "over 2% apart": int((np.abs(a - b) > NOTABLE * np.abs(b) + _printed_unit(b)).sum()),
    }


def _printed_unit(values: Array) -> float:
    """Half of the last digit that the report prints."""
    return next((0.5 / 10**n for n in range(5) if np.allclose(values, values.round(n), 0, 1e-9)), 0.0)


def _loads(files: Deck, report: Report, problem: ltgs.Problem) -> tuple[Array, Array]:
    """The report has each level of load, which are weighted here by their durations."""
    grid, text = problem.grid, files.text("patamar.dat")
    assert grid
    table = text.parse("Patamar", text.lines).duracao_mensal_patamares
    durations = table.pivot(index="patamar", columns="data", values="valor").to_numpy()[:, -problem.months :]
    levels = np.array([values for _, values in report.series("MERCADO LIQUIDO", "ASSOCIACAO ENTRE REEs")])
    theirs = (levels.reshape(-1, *durations.shape) * durations).sum(axis=1).T
    excess = np.char.startswith(grid.unit_ids, "surplus") * grid.generation_max_mw
    return (problem.area_demand_mw - grid.by_area(excess, grid.unit_area))[:, : theirs.shape[1]], theirs


def _thermal(report: Report, problem: ltgs.Problem) -> Iterator[Row]:
    grid = problem.grid
    assert grid
    for quantity, ours, heading, following in (
        ("Thermal capacity, MW", grid.generation_max_mw, "TERMICA MAXIMA POR USINA", "TERMICA MINIMA POR"),
        ("Must-run level, MW", grid.generation_min_mw, "TERMICA MINIMA POR USINA", "INDISPONIBILIDADE PROG"),
        ("Thermal cost, per MWh", grid.cost_per_mwh, "CUSTO DAS CLASSES TERMICAS", "GERACAO POR CLASSE"),
    ):
        theirs = {label.split()[0]: values for label, values in report.series(heading, following)}
        units = [n for n, unit in enumerate(grid.unit_ids) if unit.isdigit()]
        yield _compared(quantity, ours.T[units], [theirs[grid.unit_ids[n]] for n in units])


def _first_capacity_mw(problem: ltgs.Problem) -> Array:
    return problem.plants.capacity_mw * (problem.bounds.capacity_mw[0] > 0)


def _storages(problem: ltgs.Problem, registry: Array) -> tuple[Array, Array]:
    return np.c_[problem.plants.storage_min_hm3, problem.plants.storage_max_hm3], registry[:, 1:3]


def _productivity(
    problem: ltgs.Problem, tailrace_m: Array | None = None, share: Array | float = 1.0
) -> Array:
    """As NEWAVE's: at the mean forebay up to that share of useful storage. Our tailrace is at mean flow."""
    plants, curves = problem.plants, problem.plants.curves
    forebay = level(curves.forebay, plants.storage_at(share * np.linspace(0.005, 0.995, 100)[:, None])).mean(
        axis=0
    )
    if tailrace_m is None:
        flow = plants.natural(problem.case.inflow_m3s.values).mean(axis=0)
        tailrace_m = level(curves.tailrace, np.minimum(flow, curves.tailrace_max_flow_m3s))
    head = (forebay - tailrace_m) * (1 - curves.head_loss_fraction) - curves.head_loss_m
    return curves.k * head


def _energies(files: Deck, report: Report, problem: ltgs.Problem, productivity: Array) -> list[Row]:
    """Water is counted in the submarket of each turbine that it passes."""
    plants, grid, text = problem.plants, problem.grid, files.text("ree.dat")
    assert grid
    useful = plants.storage_max_hm3 - plants.storage_min_hm3
    stored = problem.initial_storage_hm3 - plants.storage_min_hm3
    at_start = _productivity(problem, share=np.divide(stored, useful, out=0 * useful, where=useful > 0))
    passing = plants.natural(np.array([useful, useful, stored]))
    for plant, share in _twins_shares(files, plants.ids):
        alone = np.eye(len(plants))[[plant]] * useful
        passing[1] -= (1 - share) * plants.natural(alone)[0] * (grid.plant_area != grid.plant_area[plant])
    energy = passing * [productivity, productivity, at_start] * (problem.bounds.discharge_max_m3s[0] > 0)
    ours = grid.by_area(energy, grid.plant_area) / _HM3_PER_M3S

    most = [
        line.split()[1:] for line in report.between("ARMAZENAVEL MAXIMA POR REE", "INICIAL") if "0." in line
    ]
    first = next(
        line for line in report.between("ARMAZENADA INICIAL (", "VOLUME") if re.search("[0-9]", line)
    )
    by_ree = pd.DataFrame([np.array(most, dtype=float).mean(axis=0), first.split()], dtype=float).T
    theirs = by_ree.groupby(text.parse("Ree", text.lines).rees["submercado"]).sum().to_numpy()
    rows = [*zip(grid.areas, ours.T, theirs, strict=False), ("All", ours.sum(axis=1), theirs.sum(axis=0))]
    return [
        {
            "submarket": name,
            "NEWAVE's most": round(b[0]),
            "ours, % above": round(100 * (a[0] / b[0] - 1), 1),
            "with the twins' volumes": round(100 * (a[1] / b[0] - 1), 1),
            "NEWAVE's initial": round(b[1]),
            "our initial, % above": round(100 * (a[2] / b[1] - 1), 1),
        }
        for name, a, b in rows
    ]


def _twins_shares(files: Deck, ids: tuple[str, ...]) -> Iterator[tuple[int, float]]:
    """Each plant whose fictitious twin has only a share of its useful storage, by position."""
    listed, changes = read_configuration(files.text("confhd.dat")), read_changes(files.text("modif.dat"))
    position = {listed[int(code)].gauge: n for n, code in enumerate(ids)}
    for code, twin in listed.items():
        for change in changes[code].take("VOLMAX") if str(code) not in ids else ():
            yield position[twin.gauge], change.volume_hm3(0, 1)


if __name__ == "__main__":
    typer.run(main)
