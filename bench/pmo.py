"""`python -m bench.pmo DECK`: check the NEWAVE importer against NEWAVE's own report of the same deck.

When NEWAVE runs, it writes the report pmo.dat (programa mensal da operação), which echoes the inputs as it
understood them. This script imports the deck with `--full`, loads the case that was written, and compares the
two. It prints the last tables of docs/newave.md.

NEWAVE is Brazil's official planning model, and a *deck* is its set of input files. It calls an area a
*submarket*, and groups the hydro plants into REEs (reservatórios equivalentes de energia). A plant's
productivity is its generation per unit of discharge, in MW per m³/s.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import typer

import ltgs
from bench.page import Row, section
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array, level
from ltgs.newave.deck import Deck
from ltgs.newave.readers.hydro_configuration import read_configuration
from ltgs.newave.readers.hydro_modifications import read_modifications

_NOTABLE_DIFFERENCE = 0.02  # relative to NEWAVE's value
_HM3_PER_M3S_MONTH = HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH
_NEWAVE_HOURS_PER_MONTH = 730.5
_PRODUCTIVITIES = "PRODUTIBILIDADES DAS USINAS"
# A line with a label, which may be empty, then a year, and then that year's monthly values.
_YEARLY_LINE = re.compile(r"(?P<label>.*?)\b20[0-9]{2}(?P<values>(?: +-?[0-9]+\.[0-9]*)+)$")
# The positions of some numbers on a line of the report's table of hydro plants.
_STORAGE_LIMITS, _CAPACITY, _MEAN_TAILRACE = slice(1, 3), 4, 7


class NewaveReport:
    """The lines of pmo.dat. A table is found by its `heading`, and ends at the `following` heading."""

    def __init__(self, lines: list[str], dates: np.ndarray) -> None:
        self._lines, self._dates = lines, dates

    def between(self, heading: str, following: str) -> list[str]:
        first = next(n for n, line in enumerate(self._lines) if heading in line)
        stop = next(n for n, line in enumerate(self._lines) if n > first and following in line)
        return self._lines[first + 1 : stop]

    def monthly_series(self, heading: str, following: str) -> Iterator[tuple[str, Array]]:
        """Yield (label, value in each month of the study) from a table with a line for each item and year.

        Each item's lines must be consecutive, and must end with the study's last month.
        """
        rows = [found for line in self.between(heading, following) if (found := _YEARLY_LINE.match(line))]
        years = len(np.unique(self._dates.astype("datetime64[Y]")))
        for first in range(0, len(rows), years):
            values = [float(word) for row in rows[first : first + years] for word in row["values"].split()]
            yield rows[first]["label"], np.array(values[-len(self._dates) :])

    def productivity(self, names: tuple[str, ...]) -> Array:
        """Return each plant's mean productivity. The report has a table for each configuration of plants."""
        starts = [n for n, line in enumerate(self._lines) if _PRODUCTIVITIES in line]
        parts = (NewaveReport(self._lines[first:], self._dates) for first in starts)
        return np.mean([part.by_plant(_PRODUCTIVITIES, "PRODTM", names)[:, 0] for part in parts], axis=0)

    def by_plant(self, heading: str, following: str, names: tuple[str, ...]) -> Array:
        """Return a row for each name, with the numbers on the table's first line for that plant.

        A plant's name takes the first 12 characters of its line.
        """
        lines = [line.strip() for line in self.between(heading, following)]
        rows = []
        for name in names:
            line = next(line for line in lines if line[:12].strip() == name)
            rows.append([float(word) for word in re.findall(r"-?[0-9]+\.?[0-9]*", line[12:])])
        return np.array(rows)


