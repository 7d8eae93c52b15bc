"""What postsolve/ stores while it turns the last iterate into a schedule."""

from ltgs._jit import Batched, Part, Size


class ScheduleState(Part):
    table_rows = Size()  # four tables with a row for each stage

    has_surplus = Batched("padded_stages")  # 1 in the stages in which some power is unused, and otherwise 0
    # These two describe each stage's dispatch. Their column `padded_stages` is a temporary copy of one
    # stage, on which keep_water.py tries a change.
    spare = Batched("areas", "storage_columns")  # the power that an area has at no cost, and nobody uses
    link_room = Batched(
        "area_pairs", "storage_columns"
    )  # row a * areas + b: the MW that a can still send to b
    search = Batched(2, "areas")  # temporary storage for a breadth-first search

    price = Batched("areas", "padded_stages")  # π, with negligible prices set to zero
    price_table = Batched("stages", "areas")  # the same, with a row for each stage
    tables = Batched("table_rows", "plants")  # storage, discharge, spill and water value, in the user's order
