"""The table of inflows (inflows.csv), which has a monthly series in m³/s for each plant."""

from typing import Any

from ltgs.io.case_format.plant_table import PlantTable
from ltgs.io.case_format.settings import Settings
from ltgs.io.faults import Faults
from ltgs.io.tables import Items, SeriesSchema, read_table
from ltgs.model.case import Series
from ltgs.model.plants import Plants

# The usual headings in English, Portuguese and Spanish, as `ltgs.io.spelling.spelling_key` normalizes them.
_PLANT_HEADINGS = (
    "plant plantid plantname station stationid gauge site reservoir usina uhe codusina nomusina "
    "codigousina nomeusina posto codposto codigoposto reservatorio idreservatorio nomreservatorio "
    "estacao central embalse estacion id name nome nombre code codigo cod variable"
)
_FLOW_HEADINGS = "inflow inflows flow flows vazao vazoes caudal q discharge streamflow afluencia value valor"


def read_inflows(
    source: Any, plants: PlantTable | Plants | None, settings: Settings, faults: Faults
) -> Series | None:
    """Return the flows as the table gives them, natural or incremental, in the shape (months, plants).

    `plants` is None if their table could not be read. The dates are then still checked.
    """
    items = Items("plant", ()) if plants is None else Items("plant", plants.ids, plants.names, plants.gauges)
    schema = SeriesSchema(
        "inflows",
        items,
        description="the flows of plant",
        unit="m³/s",
        label_headings=_PLANT_HEADINGS.split(),
        value_headings=_FLOW_HEADINGS.split(),
        flow_kind=settings.inflow_kind,
    )
    return read_table(source, schema, faults, settings.decimal).series
