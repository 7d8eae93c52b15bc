"""Reading the thermal plants (usinas térmicas) of a deck (NEWAVE's input files). Five files describe them.

    conft.dat    the plants of the study, each with its submarket, status and cost class
    term.dat     each plant's power, outage rates and minimum generation
    expt.dat     dated changes to those values, for plants that are expanding or not yet built
    manutt.dat   the stops for scheduled maintenance (manutenção), each with its first day and its duration
    clast.dat    the cost per MWh of each class (classe térmica)

A plant's parameters are kept under the keywords of expt.dat:

    POTEF   the installed power, in MW
    GTMIN   the minimum generation (the must-run level), in MW
    FCMAX   the maximum capacity factor, in percent
    TEIFT   the forced outage rate, in percent
    IPTER   the planned outage rate, in percent
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ltgs.io.size_limits import MAGNITUDE
from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.deck.text_files import TWO_HEADER_LINES, Record, TextFile
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.hydro_configuration import EXISTING, NOT_CONSIDERED, status_of
from ltgs.newave.readers.submarkets import Network
from ltgs.newave.study_calendar import Dates, month_of_year, years_elapsed

_PERCENTAGE_FIELDS = {  # {keyword: the name that the library inewave gives to that field of term.dat}
    "FCMAX": "fator_capacidade_maximo",
    "TEIFT": "teif",
    "IPTER": "indisponibilidade_programada",
}
_ROUNDING_MW = 0.1  # A minimum generation that is lowered by less than this is not reported.
_FIRST_COST_COLUMN = 29  # in clast.dat


class ThermalPlant(NamedTuple):
    """A plant of thermal.csv. Each array has a value for each month of the study."""

    id: str
    name: str
    area: str
    cost_per_mwh: Array
    generation_min_mw: Array
    generation_max_mw: Array


def read_thermal_plants(deck: Deck, general: GeneralData, network: Network) -> list[ThermalPlant]:
    dates, notes = general.dates(), deck.notes
    listed = _read_plant_lines(deck.text("conft.dat"), "Conft")
    kept = {code: record for code, record in listed.items() if status_of(record) != NOT_CONSIDERED}
    notes.left_out("thermal plants not considered", (_label(listed[c]) for c in listed if c not in kept))
    # Here "expanding" also covers the plants that are not yet built.
    expanding = {code for code, record in kept.items() if status_of(record) != EXISTING}
    term_records = _read_plant_lines(deck.text("term.dat"), "Term")
    changes = _read_changes(deck, expanding)
    stops, has_schedule = _read_maintenance(deck, general)
    costs = _read_costs(deck, dates)

    plants, lowered_plants = [], []
    for code, record in kept.items():
        if code not in term_records:
            raise record.fault(f"plant {code} is not in {deck.name('term.dat')}")
        cost_class = record.integer("classe", "CLASSE")
        if cost_class not in costs:
            raise record.fault(f"class {cost_class} is not in {deck.name('clast.dat')}")
        parameters = _base_parameters(term_records[code], code in expanding, dates, has_schedule)
        for change in changes[code]:
            keyword = change["tipo"].upper()
            value = change.number("modificacao", "MODIF", 100 if keyword in _PERCENTAGE_FIELDS else MAGNITUDE)
            parameters[keyword][_months_in_force(change, dates, end_column=28)] = value
        # After the loop, `pop` has left in `stops` only the plants that are not kept.
        stopped_mw = np.where(has_schedule, _stopped_mw(stops.pop(code, []), dates), 0.0)
        max_mw = _available_mw(parameters, stopped_mw)
        if (parameters["GTMIN"] > max_mw + _ROUNDING_MW).any():
            lowered_plants.append(_label(record))
        min_mw = np.minimum(parameters["GTMIN"], max_mw)
        area = network.submarket_name(record, "submercado", "SSIS")
        plants.append(ThermalPlant(str(code), record["nome_usina"], area, costs[cost_class], min_mw, max_mw))
    notes.changed(
        "the must-run level of these thermal plants is lowered to their available power", lowered_plants
    )
    notes.not_modelled(
        f"records of {deck.name('manutt.dat')} for plants that are left out", map(str, sorted(stops))
    )
    return plants


def _label(record: Record) -> str:
    return f"{record['codigo_usina']:.0f} {record['nome_usina']}"


def _read_plant_lines(text: TextFile, reader: str) -> dict[int, Record]:
    return _by_code(text.parse_table(reader, "usinas", text.data_rows(2)))


def _by_code(records: Iterable[Record]) -> dict[int, Record]:
    by_code: dict[int, Record] = {}
    for record in records:
        code = record.integer("codigo_usina", "NUM")
        if code in by_code:
            raise record.fault("NUM repeats the code of an earlier line")
        by_code[code] = record
    return by_code


def _records_until_9999(text: TextFile | None, reader: str, attribute: str) -> list[Record]:
    if text is None:
        return []
    return text.parse_table(reader, attribute, text.data_rows(2, text.block_end(2, "9999")))


def _base_parameters(
    record: Record, is_expanding: bool, dates: Dates, has_schedule: np.ndarray
) -> dict[str, Array]:
    """Return a plant's parameters in each month, from its line of term.dat.

    An expanding plant has no power and no minimum generation, except what expt.dat gives it afterwards.
    `has_schedule` is a mask of the months in which the stops of manutt.dat replace the planned outage rate.
    """
    parameters = {
        keyword: np.full(len(dates), record.number(field, keyword, most=100))
        for keyword, field in _PERCENTAGE_FIELDS.items()
    }
    parameters["IPTER"][has_schedule] = 0
    # There are 13 values. The first 12 are by month of the year, and apply in the study's first year and in
    # the years that manutt.dat covers. The last one applies to every month after that.
    minimum_mw = np.nan_to_num(record.numbers("geracao_minima", first_column=44, width=7))
    is_early = has_schedule | (years_elapsed(dates) == 0)
    parameters["GTMIN"] = np.where(is_early, minimum_mw[month_of_year(dates)], minimum_mw[12])
    parameters["POTEF"] = np.full(len(dates), record.number("potencia_instalada", "POT"))
    if is_expanding:
        parameters["GTMIN"][:] = parameters["POTEF"][:] = 0
    return parameters


def _available_mw(parameters: dict[str, Array], stopped_mw: Array) -> Array:
    running_mw = np.maximum(parameters["POTEF"] * (1 - parameters["IPTER"] / 100) - stopped_mw, 0)
    return running_mw * parameters["FCMAX"] / 100 * (1 - parameters["TEIFT"] / 100)


def _months_in_force(record: Record, dates: Dates, end_column: int) -> np.ndarray:
    """Return a mask of the months from the record's start date to its end date.

    The end date takes seven columns from `end_column`. If they are blank, it is the study's last month.
    """
    has_end = record.has_text(end_column, end_column + 7)
    last = record.month("data_fim", "the end") if has_end else dates[-1]
    return (dates >= record.month("data_inicio", "the start")) & (dates <= last)


def _read_changes(deck: Deck, expanding: set[int]) -> defaultdict[int, list[Record]]:
    """Return the records of expt.dat by plant code. They apply only to expanding plants."""
    text = deck.text("expt.dat") if expanding else deck.optional_text("expt.dat")
    changes, other_plants, unknown = defaultdict(list), set(), Counter[str]()
    for record in _records_until_9999(text, "Expt", "expansoes"):
        if (code := record.integer("codigo_usina", "NUM")) not in expanding:
            other_plants.add(code)
        elif (keyword := record["tipo"].upper()) not in ("POTEF", "GTMIN", *_PERCENTAGE_FIELDS):
            unknown[keyword] += 1
        else:
            changes[code].append(record)
    name = deck.name("expt.dat")
    deck.notes.not_modelled(
        f"records of {name} for plants that are left out or marked EX", map(str, sorted(other_plants))
    )
    deck.notes.not_modelled(f"records of {name}", (f"{count} {word}" for word, count in unknown.items()))
    return changes


def _read_maintenance(deck: Deck, general: GeneralData) -> tuple[dict[int, list[Record]], np.ndarray]:
    """Return the stops of manutt.dat by plant code, and a mask of the months that this schedule covers.

    dger.dat says how many years the schedule covers. In them, the stops replace the planned outage rate.
    """
    dates, years = general.dates(), general.switch("num_anos_manutencao_utes")
    text = None
    if years:
        text = deck.text_or_assume("manutt.dat", "term.dat's planned outage rates apply from the first month")
    has_schedule = years_elapsed(dates) < (years if text else 0)
    stops, too_late = defaultdict(list), []
    for record in _records_until_9999(text, "Manutt", "manutencoes"):
        code = record.integer("codigo_usina", "COD")
        stops[code].append(record)
        if record.month("data_inicio", "the start") > dates[has_schedule][-1]:
            too_late.append(str(code))
    deck.notes.not_modelled(
        f"stops of {deck.name('manutt.dat')} that begin after dger.dat's years of maintenance, for plants",
        too_late,
    )
    return stops, has_schedule


def _stopped_mw(stops: list[Record], dates: Dates) -> Array:
    """Return the power under maintenance in each month, averaged over the month's days."""
    month_starts = np.r_[dates, dates[-1] + 1].astype("datetime64[D]")
    total_mw = np.zeros(len(dates))
    for record in stops:
        first_day = np.datetime64(record["data_inicio"], "D")
        # Once the months' boundaries are clipped to the stop, their differences are its days in each month.
        days_stopped = np.diff(
            np.clip(month_starts, first_day, first_day + record.integer("duracao", "DUR."))
        )
        total_mw += days_stopped / np.diff(month_starts) * record.number("potencia", "POT.")
    return total_mw


