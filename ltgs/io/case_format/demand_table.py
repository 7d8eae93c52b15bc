"""The table of demand, which has a monthly series in MW for the whole system or for each area.

This table defines the case's areas. The other tables only refer to them. Several areas need format 2 of the
case (docs/format-2.md), and a table of thermal plants.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ltgs.io import size_limits
from ltgs.io.case_format.settings import Settings
from ltgs.io.faults import Faults
from ltgs.io.tables import Items, OpenEnded, SeriesSchema, read_table
from ltgs.model.case import Series
from ltgs.model.value_checks import DEMAND_RULES

# The usual headings in English, Portuguese and Spanish, as `ltgs.io.spelling.spelling_key` normalizes them.
_AREA_HEADINGS = (
    "area region zone regiao zona subsystem subsistema idsubsistema nomsubsistema submercado "
    "id name nome nombre code codigo cod variable"
)
_LOAD_HEADINGS = "demand demandmw load carga demanda value valor"
_AREAS_IN_FORMAT_1 = "it has the demand of {count} areas, which needs format = 2 and thermal"


def read_demand(
    source: Any, mentioned_areas: Collection[str], settings: Settings, faults: Faults
) -> tuple[list[str], Series | None]:
    """Return the areas that the table names, which may be none, and the demand.

    The demand has the shape (months, areas) if there are several areas, and (months,) otherwise.
    `mentioned_areas` are those that the other tables refer to, which help to recognize this table's header.
    """
    schema = SeriesSchema(
        "demand_mw",
        Items("area", sorted(mentioned_areas)),
        description="the demand of area",
        unit="MW",
        label_headings=_AREA_HEADINGS.split(),
        value_headings=_LOAD_HEADINGS.split(),
        rules=DEMAND_RULES,
        # A monthly mean would hide days of zero load. `ltgs.validation` warns of whole months of it.
        warn_of_final_zeros="daily",
        open_ended=OpenEnded(
            max_series=size_limits.AREAS,
            unnamed_description="the demand (a column per area needs format = 2 and thermal); name it",
            refuse_several=_AREAS_IN_FORMAT_1 if settings.format == 1 else "",
        ),
    )
    table = read_table(source, schema, faults, settings.decimal)
    areas, demand = table.ids, table.series
    if len(areas) > 1 and "thermal" not in settings.given:
        faults.add(
            f"{table.source}, header: its {len(areas)} columns of demand are areas, and several areas need "
            "thermal; give a table of thermal plants, or name the whole demand 'demand_mw'"
        )
    if demand and len(areas) <= 1:
        demand = replace(demand, values=demand.values[:, 0])
    return areas, demand
