"""Reading a folder of the user's inflow scenarios."""

import logging
from dataclasses import replace
from pathlib import Path

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.load import beyond_format_1, locate
from ltgs.io.paths import as_name, user_path
from ltgs.io.settings import read_settings
from ltgs.io.tables.series import read_inflows
from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.validation.likely_mistakes import flow_slips

log = logging.getLogger(__name__)


def read_scenarios(folder: Path, case: str, problem: Problem) -> dict[str, Problem]:
    """A problem for each table in `folder`, which is read just as the case's own inflows are."""
    folder, faults, problems = user_path("scenarios", folder), Faults(), {}
    settings, plants = read_settings(locate(case), faults), problem.plants
    paths = [
        path
        for path in sorted(folder.glob("*"))
        if path.suffix.lower() in (".csv", ".xlsx") and not path.name.startswith((".", "~$"))
    ]
    if not paths:
        raise InputError(f"{folder}: expected a folder with a .csv or .xlsx table of inflows per scenario")
    for path in paths:
        with faults.caught():
            before, name = len(faults), as_name(path.stem)
            series = read_inflows(
                path, plants.ids, plants.names, settings.inflow_kind, settings.decimal, faults, plants.gauges
            )
            if name in problems:
                raise InputError(f"{path}: another file has the same name before its extension")
            if len(faults) == before:
                problems[name] = _scenario(problem, series, settings.inflow_kind == "natural")
                for slip in flow_slips(plants, problems[name].inflow_m3s):
                    log.warning("warning: %s: %s", series.source, slip)
    faults.raise_any()
    return problems


def _scenario(problem: Problem, series: Series, natural: bool) -> Problem:
    """From the month of the problem's own inflows, or its first month, or else the table's first."""
    months = series.dates.astype(str)
    start = next((m for m in (problem.inflow_start, problem.start) if m and m in months), series.start)
    if start[-2:] != problem.start[-2:]:
        raise InputError(
            f"{series.source}: starts in {start}; it must include {problem.inflow_start or problem.start}, "
            "or start in that month of another year"
        )
    series = replace(series, wraps=problem.case.inflow_m3s.wraps)
    flows = series.cut(start, problem.study_months, problem.post_study_months)
    moved = {"inflow_start" if beyond_format_1(problem) else "start": start}
    return problem.replace(**moved, inflow_m3s=problem.plants.incremental(flows) if natural else flows)
