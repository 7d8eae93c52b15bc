"""Reading a table with named columns, as a `RowSchema` describes it. Start at `row_reader`."""
