"""Reading confhd.dat, the hydro configuration (configuração hidroelétrica): the hydro plants of the study.

Each line of this NEWAVE file gives a plant's code in the registry (hidr.dat), its gauge in the flow record
(vazoes.dat), the next plant downstream, its group (REE), its initial storage, its status, and whether the
modifications of modif.dat apply to it.
"""

from typing import NamedTuple

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.newave.deck.text_files import Record, TextFile

# The statuses of a hydro or thermal plant, in the column U.EXIS.
EXISTING, EXPANDING, NOT_YET_BUILT, NOT_CONSIDERED = "EX", "EE", "NE", "NC"
_STATUSES = (EXISTING, EXPANDING, NOT_YET_BUILT, NOT_CONSIDERED)


class PlantListing(NamedTuple):
    """One line of confhd.dat."""

    code: int
    name: str
    gauge: int
    downstream: int  # the next plant's code, or 0
    status: str
    record: Record  # for the other fields, and for errors that name the line

    @property
    def label(self) -> str:
        return f"{self.code} {self.name}"


def status_of(record: Record) -> str:
    """Return a plant's status, from its line of confhd.dat or conft.dat."""
    status = record["usina_existente"].upper()
    if status not in _STATUSES:
        raise record.fault(f"U.EXIS is not one of {', '.join(_STATUSES)}")
    return status


def read_configuration(text: TextFile) -> dict[int, PlantListing]:
    """Return the listed plants by code, in the file's order."""
    listed: dict[int, PlantListing] = {}
    faults = Faults()
    for record in text.parse_table("Confhd", "usinas", text.data_rows(2)):
        with faults.caught():
            code, gauge = record.integer("codigo_usina", "NUM"), record.integer("posto", "POSTO")
            if code in listed:
                raise record.fault("NUM repeats the code of an earlier line")
            downstream = record.integer("codigo_usina_jusante", "JUS")
            name = record["nome_usina"]
            listed[code] = PlantListing(code, name, gauge, downstream, status_of(record), record)
    faults.raise_any()
    if not listed:
        raise InputError(f"{text.place}: lists no plant below its two header lines")
    return listed
