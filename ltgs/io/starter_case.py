"""`ltgs init`: a copy of a case whose case.toml explains the whole format."""

import json
import shutil
from pathlib import Path
from typing import Any

from ltgs.io.case_templates import SUGGESTED, TEMPLATES
from ltgs.io.faults import Faults
from ltgs.io.load import beyond_format_1, load, locate
from ltgs.io.settings import MONTHLY_TABLES, read_settings
from ltgs.io.tables.series import demand_areas, demand_table
from ltgs.io.writing import require_empty, staged


def write_starter(folder: Path, case: str) -> None:
    require_empty(folder)
    problem = load(case)
    settings = read_settings(locate(case), Faults())
    version = 2 if beyond_format_1(problem) or _names_an_area(settings.demand_mw) else 1
    values = vars(settings) | {"start": problem.start, "months": problem.study_months}
    values |= {"deficit_per_mwh": None, **settings.cost._asdict()} if problem.grid is None else {}
    values |= dict.fromkeys(MONTHLY_TABLES) if version == 1 else {}
    if not isinstance(settings.demand_mw, Path):
        demand = settings.demand_mw.tolist()
        values["demand_mw"] = demand if len(set(demand)) > 1 else demand[0]
    with staged(folder) as staging:
        for name, source in values.items():
            if isinstance(source, Path):
                values[name] = name.removesuffix("_mw") + source.suffix
                shutil.copyfile(source, staging / values[name])
        (staging / "case.toml").write_text(_settings_text(version, values), "utf-8")


def _names_an_area(demand: Any) -> bool:
    return isinstance(demand, Path) and bool(demand_areas(demand_table(demand, (), Faults()), (), True))


def _settings_text(version: int, values: dict[str, Any]) -> str:
    template, words = TEMPLATES[version]
    fields = {name: _toml(value) for name, value in values.items() if name != "given"}
    for name, suggested in SUGGESTED.items():
        unset = values.get(name) is None
        fields[f"{name}_line"] = f"# {name} = {_toml(suggested)}" if unset else f"{name} = {fields[name]}"
    return template.format(**fields, **words)


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