def main(deck: Path) -> None:
    with TemporaryDirectory() as folder:
        ltgs.import_newave(deck, folder, full=True)
        problem = ltgs.load(folder)
    files, plants = Deck(deck), problem.plants
    report = NewaveReport(files.text("pmo.dat").lines, problem.dates)
    registry = report.by_plant("DADOS DAS USINAS HIDROELETRICAS", "POLINOMIO VOLUME-COTA", plants.names)
    theirs = report.productivity(plants.names)
    ours, at_mean_tailrace = _productivity(problem), _productivity(problem, registry[:, _MEAN_TAILRACE])
    _, shortfall_prices = next(report.monthly_series("VIOLACAO DE VAZAO MINIMA [", "VIOLACAO DA CURVA GUIA"))
    shortfall_price = shortfall_prices.mean() * _NEWAVE_HOURS_PER_MONTH
    # A plant that is not yet built in the first month counts as 0.
    capacity_mw = np.where(problem.bounds.capacity_mw[0] > 0, plants.capacity_mw, 0)
    storage_limits = np.c_[plants.storage_min_hm3, plants.storage_max_hm3]
    inputs = [
        _compare("Net load, MW", *_net_loads_mw(files, report, problem)),
        *_compare_thermal(report, problem),
        _compare("Hydro capacity, MW", capacity_mw, registry[:, _CAPACITY]),
        _compare("Least and largest storage, hm³", storage_limits, registry[:, _STORAGE_LIMITS]),
        _compare("Productivity, MW per m³/s", ours, theirs),
        _compare("The same, at the registry's mean tailrace", at_mean_tailrace, theirs),
        _compare("Price of a missed release, per hm³", problem.release_shortfall_per_hm3, shortfall_price),
    ]
    differing = [
        {
            "plant": name,
            "ours": our,
            "at the mean tailrace": at_mean,
            "NEWAVE's": their,
            "ours, % above": _percent_above(our, their),
        }
        for name, our, at_mean, their in zip(plants.names, ours, at_mean_tailrace, theirs, strict=True)
        if their and max(abs(our / their - 1), abs(at_mean / their - 1)) > _NOTABLE_DIFFERENCE
    ]
    energies = _compare_stored_energy(files, report, problem, ours)
    typer.echo(section("Inputs", "", inputs) + "\n")
    typer.echo(section("Stored energy, MW-months", "", energies) + "\n")
    typer.echo(section("Productivities that differ", "", differing))


def _percent_above(ours: float, theirs: float, digits: int = 1) -> float:
    return round(100 * (ours / theirs - 1), digits)


def _compare(quantity: str, our_values: object, their_values: object) -> Row:
    ours, theirs = np.array(our_values, dtype=float).ravel(), np.array(their_values, dtype=float).ravel()
    difference = np.abs(ours - theirs)
    return {
        "quantity": quantity,
        "values": len(ours),
        "sum, % apart": _percent_above(ours.sum(), theirs.sum(), 2) + 0.0,  # Adding 0 turns -0.0 into 0.0.
        "most apart": difference.max(),
        "over 2% apart": int((difference > _NOTABLE_DIFFERENCE * np.abs(theirs) + _rounding(theirs)).sum()),
    }


def _rounding(values: Array) -> float:
    """Return the largest rounding error of values from the report: half a unit of their last decimal."""
    for decimals in range(5):
        if np.allclose(values, values.round(decimals), rtol=0, atol=1e-9):
            return 0.5 / 10**decimals
    return 0.0


def _net_loads_mw(files: Deck, report: NewaveReport, problem: ltgs.Problem) -> tuple[Array, Array]:
    """Return our net loads and the report's, each shaped (months, submarkets).

    The report splits each month into load levels (patamares), which are averaged here by their durations.
    """
    grid, text = problem.grid, files.text("patamar.dat")
    assert grid
    table = text.parse("Patamar", text.lines).duracao_mensal_patamares
    durations = table.pivot(index="patamar", columns="data", values="valor").to_numpy()[:, -problem.months :]
    by_level = [values for _, values in report.monthly_series("MERCADO LIQUIDO", "ASSOCIACAO ENTRE REEs")]
    theirs = (np.reshape(by_level, (-1, *durations.shape)) * durations).sum(axis=1).T
    # The importer states a negative net load as a thermal plant "surplus-N".
    surplus_mw = np.where(np.char.startswith(grid.unit_ids, "surplus"), grid.generation_max_mw, 0)
    ours = problem.area_demand_mw - grid.by_area(surplus_mw, grid.unit_area)
    return ours[:, : theirs.shape[1]], theirs


def _compare_thermal(report: NewaveReport, problem: ltgs.Problem) -> Iterator[Row]:
    grid = problem.grid
    assert grid
    # NEWAVE's plants have numbers as ids. The importer adds others, such as "surplus-N".
    real_plants = [n for n, unit_id in enumerate(grid.unit_ids) if unit_id.isdigit()]
    for quantity, ours, heading, following in (
        ("Thermal capacity, MW", grid.generation_max_mw, "TERMICA MAXIMA POR USINA", "TERMICA MINIMA POR"),
        ("Must-run level, MW", grid.generation_min_mw, "TERMICA MINIMA POR USINA", "INDISPONIBILIDADE PROG"),
        ("Thermal cost, per MWh", grid.cost_per_mwh, "CUSTO DAS CLASSES TERMICAS", "GERACAO POR CLASSE"),
    ):
        theirs = {label.split()[0]: values for label, values in report.monthly_series(heading, following)}
        yield _compare(quantity, ours.T[real_plants], [theirs[grid.unit_ids[n]] for n in real_plants])


