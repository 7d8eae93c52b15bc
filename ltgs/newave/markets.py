"""sistema.dat, c_adic.dat and ree.dat: the submarkets, their loads, links and cost of deficit."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.io.spelling import key
from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.general import Dates, General
from ltgs.newave.text import HEADER, Record, Text
from ltgs.newave.years import summed, year_lines

_END = " 999"
_BLOCKS = ("the cost of deficit", "the links", "the load", "the generation that is not simulated")


class Submarket(NamedTuple):
    name: str
    tiers: list[tuple[float, float]]  # of deficit: the cost per MWh, and the share of the load
    net_load_mw: Array  # negative where the plants that are not simulated give more than the load


class Markets(NamedTuple):
    submarkets: dict[int, Submarket]  # by code
    links: dict[tuple[str, str], Array]  # the capacity in MW, by the names of the two ends

    def name(self, record: Record, field: str, title: str) -> str:
        return self.submarkets[_known(record, field, title, self.submarkets)].name


def read_markets(deck: Deck, general: General) -> Markets:
    text, dates = deck.text("sistema.dat"), general.dates()
    deficits, links, loads, unsimulated = _blocks(deck, text)
    listed = {record.code("codigo_submercado", "NUM"): record for record in deficits}
    if len(listed) < len(deficits) or not listed:
        raise InputError(f"{text.place}: the block of {_BLOCKS[0]} must list each submarket once")
    load, small, extra = (_grouped(r, listed) for r in (loads, unsimulated, _additional(deck, general)))
    submarkets: dict[int, Submarket] = {}
    for code, record in listed.items():
        name, junction = record["nome_submercado"], record["ficticio"] == 1
        if key(name) in ("", "month", "total", "year", "ano", *(key(s.name) for s in submarkets.values())):
            name = f"submarket {code}"
        own = (
            summed(dates, load[code]) if junction else _stated(text, load[code], dates, f"the load of {name}")
        )
        parts = own, summed(dates, extra[code], signed=True), -summed(dates, small[code], signed=True)
        submarkets[code] = Submarket(name, [] if junction else _tiers(text, record), np.nansum(parts, axis=0))
    markets = Markets(submarkets, {})
    _add_links(deck, text, markets, links, dates)
    return markets


def read_subsystems(deck: Deck, markets: Markets) -> dict[int, str]:
    """The submarket of each of confhd.dat's groups of plants (REEs), in the order of ree.dat."""
    if not (text := deck.wanted("ree.dat", "each REE of confhd.dat is the submarket of that number")):
        return {code: submarket.name for code, submarket in markets.submarkets.items()}
    records = text.table("Ree", "rees", text.rows(3, text.end(3, "999")), HEADER, [_END])
    return {record.code("codigo", "NUM"): markets.name(record, "submercado", "SUBM") for record in records}


def _blocks(deck: Deck, text: Text) -> list[list[Record]]:
    """inewave would never return from a file that ends among the links."""
    lines, rows, first = text.lines[:4], [], 4
    for block, content in enumerate(_BLOCKS):
        stop = _last_end(deck, text, first) if content == _BLOCKS[-1] else text.end(first, "999")
        if stop == len(text.lines) and content != _BLOCKS[-1]:
            raise InputError(f"{text.place}: is truncated: no line 999 closes the block of {content}")
        if content == _BLOCKS[1]:  # inewave reads six of a limit's seven columns
            text.lines[first + 3 : stop] = map(_narrowed, text.lines[first + 3 : stop])
        if block:
            body, years = year_lines(text, first + 3, stop, separators=content == _BLOCKS[1])
        else:
            years = text.rows(first + 3, stop)
            body = [text.lines[n].ljust(3) for n in years]
        lines += [*HEADER, *body, _END]
        rows.append(years)
        first = stop + 1
    read = text.parse("Sistema", lines)
    tables = (
        read.custo_deficit,
        read.limites_intercambio,
        read.mercado_energia,
        read.geracao_usinas_nao_simuladas,
    )
    return [text.records(table, years) for table, years in zip(tables, rows, strict=True)]


def _last_end(deck: Deck, text: Text, first: int) -> int:
    if (stop := text.end(first, "999")) == len(text.lines):
        deck.notes.assume(f"{text.place} is whole, though no line 999 ends it")
    return stop


def _narrowed(line: str) -> str:
    return re.sub(r"(?<= )(?=\S{7}(?: |$))[0-9]{1,6}\.[0-9]*", lambda n: f"{float(n[0]):7.0f}", line)


def _additional(deck: Deck, general: General) -> list[Record]:
    if not general.switch("considera_carga_adicional"):
        return []
    if text := deck.wanted("c_adic.dat", "no additional loads"):
        lines, rows = year_lines(text, 2, _last_end(deck, text, 2))
        return text.records(text.parse("Cadic", [*HEADER[:2], *lines, _END]).cargas, rows)
    return []


def _known(record: Record, field: str, title: str, codes: Collection[int]) -> int:
    if (code := record.code(field, title)) not in codes:
        raise record.fault(f"sistema.dat has no submarket {code}")
    return code


def _grouped(records: Iterable[Record], codes: Collection[int]) -> defaultdict[int, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[_known(record, "codigo_submercado", "the submarket above", codes)].append(record)
    return groups


def _stated(text: Text, records: list[Record], dates: Dates, what: str) -> Array:
    """A quantity that the file must give for each month, and only once."""
    seen: dict[object, Record] = {}
    for record in records:
        if seen.setdefault(record["data"], record) is not record:
            raise record.fault(f"this year of {what} is given twice")
    if np.isnan(values := summed(dates, records)).any():
        raise InputError(f"{text.place}: has no number for {what} in {dates[np.isnan(values).argmax()]}")
    return values


def _tiers(text: Text, record: Record) -> list[tuple[float, float]]:
    count = text.lines[3][:4].strip()
    if count not in ("1", "2", "3", "4"):
        raise text.fault(3, "expected the number of tiers of deficit, from 1 to 4")
    costs, shares = record.cells("custo", 18, 8), record.cells("corte", 50, 6)
    tiers = [(cost, share) for cost, share in zip(costs[: int(count)], shares, strict=False) if share > 0]
    if not tiers or not all(cost > 0 for cost, _ in tiers):
        raise record.fault("expected a cost of deficit and its share of the load, for each tier")
    return tiers


def _add_links(deck: Deck, text: Text, markets: Markets, records: list[Record], dates: Dates) -> None:
    groups, obligations = defaultdict(list), []
    for record in records:
        a, b = (markets.name(record, f"submercado_{end}", "the submarket above") for end in ("de", "para"))
        if record["flag"] == 1:
            obligations.append(f"{a} and {b}")
        else:
            groups[(b, a) if record["sentido"] else (a, b)].append(record)
    for ends, years in groups.items():
        markets.links[ends] = _stated(text, years, dates, f"the link from {ends[0]} to {ends[1]}")
    deck.notes.omit(f"{deck.name('sistema.dat')}'s least exchanges between", obligations)
