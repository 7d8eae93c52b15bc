"""Reading the submarkets (submercados) of a deck (NEWAVE's input files), which become the areas of the case.

sistema.dat has four blocks, each closed by a line "999":

1. The submarkets and their cost of deficit, in up to four tiers (patamares de déficit). A fictitious
   submarket is only a junction of links, and has no such cost.
2. The monthly capacity of the links between submarkets (limites de intercâmbio).
3. The monthly load (mercado de energia).
4. The monthly generation of the plants that NEWAVE does not simulate, such as wind, solar and small hydro.

c_adic.dat has additional loads (cargas adicionais). ree.dat gives the submarket of each REE (reservatório
equivalente de energia), which is a group of hydro plants.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.io.spelling import spelling_key
from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.deck.text_files import THREE_HEADER_LINES, TWO_HEADER_LINES, Record, TextFile
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.yearly_lines import monthly_sum, prepare_block
from ltgs.newave.study_calendar import Dates

_END_LINE = " 999"
_DEFICIT, _LINKS, _LOAD = "the cost of deficit", "the links", "the load"
_UNSIMULATED = "the generation that is not simulated"
# An area cannot have one of these names, because its column in demand.csv would not be read as an area.
_RESERVED_NAMES = ("", "month", "total", "year", "ano")


class Submarket(NamedTuple):
    name: str
    deficit_tiers: list[tuple[float, float]]  # each tier's cost per MWh, and its size as a share of the load
    net_load_mw: Array  # negative where the plants that are not simulated generate more than the load


class Network(NamedTuple):
    """The submarkets and the links between them."""

    submarkets: dict[int, Submarket]  # by code
    links: dict[tuple[str, str], Array]  # {(name from, name to): capacity in MW in each month}

    def submarket_name(self, record: Record, field: str, title: str) -> str:
        """Return the name of the submarket whose code is in that field of the record."""
        return self.submarkets[_submarket_code(record, field, title, self.submarkets)].name


def read_network(deck: Deck, general: GeneralData) -> Network:
    text, dates = deck.text("sistema.dat"), general.dates()
    deficit_records, link_records, load_records, unsimulated_records = _read_blocks(deck, text)
    listed = {record.integer("codigo_submercado", "NUM"): record for record in deficit_records}
    if len(listed) < len(deficit_records) or not listed:
        raise InputError(f"{text.place}: the block of {_DEFICIT} must list each submarket once")
    additional_records = _read_additional_loads(deck, general)
    loads = _by_submarket(load_records, listed)
    unsimulated = _by_submarket(unsimulated_records, listed)
    additional = _by_submarket(additional_records, listed)

    network = Network({}, {})
    for code, record in listed.items():
        name, is_junction = record["nome_submercado"], record["ficticio"] == 1
        # Replace a reserved or repeated name. `spelling_key` ignores letter case, accents and punctuation.
        names_in_use = [spelling_key(other.name) for other in network.submarkets.values()]
        if spelling_key(name) in _RESERVED_NAMES or spelling_key(name) in names_in_use:
            name = f"submarket {code}"
        if is_junction:
            load_mw = monthly_sum(dates, loads[code])
        else:
            load_mw = _required_monthly(text, loads[code], dates, f"the load of {name}")
        additional_mw = monthly_sum(dates, additional[code], signed=True)
        unsimulated_mw = monthly_sum(dates, unsimulated[code], signed=True)
        net_load_mw = np.nansum([load_mw, additional_mw, -unsimulated_mw], axis=0)
        tiers = [] if is_junction else _deficit_tiers(text, record)
        network.submarkets[code] = Submarket(name, tiers, net_load_mw)
    _add_links(deck, text, network, link_records, dates)
    return network


def read_ree_submarkets(deck: Deck, network: Network) -> dict[int, str]:
    """Return {code of an REE: name of its submarket}, in the order of ree.dat."""
    text = deck.text_or_assume("ree.dat", "each REE of confhd.dat is in the submarket with the same number")
    if text is None:
        return {code: submarket.name for code, submarket in network.submarkets.items()}
    rows = text.data_rows(3, text.block_end(3, "999"))
    return {
        record.integer("codigo", "NUM"): network.submarket_name(record, "submercado", "SUBM")
        for record in text.parse_table("Ree", "rees", rows, THREE_HEADER_LINES, [_END_LINE])
    }


def _read_blocks(deck: Deck, text: TextFile) -> list[list[Record]]:
    """Return the records of each of the four blocks of sistema.dat.

    The library inewave parses a cleaned copy of the file, which is built here block by block. The ends of the
    blocks are also found here, because inewave never returns if the file ends inside the block of links.
    """
    first = 4  # The lines above the first block give the number of deficit tiers.
    lines, rows_by_block = text.lines[:first], []
    for block in (_DEFICIT, _LINKS, _LOAD, _UNSIMULATED):
        if block == _UNSIMULATED:
            stop = _end_of_last_block(deck, text, first)
        elif (stop := text.block_end(first, "999")) == len(text.lines):
            raise InputError(f"{text.place}: is truncated: no line 999 closes the block of {block}")
        start = first + len(THREE_HEADER_LINES)
        if block == _LINKS:
            text.lines[start:stop] = map(_shorten_link_capacities, text.lines[start:stop])
        if block == _DEFICIT:
            rows = text.data_rows(start, stop)
            body = [text.lines[row].ljust(3) for row in rows]
        else:
            body, rows = prepare_block(text, start, stop, of_links=block == _LINKS)
        lines += [*THREE_HEADER_LINES, *body, _END_LINE]
        rows_by_block.append(rows)
        first = stop + 1
    parsed = text.parse("Sistema", lines)
    tables = (
        parsed.custo_deficit,
        parsed.limites_intercambio,
        parsed.mercado_energia,
        parsed.geracao_usinas_nao_simuladas,
    )
    return [text.records(table, rows) for table, rows in zip(tables, rows_by_block, strict=True)]


def _end_of_last_block(deck: Deck, text: TextFile, first: int) -> int:
    """Return the index of the line 999 that closes a file's last block. If it is missing, tell the user."""
    stop = text.block_end(first, "999")
    if stop == len(text.lines):
        deck.notes.assumed(f"{text.place} is complete, although it does not end with a line 999")
    return stop


