"""What postsolve/ stores while it turns the last iterate into a schedule."""

from ltgs._jit import Batched, Part, Size


class ScheduleState(Part):
    table_rows = Size()  # four tables with a row for each month

    has_surplus = Batched("padded_months")  # 1 in the months in which some power is unused, and otherwise 0
    # These two describe each month's dispatch. They have one more column, on which a change is tried.
    spare = Batched("areas", "month_boundaries")  # the power that an area has at no cost, and nobody uses
    link_room = Batched("area_pairs", "month_boundaries")  # row a * areas + b: what more a can send to b
    search = Batched(2, "areas")  # temporary storage for a breadth-first search

    price = Batched("areas", "padded_months")  # π, with negligible prices set to zero
    tables = Batched("table_rows", "plants")  # storage, discharge, spill and water value, in the user's order
