"""The thermal plants of a deck: conft.dat, term.dat, expt.dat, manutt.dat and clast.dat."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ltgs.io.size_limits import MAGNITUDE
from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.general import Dates, General, seasons, years_elapsed
from ltgs.newave.markets import Markets
from ltgs.newave.rivers import state_of
from ltgs.newave.text import HEADER, Record

_PERCENTAGES = {"FCMAX": "fator_capacidade_maximo", "TEIFT": "teif", "IPTER": "indisponibilidade_programada"}
_ROUNDING_MW = 0.1


class Unit(NamedTuple):
    """A thermal plant of the case, with a value for each month."""

    id: str
    name: str
    area: str
    cost_per_mwh: Array
    generation_min_mw: Array
    generation_max_mw: Array


def read_units(deck: Deck, general: General, markets: Markets) -> list[Unit]:
    text, dates, notes = deck.text("conft.dat"), general.dates(), deck.notes
    listed = _by_code(text.table("Conft", "usinas", text.rows(2)))
    notes.leave_out(
        "thermal plants not considered", (_label(r) for r in listed.values() if state_of(r) == "NC")
    )
    kept = {code: record for code, record in listed.items() if state_of(record) != "NC"}
    growing = {code for code, record in kept.items() if state_of(record) != "EX"}
    text = deck.text("term.dat")
    registry = _by_code(text.table("Term", "usinas", text.rows(2)))
    changes, (stops, planned) = _changes(deck, growing), _maintenance(deck, general)
    costs, units, lowered = _costs(deck, dates), [], []
    for code, record in kept.items():
        if code not in registry:
            raise record.fault(f"plant {code} is not in {deck.name('term.dat')}")
        if (kind := record.code("classe", "CLASSE")) not in costs:
            raise record.fault(f"class {kind} is not in {deck.name('clast.dat')}")
        values = _usual(registry[code], code in growing, dates, planned)
        for change in changes[code]:
            name = change["tipo"].upper()
            value = change.number("modificacao", "MODIF", 100 if name in _PERCENTAGES else MAGNITUDE)
            values[name][_span(change, dates, 28)] = value
        least, most = (
            values["GTMIN"],
            _available_mw(values, _stopped_mw(stops.pop(code, []), dates) * planned),
        )
        if (least > most + _ROUNDING_MW).any():
            lowered.append(_label(record))
        area = markets.name(record, "submercado", "SSIS")
        units.append(Unit(str(code), record["nome_usina"], area, costs[kind], np.minimum(least, most), most))
    notes.change("a must-run level is lowered to what is available at", lowered)
    notes.omit(f"{deck.name('manutt.dat')}, for plants that are left out", map(str, sorted(stops)))
    return units


def _label(record: Record) -> str:
    return f"{record['codigo_usina']:.0f} {record['nome_usina']}"


def _by_code(records: Iterable[Record]) -> dict[int, Record]:
    found: dict[int, Record] = {}
    for record in records:
        if found.setdefault(record.code("codigo_usina", "NUM"), record) is not record:
            raise record.fault("NUM repeats an earlier line's")
    return found


def _usual(record: Record, growing: bool, dates: Dates, planned: np.ndarray) -> dict[str, Array]:
    """term.dat's values, under expt.dat's keywords. A growing plant has only what expt.dat gives it."""
    values = {key: np.full(len(dates), record.number(name, key, 100)) for key, name in _PERCENTAGES.items()}
    values["IPTER"][planned] = 0
    least = np.nan_to_num(
        record.cells("geracao_minima", 44, 7)
    )  # for the first year's months, then for later
    values["GTMIN"] = np.where(planned | (years_elapsed(dates) == 0), least[seasons(dates)], least[12])
    values["POTEF"] = np.full(len(dates), record.number("potencia_instalada", "POT"))
    if growing:
        values["GTMIN"][:] = values["POTEF"][:] = 0
    return values


def _available_mw(values: dict[str, Array], stopped_mw: Array) -> Array:
    running = np.maximum(values["POTEF"] * (1 - values["IPTER"] / 100) - stopped_mw, 0)
    return running * values["FCMAX"] / 100 * (1 - values["TEIFT"] / 100)


def _span(record: Record, dates: Dates, end_column: int) -> np.ndarray:
    """The months from a record's start to its end, if it has one."""
    last = record.month("data_fim", "the end") if record.filled(end_column, end_column + 7) else dates[-1]
    return (dates >= record.month("data_inicio", "the start")) & (dates <= last)