def _read_costs(deck: Deck, dates: Dates) -> dict[int, Array]:
    """Return {class: cost per MWh in each month}.

    The first block of clast.dat gives a cost for each year of the study. The second overrides some months.
    """
    text, year_index = deck.text("clast.dat"), years_elapsed(dates)
    header = ["header", "XXXX.XX " * (year_index[-1] + 1)]  # inewave counts the years in the header.
    first_end = text.block_end(2, "9999")
    rows = text.data_rows(2, first_end)
    for row in rows:  # inewave would mistake a cost of 9999 for the end of the block, so a zero is prefixed.
        label, yearly_costs = text.lines[row][:_FIRST_COST_COLUMN], text.lines[row][_FIRST_COST_COLUMN:]
        text.lines[row] = label + yearly_costs.replace(" 9999", "09999")
    costs = {}
    for code, record in _by_code(text.parse_table("Clast", "usinas", rows, header, [" 9999"])).items():
        yearly = record.numbers("valor", _FIRST_COST_COLUMN, width=8)
        if np.isnan(yearly).any():
            raise record.fault(f"expected a cost for each of the study's {len(yearly)} years")
        costs[code] = yearly[year_index]

    # The second block begins after the line 9999 and two header lines. inewave is given an empty first block.
    rows = text.data_rows(first_end + 3, text.block_end(first_end + 1, "9999"))
    for record in text.parse_table("Clast", "modificacoes", rows, [*header, " 9999", *TWO_HEADER_LINES]):
        code = record.integer("codigo_usina", "NUM")
        if code not in costs:
            raise record.fault(f"class {code} is not in the first block")
        costs[code][_months_in_force(record, dates, end_column=26)] = record.number("custo", "CUSTO")
    return costs
