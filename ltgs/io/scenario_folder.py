"""Reading the folder that `ltgs sweep --scenarios` takes, which holds one table of inflows per scenario."""

import logging
from dataclasses import replace
from pathlib import Path

from ltgs.errors import InputError
from ltgs.io.case_format.inflow_table import read_inflows
from ltgs.io.case_format.settings import read_settings
from ltgs.io.faults import Faults
from ltgs.io.load import beyond_format_1, locate
from ltgs.io.paths import replace_undecodable, user_path
from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.validation.likely_mistakes import flow_scale_warnings

log = logging.getLogger(__name__)


def read_scenarios(folder: Path, case: str, problem: Problem) -> dict[str, Problem]:
    """Return {file name: the problem with that file's inflows}. Each is read like the case's own inflows."""
    folder, faults = user_path("scenarios", folder), Faults()
    problems: dict[str, Problem] = {}
    settings, plants = read_settings(locate(case), faults), problem.plants
    paths = [  # without hidden files, or the lock files (`~$...`) that Excel makes for open workbooks
        path
        for path in sorted(folder.glob("*"))
        if path.suffix.lower() in (".csv", ".xlsx") and not path.name.startswith((".", "~$"))
    ]
    if not paths:
        raise InputError(f"{folder}: expected a folder with a .csv or .xlsx table of inflows per scenario")
    for path in paths:
        with faults.caught():
            faults_before, name = len(faults), replace_undecodable(path.stem)
            series = read_inflows(path, plants, settings, faults)
            if series is None:
                continue
            if name in problems:
                raise InputError(f"{path}: another file has the same name before its extension")
            if len(faults) == faults_before:
                problems[name] = _with_inflows(problem, series, settings.inflow_kind == "natural")
                for warning in flow_scale_warnings(plants, problems[name].inflow_m3s):
                    log.warning("warning: %s: %s", series.source, warning)
    faults.raise_any()
    return problems


def _with_inflows(problem: Problem, series: Series, natural: bool) -> Problem:
    """Return the problem with its inflows taken from `series`.

    They begin at the problem's `inflow_start` if the series has that month, or else at its `start`, or else
    at the series' first month. `natural` means that each plant's flow includes those of the plants upstream.
    """
    months = series.dates.astype(str)
    start = next((m for m in (problem.inflow_start, problem.start) if m and m in months), series.start)
    if start[-2:] != problem.start[-2:]:  # the MM of YYYY-MM
        raise InputError(
            f"{series.source}: starts in {start}; it must include {problem.inflow_start or problem.start}, "
            "or start in that month of another year"
        )
    series = replace(series, wraps=problem.case.inflow_m3s.wraps)
    flows = series.cut(start, problem.study_months, problem.post_study_months)
    # A problem of format 1 (the first version of the case format) has no `inflow_start`: its `start` moves.
    first_month = {"inflow_start" if beyond_format_1(problem) else "start": start}
    return problem.replace(**first_month, inflow_m3s=problem.plants.incremental(flows) if natural else flows)
