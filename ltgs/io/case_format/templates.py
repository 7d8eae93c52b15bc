"""The templates of the case.toml that `ltgs init` writes.

A field named `*_line` stands for a whole line: the setting if the case has it, and otherwise a comment.
"""

_COMMON = """\
# A case for ltgs. After editing it, run `ltgs check` on this folder.
{format_line}
name = {name}

# CSV or .xlsx, a row per plant in any order. Its columns:
#   id, name, downstream       downstream is an id, or empty or 0 for none
#   capacity_mw                {capacity_meaning}
#   storage_min_hm3, storage_max_hm3    equal for a run-of-river plant
#   discharge_max_m3s          0 for a plant without turbines
#   k                          MW per m3/s per metre of net head, about 0.009
#   forebay_0 ... forebay_4    level in metres, by powers of storage in hm3; missing higher terms are 0
#   tailrace_0 ... tailrace_4  level in metres, by powers of release in m3/s; likewise
# Optional columns:
#   gauge                      the label of the plant's flows, if that is not its id; plants may share one
#   tailrace_max_flow_m3s      the tailrace level is constant above this flow (default: the curve's peak)
#   discharge_min_m3s          the least flow through the turbines
#   head_loss_m, head_loss_fraction, head_loss_quadratic
#                              net head = gross * (1 - fraction) - metres - quadratic * discharge^2
#   initial_storage, final_storage      values for this plant, which replace the settings below
{more_columns}plants = {plants}

# CSV or .xlsx: a column `month` (YYYY-MM), then a column of m3/s for each plant's id or gauge. Also read:
# a row per date and plant; a row per plant and year, with twelve months; and daily rows, which are averaged.
inflows = {inflows}
# "natural" flows include everything upstream; "incremental" ones only what joins below the plants above.
inflow_kind = {inflow_kind}

# The months to solve. The options --start and --months replace these.
start = {start}
months = {months}
# false: every month has 730 hours. true: each has its real length.
calendar_months = {calendar_months}

# One number; or 12 in brackets, January first; or the name of a table with the columns month, demand_mw.
{more_demand}demand_mw = {demand_mw}

# The storage before the first month, and the least storage after the last, as fractions of useful storage.
initial_storage = {initial_storage}
final_storage = {final_storage}

# The tables' decimal mark. Needed only if no number in a table shows what 1,234 or 1.234 means.
{decimal_line}
"""

_QUADRATIC_COST = """\
# A month costs quadratic * g^2 + linear * g, where g is non-hydro generation in MW.
{quadratic_line}
{linear_line}
"""

_FORMAT_2_KEYS = """\
# Where in the record the inflows begin, if not at `start`: the same month of any year. Demand and the
# three tables below follow `start`. --inflow-start replaces it.
{inflow_start_line}

# Months that are solved after the window and left out of the results. final_storage applies at their end.
post_study_months = {post_study_months}
# true: inflows that run past the record's end go on from its start.
wrap_inflows = {wrap_inflows}

# true: no hydro plant generates more than its capacity_mw.
cap_generation = {cap_generation}

# In these three tables `month` is empty (always), 1 to 12 (every year) or YYYY-MM (that month alone).
# The more specific row wins, and an empty cell changes nothing.
#
# Limits that override the table of plants: plant, month, and any of storage_min_hm3, storage_max_hm3 (both at
# the month's end), discharge_min_m3s, discharge_max_m3s, release_min_m3s, capacity_mw.
{limits_line}
# Thermal plants: id, cost_per_mwh, generation_max_mw; optionally name, area, generation_min_mw, month.
# A plant is absent in a month to which none of its rows applies.
{thermal_line}
# Links between areas, each one way and lossless: from, to, capacity_mw; optionally month. Needs thermal.
{links_line}

[cost]
# The price of demand that is not met. Required with thermal, and only then.
{deficit_per_mwh_line}
# The yearly rate. The cost of month t = 0, 1, ... is multiplied by (1 + rate)^(-t/12).
discount_rate = {discount_rate}
# The price of missing a minimum release. Without it, the minimum is a hard constraint.
{release_shortfall_per_hm3_line}
# The last two keys are only for a case without thermal.
"""

_FORMAT_2_HINT = """\
# For monthly limits, thermal plants and areas, see format 2: ltgs init DIR --from grande-thermal
"""

_FORMAT_2_COLUMNS = """\
#   release_min_m3s            the least discharge plus spill
#   area                       a column of the demand; required if there are several
"""

_FORMAT_2_DEMAND = """\
# For several areas, which need thermal, the table has `month` and a column of MW for each.
"""

# {format: (its template, its text for the fields of `_COMMON` that differ between the formats)}
TEMPLATES = {
    1: (
        f"{_COMMON}\n[cost]\n{_QUADRATIC_COST}",
        {
            "format_line": f"{_FORMAT_2_HINT}format = 1",
            "capacity_meaning": "only a check on the other numbers, not a limit",
            "more_columns": "",
            "more_demand": "",
        },
    ),
    2: (
        f"{_COMMON}\n{_FORMAT_2_KEYS}{_QUADRATIC_COST}",
        {
            "format_line": "format = 2",
            "capacity_meaning": "a limit with cap_generation; otherwise only a check on the other numbers",
            "more_columns": _FORMAT_2_COLUMNS,
            "more_demand": _FORMAT_2_DEMAND,
        },
    ),
}

# The example value that a commented-out line shows, for each key that a case may leave unset.
SUGGESTED = {
    "decimal": ",",
    "inflow_start": "1952-05",
    "limits": "limits.csv",
    "thermal": "thermal.csv",
    "links": "links.csv",
    "deficit_per_mwh": 3000,
    "release_shortfall_per_hm3": 1e6,
    "quadratic": 0.04,
    "linear": 0.0,
}
