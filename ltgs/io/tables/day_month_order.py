"""Deciding whether a column's dates, such as 01/05/1952, have the day first or the month first.

The rule depends on the kind of table. The rows of a series cover consecutive months, so the order that gives
more months is the right one. A table of limits has scattered dates, so it needs stronger evidence.

Each `choose_*` function takes {row: (its date read day first, its date read month first)}, with None for an
impossible reading. It returns {row: date} for the rows that it could decide, and records a fault (an error in
the input) for each other row.
"""

from collections.abc import Collection

from ltgs.io.faults import quoted
from ltgs.io.months import Date, DateReadings, format_month
from ltgs.io.tables.raw_table import RawTable

_ORDERS = (0, 1)  # indices in `DateReadings`: day first, and month first


def choose_order_of_series(
    table: RawTable, column: int, readings: dict[int, DateReadings]
) -> dict[int, Date]:
    """Take the order that fits more rows or, if they fit equally many, the one that gives more months."""

    def rank(dates: dict[int, Date]) -> tuple[int, int]:
        return len(dates), len({date.month for date in dates.values()})

    by_order = [{row: date for row, both in readings.items() if (date := both[order])} for order in _ORDERS]
    if by_order[0] == by_order[1]:
        return by_order[0]
    other, chosen = sorted(by_order, key=rank)
    tied = rank(other) == rank(chosen)
    if not tied and len(other) == len(chosen):
        _warn_if_days_of_one_month(table, chosen.values(), other.values())
    for row, both in readings.items():
        if row not in chosen or (tied and other.get(row) != chosen[row]):
            _report_undecided(table, row, column, both)
            chosen.pop(row, None)
    return chosen


def choose_order_of_scattered_dates(
    table: RawTable, column: int, readings: dict[int, DateReadings]
) -> dict[int, Date]:
    """Take the only order that fits every row, or the one that gives the first days of different months."""
    order = _evident_order({both for both in readings.values() if both[0] != both[1]})
    if order is not None and all(map(all, readings.values())):  # every row can be read in both orders
        pairs = [(one, other) for one, other in readings.values() if one and other and one.day]
        _warn_if_days_of_one_month(table, [p[order] for p in pairs], [p[1 - order] for p in pairs])
    chosen = {}
    for row, both in readings.items():
        possible = set(filter(None, both if order is None else [both[order]]))
        if len(possible) == 1:
            chosen[row] = possible.pop()
        else:
            _report_undecided(table, row, column, both)
    return chosen


def _evident_order(ambiguous: set[DateReadings]) -> int | None:
    """Given the dates whose two readings differ, return the order that they show, or None if they do not."""
    by_order = [{both[order] for both in ambiguous} for order in _ORDERS]
    fitting = [order for order in _ORDERS if None not in by_order[order]]
    if len(fitting) == 2:
        # The first days of different months, read in the wrong order, all fall in January.
        months = [{date.month % 12 for date in dates if date} for dates in by_order]
        fitting = [order for order in _ORDERS if len(months[order]) > 1 and months[1 - order] == {0}]
    return fitting[0] if fitting else None


def _warn_if_days_of_one_month(table: RawTable, chosen: Collection[Date], other: Collection[Date]) -> None:
    """Warn of dates like 01/01, 01/02 and 01/03, which may be three months or three days of January."""
    if len({date.month for date in other}) == 1:
        first, last = format_month(min(chosen).month), format_month(max(chosen).month)
        table.warn(
            f"its dates are read as the months {first} to {last}, but could be the days {min(other)} to "
            f"{max(other)}; write them as YYYY-MM or YYYY-MM-DD"
        )


def _report_undecided(table: RawTable, row: int, column: int, readings: DateReadings) -> None:
    months = [format_month(date.month) for date in readings if date]
    why = f"it could be {' or '.join(months)}" if len(months) > 1 else "other rows use the opposite order"
    cell = quoted(table.rows[row].cells[column])
    advice = "write it as YYYY-MM or YYYY-MM-DD"
    table.fault(row, column, f"the order of day and month is unclear in {cell}: {why}; {advice}")
