"""The table of thermal plants (thermal.csv), which has one or more rows for each plant."""

from typing import Any

from ltgs.io import size_limits
from ltgs.io.case_format.monthly_schema import monthly_schema
from ltgs.io.case_format.row_precedence import RowPrecedence
from ltgs.io.faults import Faults, quoted
from ltgs.io.spelling import clean_id
from ltgs.io.tables import RowTable, read_table
from ltgs.model.value_checks import THERMAL_RULES

_SCHEMA = monthly_schema(
    "thermal",
    key=("id",),
    numbers=("cost_per_mwh", "generation_min_mw", "generation_max_mw"),
    required=("cost_per_mwh", "generation_max_mw"),
    rules=THERMAL_RULES,
    texts=("name", "area"),
)


class ThermalTable:
    """The checked table. The thermal plants are in order of first appearance."""

    def __init__(self, source: Any, decimal: str | None, faults: Faults) -> None:
        self.table = table = read_table(source, _SCHEMA, faults, decimal)
        keys = table.spelling_keys("id")
        if "total" in keys:
            table.fault(keys.index("total"), "id", "a row of totals would count as a plant; remove it")
        size_limits.enforce(table.source, table.item_count, size_limits.THERMAL_PLANTS, "thermal plants")
        self.ids = tuple(map(clean_id, _text_per_plant(table, "id")))
        names = _text_per_plant(table, "name")
        self.names = tuple(name or id_ for name, id_ in zip(names, self.ids, strict=True))
        _text_per_plant(table, "area")  # only to check that each plant's rows agree
        precedence = RowPrecedence(table, table.items, [f"thermal plant {id_}" for id_ in self.ids])
        precedence.require("cost_per_mwh", "a thermal plant needs a cost whenever a row applies")
        precedence.require("generation_max_mw", "write 0 for a plant that is out of service")
        precedence.check_ranges()
        self.timetables = {name: precedence.timetable(name, 0.0) for name in _SCHEMA.numeric}


def _text_per_plant(table: RowTable, column: str) -> list[str]:
    """Return each plant's text in this column. Any of its rows may give it, but those that do must agree."""
    result = [""] * table.item_count
    keys, texts = table.spelling_keys(column), table.texts(column)
    first_row: dict[int, int] = {}
    for row, plant in enumerate(table.items.tolist()):
        if plant < 0 or not keys[row]:
            continue
        if keys[first_row.setdefault(plant, row)] == keys[row]:
            # Of several spellings, take the first in sort order, so that the order of rows does not matter.
            result[plant] = min(result[plant] or texts[row], texts[row])
        else:
            earlier = f"{quoted(result[plant])} in {table.row_name(first_row[plant])}"
            table.fault(row, column, f"{quoted(texts[row])} differs from {earlier}, which has the same id")
    return result
