"""`read_table` on its own, with schemas that are not those of a case."""

import numpy as np
import pytest

from ltgs import InputError
from ltgs.io.faults import Faults
from ltgs.io.tables import Column, Items, OpenEnded, RowSchema, SeriesSchema, TotalsRow, read_table

PUMPS = RowSchema(
    "pumps",
    [Column("id", "text", required=True), Column("power_mw", "number"), Column("lift_m", "number")],
    TotalsRow(labels=["id"], blank_in=[], sum_in=["power_mw"]),
    max_rows=9,
)


def test_rows_come_back_clean_and_a_fault_names_the_original_cell(tmp_path):
    path, faults = tmp_path / "pumps.csv", Faults()
    path.write_text("My pumps\n\nPower (MW);ID\n1,5; a\n\n2;b\n3,5;Total\n")
    table = read_table(path, PUMPS, faults, None)
    assert table.texts("id") == ["a", "b"] and table.numbers["power_mw"].tolist() == [1.5, 2]
    assert not table.has("lift_m") and np.isnan(table.numbers["lift_m"]).all()
    table.fault(1, "power_mw", "too much")
    with pytest.raises(InputError) as caught:
        faults.raise_any()
    assert caught.value.faults == (f"{path}, row 6, column 'Power (MW)': too much",)


def test_an_open_ended_table_gives_its_ids_even_if_its_dates_are_faulty(tmp_path):
    path, faults = tmp_path / "prices.csv", Faults()
    path.write_text("month,North,South\n2020-01,1,2\n2020-03,3,4\n")
    schema = SeriesSchema("prices", Items("zone", []), "the prices of", open_ended=OpenEnded(9, "the prices"))
    table = read_table(path, schema, faults, None)
    assert (table.ids, table.series, len(faults)) == (["North", "South"], None, 1)