def _changes(deck: Deck, growing: set[int]) -> defaultdict[int, list[Record]]:
    text = deck.text("expt.dat") if growing else deck.optional("expt.dat")
    changes, others, unknown = defaultdict(list), set(), Counter[str]()
    for record in text.table("Expt", "expansoes", text.rows(2, text.end(2, "9999"))) if text else ():
        if (code := record.code("codigo_usina", "NUM")) not in growing:
            others.add(code)
        elif (key := record["tipo"].upper()) not in ("POTEF", "GTMIN", *_PERCENTAGES):
            unknown[key] += 1
        else:
            changes[code].append(record)
    name = deck.name("expt.dat")
    deck.notes.omit(f"{name}, for plants that are left out or marked EX", map(str, sorted(others)))
    deck.notes.omit(f"records of {name}", (f"{count} {key}" for key, count in unknown.items()))
    return changes


def _maintenance(deck: Deck, general: General) -> tuple[dict[int, list[Record]], np.ndarray]:
    """Each plant's stops, and the months in which they take the place of its planned outage rate."""
    dates, years, stops = general.dates(), general.switch("num_anos_manutencao_utes"), defaultdict(list)
    text = (
        deck.wanted("manutt.dat", "term.dat's planned outage rates from the first month") if years else None
    )
    planned, late = years_elapsed(dates) < (years if text else 0), []
    for record in text.table("Manutt", "manutencoes", text.rows(2, text.end(2, "9999"))) if text else ():
        stops[code := record.code("codigo_usina", "COD")].append(record)
        if record.month("data_inicio", "the start") > dates[planned][-1]:
            late.append(str(code))
    deck.notes.omit(f"stops of {deck.name('manutt.dat')} after dger.dat's years of maintenance, at", late)
    return stops, planned


def _stopped_mw(stops: list[Record], dates: Dates) -> Array:
    """The power under maintenance, averaged over each month's days."""
    edges, total = np.r_[dates, dates[-1] + 1].astype("datetime64[D]"), np.zeros(len(dates))
    for record in stops:
        first = np.datetime64(record["data_inicio"], "D")
        days = np.diff(np.clip(edges, first, first + record.code("duracao", "DUR.")))
        total += days / np.diff(edges) * record.number("potencia", "POT.")
    return total


def _costs(deck: Deck, dates: Dates) -> dict[int, Array]:
    """By class: a cost for each year of the study, and then changes for some months."""
    text, elapsed, costs = deck.text("clast.dat"), years_elapsed(dates), {}
    end, mask = text.end(2, "9999"), ["header", "XXXX.XX " * (elapsed[-1] + 1)]
    for n in (rows := text.rows(2, end)):
        text.lines[n] = text.lines[n][:29] + text.lines[n][29:].replace(" 9999", "09999")  # or inewave stops
    for code, record in _by_code(text.table("Clast", "usinas", rows, mask, [" 9999"])).items():
        if np.isnan(yearly := record.cells("valor", 29, 8)).any():
            raise record.fault(f"expected a cost for each of the study's {len(yearly)} years")
        costs[code] = yearly[elapsed]
    rows = text.rows(end + 3, text.end(end + 1, "9999"))
    for record in text.table("Clast", "modificacoes", rows, [*mask, " 9999", *HEADER[:2]]):
        if (code := record.code("codigo_usina", "NUM")) not in costs:
            raise record.fault(f"class {code} is not in the first block")
        costs[code][_span(record, dates, 26)] = record.number("custo", "CUSTO")
    return costs
