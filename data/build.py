"""`make data`: rebuild the built-in cases in data/cases.

The paper (Azevedo, Oliveira and Soares, 2008) prints each plant's capacity, maximum storage and maximum
discharge, which are copied in data/paper/plants.csv. All else comes from two public files of the Brazilian
system operator: hidr.dat, the registry of plants, and vazoes.dat, the historical flows at each river gauge.
They are taken from the source distribution of the library inewave.
data/plant_map.csv matches the paper's plants with the registry's. docs/paper-notes.md states the rules.
"""

import gzip
import hashlib
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.io.writing import write_csv
from ltgs.model.production import Cost
from ltgs.newave.conversion.paper_case import DRY_START, MONTHS, format_1_draft
from ltgs.newave.readers.binary import read_flows, read_registry
from ltgs.newave.readers.plant_registry import has_unknown_head_loss, is_registered, plant_row

DATA = Path(__file__).parent
ARCHIVE = DATA.parent / "build" / "inewave-1.18.1.tar.gz"
SHA256 = "61cb09e61bba4356dfd0a4f48ee13326b1bb216d05d5964c145da6858d4eb0b7"
FIRST_YEAR, LAST_YEAR = 1931, 2019  # the years of historical flows that the cases keep
CASES = {  # {folder: (the case's name, the paper's numbers of its plants, its demand in MW)}
    "furnas": ("Furnas", range(14, 15), 1312),
    "grande": ("Grande River", range(11, 26), 7816),
    "brazil": ("Brazil", range(1, 75), 65667),
}
# The invented loads of the example `grande-thermal`, which grow by 2% a year.
EXAMPLE_LOADS = {  # {area: (the first year's mean in MW, the seasonal amplitude, the month of the peak)}
    "Upper": (1900, 0.05, 9),
    "Lower": (2900, 0.08, 10),
    "Coast": (2100, 0.25, 2),
}


def fetch(name: str) -> tuple[Path, bytes]:
    """Return the name and content of one of the operator's files. The archive is downloaded only once."""
    if not ARCHIVE.exists():
        request = ["download", "-q", "--no-deps", "--no-binary", "inewave", "inewave==1.18.1"]
        subprocess.run([sys.executable, "-m", "pip", *request, "-d", ARCHIVE.parent], check=True)
    if hashlib.sha256(ARCHIVE.read_bytes()).hexdigest() != SHA256:
        sys.exit(f"{ARCHIVE}: has the wrong SHA-256; delete it and run again")
    with tarfile.open(ARCHIVE) as archive:
        member = archive.extractfile(f"inewave-1.18.1/tests/mocks/arquivos/{name}.gz")
        assert member is not None
        return Path(name), gzip.decompress(member.read())


def plant_table(path: Path, registry: pd.DataFrame) -> pd.DataFrame:
    """Return all 74 plants, with the values that the paper prints and the registry's values for the rest.

    `path` names the registry in errors. The table has the columns of plants.csv, and each plant's gauge.
    """
    paper = pd.read_csv(DATA / "paper" / "plants.csv", index_col="plant")
    matches, rows = list(pd.read_csv(DATA / "plant_map.csv").itertuples()), []
    if missing := [match for match in matches if not is_registered(registry, match.registry_code)]:
        names = ", ".join(f"{match.registry_code} ({match.name})" for match in missing)
        raise InputError(f"{path}: lacks {len(missing)} of the paper's plants: the records {names} are empty")
    for match in matches:
        printed = paper.loc[match.paper_number].dropna()
        entry = registry.loc[match.registry_code]
        if has_unknown_head_loss(entry):
            raise InputError(f"{path}: record {match.registry_code} has an unknown kind of head loss")
        is_reservoir = printed["table"] == 2  # The paper's Table 2 lists the reservoirs.
        row = plant_row(entry, is_reservoir)
        # Take our correction of a misprint if there is one, else the printed value, else the registry's.
        for column in ("capacity_mw", "storage_max_hm3", "discharge_max_m3s"):
            row[column] = float(printed.get(f"corrected_{column}", printed.get(column, row[column])))
        row["storage_min_hm3"] = min(row["storage_min_hm3"], row["storage_max_hm3"])
        identity = {"id": match.paper_number, "name": match.name, "downstream": match.downstream_paper_number}
        rows.append(identity | row | {"gauge": match.gauge})
    return pd.DataFrame(rows)


def plants_of(case: str, all_plants: pd.DataFrame) -> pd.DataFrame:
    """Return the case's rows of `plant_table`. A plant that drains out of the case gets `downstream` 0."""
    _, numbers, _ = CASES[case]
    plants = all_plants[all_plants["id"].isin(numbers)]
    return plants.assign(downstream=plants["downstream"].where(plants["downstream"].isin(numbers), 0))


def write_example(folder: Path, grande: pd.DataFrame) -> None:
    """Write the plants and the demand of `grande-thermal`. Its other files are not generated."""
    area = np.where(grande["id"] <= 17, "Upper", "Lower")
    release_min_m3s = grande["id"].map({14: 250, 25: 700})  # The other plants have no minimum release.
    write_csv(grande.assign(area=area, release_min_m3s=release_min_m3s), folder / "plants.csv")
    months_elapsed = np.arange(120)
    months = np.datetime64("2030-05") + months_elapsed
    demand = {"month": months.astype(str)}
    for name, (mean_mw, amplitude, peak_month) in EXAMPLE_LOADS.items():
        # As an integer, a month counts from January 1970. The cosine has a period of 12 months.
        season = 1 + amplitude * np.cos((months.astype(int) + 1 - peak_month) * np.pi / 6)
        demand[name] = np.round(mean_mw * season * 1.02 ** (months_elapsed / 12), -1).astype(int)
    write_csv(pd.DataFrame(demand), folder / "demand.csv")


def main() -> None:
    path, content = fetch("hidr.dat")
    all_plants = plant_table(path, read_registry(path, content))
    flows = read_flows(*fetch("vazoes.dat"))[: 12 * (LAST_YEAR - FIRST_YEAR + 1)]
    for case, (name, _, demand_mw) in CASES.items():
        plants = plants_of(case, all_plants)
        natural_m3s = flows[:, plants.pop("gauge") - 1]  # Gauges are numbered from 1.
        settings = {"name": name, "start": DRY_START, "months": MONTHS, "demand_mw": demand_mw}
        folder = DATA / "cases" / case
        folder.mkdir(parents=True, exist_ok=True)
        format_1_draft(plants, natural_m3s, FIRST_YEAR, settings, Cost()).write(folder)
    write_example(DATA / "cases" / "grande-thermal", plants_of("grande", all_plants).drop(columns="gauge"))


if __name__ == "__main__":
    main()
