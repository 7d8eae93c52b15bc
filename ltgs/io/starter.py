"""`ltgs init`: a copy of a case whose case.toml explains the whole format."""

import json
import shutil
from pathlib import Path

from ltgs.io.case import load, locate
from ltgs.io.output import require_empty, staged
from ltgs.io.reading.faults import Faults
from ltgs.io.reading.settings import read_settings

_TEMPLATE = """\
# A case for ltgs. After editing it, run `ltgs check` on this folder.
format = {format}
name = {name}

# CSV or .xlsx, a row per plant in any order. Its columns:
#   id, name, downstream       downstream is an id, or empty or 0 for none
#   capacity_mw                only a check on the other numbers, not a limit
#   storage_min_hm3, storage_max_hm3    equal for a run-of-river plant
#   discharge_max_m3s          0 for a plant without turbines
#   k                          MW per m3/s per metre of net head, about 0.009
#   forebay_0 ... forebay_4    level in metres, by powers of storage in hm3; missing higher terms are 0
#   tailrace_0 ... tailrace_4  level in metres, by powers of release in m3/s; likewise
# Optional columns:
#   tailrace_max_flow_m3s      the level is constant beyond it; if empty, beyond the curve's peak
#   discharge_min_m3s          the least flow through the turbines
#   head_loss_m, head_loss_fraction, head_loss_quadratic
#                              net head = gross * (1 - fraction) - metres - quadratic * discharge^2
#   initial_storage, final_storage      this plant's own, in place of those below
plants = {plants}

# CSV or .xlsx: a column `month` (YYYY-MM), then a column of m3/s for each plant id.
inflows = {inflows}
# "natural" flows include everything upstream; "incremental" ones only what joins below the plants above.
inflow_kind = {inflow_kind}

# The window to solve. --start and --months replace it.
start = {start}
months = {months}
# false: every month has 730 hours. true: each has its real length.
calendar_months = {calendar_months}

# One number; or 12 in brackets, January first; or the name of a table with the columns month, demand_mw.
demand_mw = {demand_mw}

# Fractions of useful storage: before the first month, and at least this after the last.
initial_storage = {initial_storage}
final_storage = {final_storage}

# The tables' decimal mark. Needed only if no number in a table shows what 1,234 or 1.234 means.
{decimal_line}

# A month costs quadratic * g^2 + linear * g, where g is non-hydro generation in MW.
[cost]
quadratic = {quadratic}
linear = {linear}
"""


def write_starter(folder: Path, case: str) -> None:
    require_empty(folder)
    problem = load(case)
    settings = read_settings(locate(case), Faults())
    values = (
        vars(settings)
        | {"given": None}
        | settings.cost._asdict()
        | {"start": problem.start, "months": problem.months}
    )
    if not isinstance(settings.demand_mw, Path):
        demand = settings.demand_mw.tolist()
        values["demand_mw"] = demand if len(set(demand)) > 1 else demand[0]
    with staged(folder) as staging:
        for name, source in values.items():
            if isinstance(source, Path):
                values[name] = name.removesuffix("_mw") + source.suffix
                shutil.copyfile(source, staging / values[name])
        spelt = {
            name: json.dumps(value, ensure_ascii=False) for name, value in values.items()
        }  # valid TOML too
        decimal_line = f"decimal = {spelt['decimal']}" if settings.decimal else '# decimal = ","'
        (staging / "case.toml").write_text(_TEMPLATE.format(**spelt, decimal_line=decimal_line), "utf-8")
