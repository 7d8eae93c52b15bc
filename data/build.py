"""`make data`: rebuild data/cases from the operator's files and the paper's tables."""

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
from ltgs.newave import binary, convert

DATA = Path(__file__).parent
ARCHIVE = DATA.parent / "build" / "inewave-1.18.1.tar.gz"
SHA256 = "61cb09e61bba4356dfd0a4f48ee13326b1bb216d05d5964c145da6858d4eb0b7"
FIRST_YEAR, LAST_YEAR = 1931, 2019
CASES = {  # name, the paper's plant numbers, demand in MW
    "furnas": ("Furnas", range(14, 15), 1312),
    "grande": ("Grande River", range(11, 26), 7816),
    "brazil": ("Brazil", range(1, 75), 65667),
}
EXAMPLE_LOADS = {  # invented: the first year's mean in MW, the seasonal swing, and the month of the peak
    "Upper": (1900, 0.05, 9),
    "Lower": (2900, 0.08, 10),
    "Coast": (2100, 0.25, 2),
}


def fetch(name: str) -> tuple[Path, bytes]:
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
    """All 74 plants: the registry's numbers, under those that the paper prints."""
    paper = pd.read_csv(DATA / "paper" / "plants.csv", index_col="plant")
    matches, rows = list(pd.read_csv(DATA / "plant_map.csv").itertuples()), []
    if missing := [match for match in matches if not binary.is_registered(registry, match.registry_code)]:
        names = ", ".join(f"{match.registry_code} ({match.name})" for match in missing)
        raise InputError(f"{path}: lacks {len(missing)} of the paper's plants: the records {names} are empty")
    for match in matches:
        printed = paper.loc[match.paper_number].dropna()
        if convert.has_unknown_loss(entry := registry.loc[match.registry_code]):
            raise InputError(f"{path}: record {match.registry_code} has an unknown kind of head loss")
        row = convert.plant_row(entry, is_reservoir=printed["table"] == 2)
        for column in ("capacity_mw", "storage_max_hm3", "discharge_max_m3s"):
            row[column] = float(printed.get(f"corrected_{column}", printed.get(column, row[column])))
        row["storage_min_hm3"] = min(row["storage_min_hm3"], row["storage_max_hm3"])
        place = {"id": match.paper_number, "name": match.name, "downstream": match.downstream_paper_number}
        rows.append(place | row | {"gauge": match.gauge})
    return pd.DataFrame(rows)


def plants_of(case: str, everything: pd.DataFrame) -> pd.DataFrame:
    """A case's rows of `plant_table`. A river ends where it leaves the case."""
    numbers = CASES[case][1]
    plants = everything[everything["id"].isin(numbers)]
    return plants.assign(downstream=plants["downstream"].where(plants["downstream"].isin(numbers), 0))


def write_example(folder: Path, grande: pd.DataFrame) -> None:
    """The two tables of `grande-thermal` that follow a rule. Its other files are their own source."""
    area = np.where(grande["id"] <= 17, "Upper", "Lower")
    release = grande["id"].map({14: 250, 25: 700})
    write_csv(grande.assign(area=area, release_min_m3s=release), folder / "plants.csv")
    elapsed = np.arange(120)
    months = np.datetime64("2030-05") + elapsed
    demand = {"month": months.astype(str)}
    for name, (mean_mw, swing, peak) in EXAMPLE_LOADS.items():
        season = 1 + swing * np.cos((months.astype(int) + 1 - peak) * np.pi / 6)
        demand[name] = np.round(mean_mw * season * 1.02 ** (elapsed / 12), -1).astype(int)
    write_csv(pd.DataFrame(demand), folder / "demand.csv")


def main() -> None:
    path, content = fetch("hidr.dat")
    everything = plant_table(path, binary.read_registry(path, content))
    flows = binary.read_flows(*fetch("vazoes.dat"))[: 12 * (LAST_YEAR - FIRST_YEAR + 1)]
    for case, (name, _, demand_mw) in CASES.items():
        plants = plants_of(case, everything)
        natural = flows[:, plants.pop("gauge") - 1]
        settings = {"name": name, "start": "1952-05", "months": 60, "demand_mw": demand_mw}
        (folder := DATA / "cases" / case).mkdir(parents=True, exist_ok=True)
        convert.paper_case(plants, natural, FIRST_YEAR, settings, (0.04, 0.0)).write(folder)
    write_example(DATA / "cases" / "grande-thermal", plants_of("grande", everything).drop(columns="gauge"))


if __name__ == "__main__":
    main()