def _shorten_link_capacities(line: str) -> str:
    """Round numbers like "12000.0" to "  12000", because inewave reads only six of their seven columns."""
    seven_character_number = r"(?<= )(?=\S{7}(?: |$))[0-9]{1,6}\.[0-9]*"
    return re.sub(seven_character_number, lambda number: f"{float(number[0]):7.0f}", line)


def _read_additional_loads(deck: Deck, general: GeneralData) -> list[Record]:
    if not general.switch("considera_carga_adicional"):
        return []
    text = deck.text_or_assume("c_adic.dat", "no additional loads")
    if text is None:
        return []
    lines, rows = prepare_block(text, 2, _end_of_last_block(deck, text, 2))
    return text.records(text.parse("Cadic", [*TWO_HEADER_LINES, *lines, _END_LINE]).cargas, rows)


def _submarket_code(record: Record, field: str, title: str, codes: Collection[int]) -> int:
    code = record.integer(field, title)
    if code not in codes:
        raise record.fault(f"sistema.dat has no submarket {code}")
    return code


def _by_submarket(records: Iterable[Record], codes: Collection[int]) -> defaultdict[int, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[_submarket_code(record, "codigo_submercado", "the submarket above", codes)].append(record)
    return groups


def _required_monthly(text: TextFile, records: list[Record], dates: Dates, quantity: str) -> Array:
    """Return the value of `quantity` in each month of the study. `records` must give each exactly once.

    Each record is a line with a year and its twelve values. `quantity` is only a description, for messages.
    """
    years = set()
    for record in records:
        if record["data"] in years:
            raise record.fault(f"this year of {quantity} is given twice")
        years.add(record["data"])
    values = monthly_sum(dates, records)
    if np.isnan(values).any():
        raise InputError(f"{text.place}: has no number for {quantity} in {dates[np.isnan(values)][0]}")
    return values


def _deficit_tiers(text: TextFile, record: Record) -> list[tuple[float, float]]:
    """Return (cost per MWh, share of the load) for each tier of one submarket whose share is positive."""
    count = text.lines[3][:4].strip()  # The fourth line of sistema.dat begins with the number of tiers.
    if count not in ("1", "2", "3", "4"):
        raise text.fault(3, "expected the number of deficit tiers, from 1 to 4")
    costs = record.numbers("custo", first_column=18, width=8)[: int(count)]
    shares = record.numbers("corte", first_column=50, width=6)
    tiers = [(cost, share) for cost, share in zip(costs, shares, strict=False) if share > 0]
    if not tiers or not all(cost > 0 for cost, _ in tiers):
        raise record.fault("expected a cost of deficit and its share of the load, for each tier")
    return tiers


def _add_links(deck: Deck, text: TextFile, network: Network, records: list[Record], dates: Dates) -> None:
    records_by_link, minimum_exchanges = defaultdict(list), []
    for record in records:
        first = network.submarket_name(record, "submercado_de", "the submarket above")
        second = network.submarket_name(record, "submercado_para", "the submarket above")
        if record["flag"] == 1:  # The values are a required minimum exchange, and not a capacity.
            minimum_exchanges.append(f"{first} and {second}")
        elif record["sentido"]:  # the reverse direction
            records_by_link[second, first].append(record)
        else:
            records_by_link[first, second].append(record)
    for (start, end), lines in records_by_link.items():
        network.links[start, end] = _required_monthly(text, lines, dates, f"the link from {start} to {end}")
    deck.notes.not_modelled(f"the minimum exchanges of {deck.name('sistema.dat')} between", minimum_exchanges)