def _productivity(
    problem: ltgs.Problem, tailrace_m: Array | None = None, share: Array | float = 1.0
) -> Array:
    """Return each plant's productivity as NEWAVE defines it.

    The forebay level is averaged from the minimum storage up to that `share` of the useful storage. The
    tailrace is at `tailrace_m`, or else at its level for the plant's mean flow.
    """
    plants, curves = problem.plants, problem.plants.curves
    shares = share * np.linspace(0.005, 0.995, 100)[:, None]  # the midpoints of 100 equal intervals
    forebay_m = level(curves.forebay, plants.storage_at(shares)).mean(axis=0)
    if tailrace_m is None:
        flow = plants.natural(problem.case.inflow_m3s.values).mean(axis=0)
        tailrace_m = level(curves.tailrace, np.minimum(flow, curves.tailrace_max_flow_m3s))
    head_m = (forebay_m - tailrace_m) * (1 - curves.head_loss_fraction) - curves.head_loss_m
    return curves.k * head_m


def _compare_stored_energy(
    files: Deck, report: NewaveReport, problem: ltgs.Problem, productivity: Array
) -> list[Row]:
    assert problem.grid
    areas = problem.grid.areas
    ours, theirs = _our_stored_energy(files, problem, productivity), _their_stored_energy(files, report)
    rows = [*zip(areas, ours.T, theirs, strict=False), ("All", ours.sum(axis=1), theirs.sum(axis=0))]
    return [
        {
            "submarket": name,
            "NEWAVE's most": round(their_maximum),
            "ours, % above": _percent_above(maximum, their_maximum),
            "with the twins' volumes": _percent_above(with_twins, their_maximum),
            "NEWAVE's initial": round(their_initial),
            "our initial, % above": _percent_above(initial, their_initial),
        }
        for name, (maximum, with_twins, initial), (their_maximum, their_initial) in rows
    ]


def _our_stored_energy(files: Deck, problem: ltgs.Problem, productivity: Array) -> Array:
    """Return the maximum stored energy, the same with the twins' volumes, and the initial one: (3, areas).

    Stored water counts, in MW-months, in the submarket of each turbine that it would pass. NEWAVE carries a
    reservoir's water into another submarket through a fictitious twin, which may have a smaller volume.
    """
    plants, grid = problem.plants, problem.grid
    assert grid
    useful_hm3 = plants.storage_max_hm3 - plants.storage_min_hm3
    stored_hm3 = problem.initial_storage_hm3 - plants.storage_min_hm3
    initial_share = np.divide(stored_hm3, useful_hm3, out=np.zeros_like(useful_hm3), where=useful_hm3 > 0)
    # The water that would pass each plant is its own and that of all plants upstream, as for a natural flow.
    passing_hm3 = plants.natural(np.array([useful_hm3, useful_hm3, stored_hm3]))
    # In row 1, only the twin's share of a reservoir reaches the plants downstream in other submarkets.
    for plant, twin_share in _twin_shares(files, plants.ids):
        only_this_plant = np.eye(len(plants))[[plant]] * useful_hm3
        elsewhere = grid.plant_area != grid.plant_area[plant]
        passing_hm3[1, elsewhere] -= (1 - twin_share) * plants.natural(only_this_plant)[0, elsewhere]
    productivities = [productivity, productivity, _productivity(problem, share=initial_share)]
    energy = np.where(problem.bounds.discharge_max_m3s[0] > 0, passing_hm3 * productivities, 0)
    return grid.by_area(energy, grid.plant_area) / _HM3_PER_M3S_MONTH


def _their_stored_energy(files: Deck, report: NewaveReport) -> Array:
    """Return the maximum and the initial stored energy, (submarkets, 2), summed over the report's REEs."""
    maximum_lines = report.between("ARMAZENAVEL MAXIMA POR REE", "INICIAL")
    maximums = np.array([line.split()[1:] for line in maximum_lines if "0." in line], dtype=float)
    initial_lines = report.between("ARMAZENADA INICIAL (", "VOLUME")
    initial = next(line.split() for line in initial_lines if re.search("[0-9]", line))
    by_ree, text = pd.DataFrame([maximums.mean(axis=0), initial], dtype=float).T, files.text("ree.dat")
    return by_ree.groupby(text.parse("Ree", text.lines).rees["submercado"]).sum().to_numpy()


def _twin_shares(files: Deck, ids: tuple[str, ...]) -> Iterator[tuple[int, float]]:
    """Yield (position, share) for each plant whose fictitious twin has only a share of its useful storage."""
    deck_plants = read_configuration(files.text("confhd.dat"))
    modifications = read_modifications(files.text("modif.dat"))
    position_by_gauge = {deck_plants[int(code)].gauge: n for n, code in enumerate(ids)}
    for code, twin in deck_plants.items():
        if str(code) not in ids:  # the importer leaves out the twins, which share their real plant's gauge
            for line in modifications[code].take("VOLMAX"):
                # A percentage of the range from 0 to 1 is a share.
                yield position_by_gauge[twin.gauge], line.volume_hm3(0, 1)


if __name__ == "__main__":
    typer.run(main)
