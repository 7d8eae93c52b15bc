"""The form that the tables of limits, thermal plants and links share: a key, a month, and some numbers."""

from collections.abc import Collection, Sequence

from ltgs.io import size_limits
from ltgs.io.tables import Column, RowSchema, TotalsRow
from ltgs.model.value_checks import Rule


def monthly_schema(
    name: str,
    key: Sequence[str],
    numbers: Sequence[str],
    required: Collection[str],
    rules: Sequence[Rule],
    texts: Sequence[str] = (),
) -> RowSchema:
    """Return the schema of such a table. The header must have the `key` and the `required` columns.

    `key` names the columns that identify a row's plant or link, `numbers` the columns of numbers, and `texts`
    any optional columns of text.
    """
    columns = [
        *(Column(column, "text", required=True) for column in key),
        Column("month", "month", required="month" in required),
        *(Column(column, "text", check_spelling=column != "name") for column in texts),
        *(Column(column, "number", required=column in required) for column in numbers),
    ]
    totals = TotalsRow(
        labels=(*key, "name", "month"),
        blank_in=(*key, *(column for column in numbers if column in required)),
        sum_in=numbers,
    )
    return RowSchema(name, columns, totals, size_limits.MONTHLY_ROWS, key=key, rules=rules)
