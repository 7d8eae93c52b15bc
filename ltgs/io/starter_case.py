"""The work of `ltgs init`: copying a case, with a case.toml whose comments explain the whole format."""

import json
import shutil
from pathlib import Path
from typing import Any

from ltgs.io.case_format.assembly import assemble, read_tables
from ltgs.io.case_format.settings import MONTHLY_TABLES, read_settings
from ltgs.io.case_format.templates import SUGGESTED, TEMPLATES
from ltgs.io.faults import Faults
from ltgs.io.load import beyond_format_1, locate
from ltgs.io.writing import require_empty, staged


def write_starter(folder: Path, case: str) -> None:
    """Copy the case into an empty or new folder, in the oldest version of the format that can express it."""
    require_empty(folder)
    faults = Faults()
    settings = read_settings(locate(case), faults)
    tables = read_tables(settings, faults)
    problem = assemble(settings, tables, faults)
    version = 2 if beyond_format_1(problem) or tables.areas else 1
    values = vars(settings) | {"start": problem.start, "months": problem.study_months}
    if problem.grid is None:
        values |= {"deficit_per_mwh": None, **settings.cost._asdict()}
    if version == 1:
        values |= dict.fromkeys(MONTHLY_TABLES)  # format 1 has no such tables, so set them to None
    if not isinstance(settings.demand_mw, Path):
        demand = settings.demand_mw.tolist()
        values["demand_mw"] = demand if len(set(demand)) > 1 else demand[0]
    with staged(folder) as staging:
        # Copy each table under its standard name, such as demand.csv, which the new case.toml then gives.
        for name, source in values.items():
            if isinstance(source, Path):
                values[name] = name.removesuffix("_mw") + source.suffix
                shutil.copyfile(source, staging / values[name])
        (staging / "case.toml").write_text(_settings_text(version, values), "utf-8")


def _settings_text(version: int, values: dict[str, Any]) -> str:
    template, format_fields = TEMPLATES[version]
    fields = {name: _toml(value) for name, value in values.items() if name != "given"}
    for name, suggested in SUGGESTED.items():
        unset = values.get(name) is None
        fields[f"{name}_line"] = f"# {name} = {_toml(suggested)}" if unset else f"{name} = {fields[name]}"
    return template.format(**fields, **format_fields)


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
