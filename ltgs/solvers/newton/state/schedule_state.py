"""What postsolve/ stores while it turns the last iterate into a schedule."""

from ltgs._jit import Batched, Part, Size


class ScheduleState(Part):
    table_rows = Size()  # four tables with a row for each month

    has_surplus = Batched("padded_months")  # 1 in the months in which some power is unused, and otherwise 0
    # These two describe each month's dispatch. Their column `padded_months` is a temporary copy of one
    # month, on which keep_water.py tries a change.
    spare = Batched("areas", "month_boundaries")  # the power that an area has at no cost, and nobody uses
    link_room = Batched(
        "area_pairs", "month_boundaries"
    )  # row a * areas + b: the MW that a can still send to b
    search = Batched(2, "areas")  # temporary storage for a breadth-first search

    price = Batched("areas", "padded_months")  # π, with negligible prices set to zero
    price_table = Batched("months", "areas")  # the same, with a row for each month
    tables = Batched("table_rows", "plants")  # storage, discharge, spill and water value, in the user's order
