"""The tables of dated values: inflows, demand, and the multipliers of a bound.

Each may be `wide`, `long` or by `years`. A layout yields `records`, which become one monthly series.
"""

import re
from collections.abc import Collection, Sequence
from typing import Any

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.spelling import identifier, key
from ltgs.io.tables.asides import is_summary, without_summaries
from ltgs.io.tables.dates import DAY_HEADINGS, DateColumns, find_dates
from ltgs.io.tables.headers import with_rows
from ltgs.io.tables.months import MONTH_HEADINGS, YEAR_HEADINGS, month_columns
from ltgs.io.tables.series import wanted as kinds
from ltgs.io.tables.series.long import count_dates, long_labelings, read_long
from ltgs.io.tables.series.records import monthly_series, step_in_days, warn_of_final_zeros
from ltgs.io.tables.series.search import find_table
from ltgs.io.tables.series.subjects import Labelings
from ltgs.io.tables.series.unread import refuse_other_rows, refuse_undated
from ltgs.io.tables.series.wanted import Wanted
from ltgs.io.tables.series.wide import read_wide
from ltgs.io.tables.series.years import Years, arrange_years, read_years
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit
from ltgs.model.case import Series


def read_inflows(
    source: Any,
    ids: Sequence[str],
    names: Sequence[str],
    kind: str,
    decimal: str | None,
    faults: Faults,
    gauges: Sequence[str] = (),
) -> Series:
    wanted = kinds.inflows(ids, names, gauges, kind)
    return _series(find_table(source, wanted, faults), wanted, decimal)


def read_multipliers(source: Any, names: Sequence[str], faults: Faults) -> Series:
    wanted = kinds.multipliers(names)
    return _series(find_table(source, wanted, faults), wanted, ".")


def demand_table(source: Any, areas: Collection[str], faults: Faults) -> Table:
    """`areas` has the keys of those that the other tables name."""
    return find_table(source, kinds.demand(["demand_mw", *sorted(areas)]), faults)


def demand_areas(table: Table, mentioned: Collection[str], allowed: bool) -> list[str]:
    """The areas that head its columns or name its rows; none if it is one demand, as under `demand_mw`.

    Totals, dates and columns without numbers are left out, unless they are among the `mentioned` areas.
    """
    wanted = kinds.demand(sorted(mentioned))
    layout = _layout(table, wanted)
    labelings = layout.labelings if isinstance(layout, Years) else _long_demand(table, wanted, layout)
    labels = _most_mentioned(labelings, wanted)
    if allowed and not labelings and not isinstance(layout, Years):
        labels = _load_headings(table, wanted, layout)
    areas: dict[str, str] = {}
    for label in labels:
        areas.setdefault(key(area := _area(label, mentioned)), area)
    size_limits.enforce(table.source, len(areas), size_limits.AREAS, "areas")
    if len(areas) > 1 and not allowed:
        raise InputError(
            f"{table.source}: it has the demand of {len(areas)} areas, which needs format = 2 and thermal"
        )
    return list(areas.values())


def read_demand(table: Table, areas: Sequence[str], decimal: str | None) -> Series:
    """It has a column per area only if there are several."""
    series = _series(table, kinds.demand(areas) if areas else kinds.WHOLE_DEMAND, decimal)
    return series if len(areas) > 1 else Series(series.source, series.start, series.values[:, 0])


def _layout(table: Table, wanted: Wanted) -> Years | DateColumns:
    dates = find_dates(table, wanted.keys)
    yearly = dates is None and not set(map(key, table.header)).isdisjoint(YEAR_HEADINGS)
    months = month_columns(table.header, numbered=yearly)
    if months and (yearly or key(table.header[months[0]]) not in wanted.keys):
        return arrange_years(table, wanted, months)
    return dates or refuse_undated(table)


def _series(table: Table, wanted: Wanted, decimal: str | None) -> Series:
    layout, known = _layout(table, wanted), bool(wanted.roster.names)
    if isinstance(layout, Years):
        if not known:
            raise InputError  # the plants could not be read
        table, records = read_years(layout, wanted, decimal)
        if wanted.signed:  # whole months of zero load are named later, by `ltgs.validation.likely_mistakes`
            warn_of_final_zeros(table, records)
        return monthly_series(table, layout.year, records, wanted.roster)
    table = with_rows(without_summaries(table, layout.used))
    named = any(map(wanted.roster.readings, table.others(layout.used)))
    labelings = {} if named else long_labelings(table, wanted, layout)
    refuse_other_rows(table, layout, named or not known)
    if labelings and not known:
        raise InputError
    if labelings:
        table, records = read_long(table, wanted, layout, labelings, decimal)
    else:
        records = read_wide(table, wanted, layout, decimal)
    if not wanted.signed and records and step_in_days(records[0].dates):  # a monthly mean would hide them
        warn_of_final_zeros(table, records)
    return monthly_series(table, layout.date, records, wanted.roster)


def _long_demand(table: Table, wanted: Wanted, dates: DateColumns) -> Labelings:
    """A column `area` is only a remark if no date recurs, unless nothing else names the demand."""
    labelings = long_labelings(table, wanted, dates)
    if labelings and count_dates(table, dates) == len(table.rows):
        named = any(map(wanted.roster.readings, table.others(dates.used))) or _is_one_demand(table)
        if named or not any(wanted.roster.readings(labels[0]) for labels in labelings.values()):
            return {}
    return labelings


def _most_mentioned(labelings: Labelings, wanted: Wanted) -> list[str]:
    """The names in the column that has most of the areas which the other tables name."""
    columns = [list(filter(None, dict.fromkeys(labels))) for labels in labelings.values()]
    labels = max(columns, key=lambda names: sum(map(bool, map(wanted.roster.readings, names))), default=[])
    return [label for label in labels if key(label) in wanted.keys or not is_summary(label)]


def _is_one_demand(table: Table) -> bool:
    return any(key("demand_mw") in map(key, (heading, split_unit(heading)[0])) for heading in table.header)


def _load_headings(table: Table, wanted: Wanted, dates: DateColumns) -> list[str]:
    if _is_one_demand(table):
        return []
    columns = {key(heading): c for c, heading in enumerate(table.header) if heading and c not in dates.used}
    loads = [c for name, c in columns.items() if name in wanted.keys or _is_load(name, table.cells(c))]
    for column in loads:  # `load (GWh)` would otherwise be an area of that name
        heading = table.header[column]
        if "w" in split_unit(heading)[1].lower() and not wanted.roster.readings(heading):
            table.check_unit(column, wanted.unit)
    return [table.header[column] for column in loads or columns.values()]


def _is_load(heading: str, cells: list[Any]) -> bool:
    """pandas calls a bare index `Unnamed: 0`."""
    dating = heading in (*YEAR_HEADINGS, *MONTH_HEADINGS, *DAY_HEADINGS)
    if dating or re.fullmatch("total(mw)?|unnamed:.*", heading):
        return False
    return any(re.match(r"\s*[-+.,]?[0-9]", str(cell)) for cell in cells)


def _area(label: str, mentioned: Collection[str]) -> str:
    """`Sul (MW)` is the area that the other tables call `Sul`."""
    bare = split_unit(label)[0]
    return identifier(bare if key(label) not in mentioned and key(bare) in mentioned else label)
