"""The schemas with which a caller tells `read_table` what a table should hold. They are plain data.

A fault is an error in the user's input. A spelling key is a text as `ltgs.io.spelling.spelling_key`
normalizes it. The layouts of series (wide, long and by year) are defined in `ltgs.io.tables.series`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ltgs.model.value_checks import Rule


@dataclass(frozen=True)
class Column:
    """A column of a `RowSchema`. The end of its name, such as `_mw`, gives the unit that it must have."""

    name: str
    kind: Literal["text", "number", "month"]  # a column of the kind "month" must be named `month`
    required: bool = False  # whether the header must have it
    may_be_empty: bool = True  # if False, an empty cell in a column of numbers is a fault
    check_spelling: bool = True  # if the column is absent, whether a similar unknown heading is a fault


@dataclass(frozen=True)
class TotalsRow:
    """The test for a row of totals, which is skipped. A word is not enough: a plant may be called `Total`."""

    labels: Sequence[str]  # the first filled cell among these columns has a word such as `Total`, and
    blank_in: Sequence[str]  # either the row is blank in one of these columns,
    sum_in: Sequence[str]  # or it holds the sum of the other rows in one of these


@dataclass(frozen=True)
class RowSchema:
    """A table with named columns, in which each row describes an item, such as a plant.

    If it has a column of the kind "month", each row describes an item in some months. Such a table may have
    no rows, a column per month, or daily rows, which are averaged.
    """

    name: str  # names a DataFrame in messages; in a workbook, a sheet with this title is preferred
    columns: Sequence[Column]
    totals: TotalsRow
    max_rows: int
    row_noun: str = "rows"  # what the rows are called in the message that there are too many
    key: Sequence[str] = ()  # in a table with months, the text columns that identify each row's item
    rules: Sequence[Rule] = ()  # for the numbers; checked before daily rows are averaged
    # {name of a column that is ignored with a warning: what case.toml would need for it to be read}
    unused_columns: Mapping[str, str] = field(default_factory=dict)
    refused_headings: Mapping[str, str] = field(default_factory=dict)  # {regex of a spelling key: cause}
    flows_of: "Items | None" = None  # the plants that each have a column of flows in m³/s, besides `columns`

    @property
    def has_months(self) -> bool:
        return any(column.kind == "month" for column in self.columns)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @property
    def numeric(self) -> list[str]:
        return [column.name for column in self.columns if column.kind == "number"]


@dataclass(frozen=True)
class Items:
    """The plants or areas to which a table's cells or headings may refer, by id or by name."""

    noun: str  # "plant" or "area", for messages
    ids: Sequence[str]
    names: Sequence[str] = ()  # one for each id, if given
    gauges: Sequence[str] = ()  # likewise; an item with a gauge (flow station) is matched by that label alone


@dataclass(frozen=True)
class OpenEnded:
    """The options for an open-ended table: one whose series are not known before it is read.

    For example, the table of demand defines the areas. If such a table names no series, it holds a single
    one, under the schema's `name`.
    """

    max_series: int
    unnamed_description: str  # replaces the schema's `description` if the table names no series
    # An error message. If it is not empty, only one series is allowed, and the headings of columns are not
    # taken as names of series. It is raised if the rows name several, with `{count}` for their number.
    refuse_several: str = ""


@dataclass(frozen=True)
class SeriesSchema:
    """A table with a monthly series of numbers for each of some items, in any supported layout."""

    name: str  # names a DataFrame in messages; a sheet with this title, without any `_mw`, is preferred
    items: Items  # all must be present; but with `open_ended`, they only help to recognize the table
    description: str  # goes before an item's id in messages, as in "the flows of plant"
    unit: str = ""  # "m³/s" or "MW"; if empty, any unit is accepted
    # The spelling keys of the usual headings over the items' labels and over the values. A table can be in
    # the long layout only if `label_headings` is given.
    label_headings: Sequence[str] = ()
    value_headings: Sequence[str] = ()
    flow_kind: str = ""  # in a table of flows, "natural" or "incremental"
    rules: Sequence[Rule] = ()  # those whose `field` is `name` are checked, before daily rows are averaged
    # The kind of table in which a run of zeros at the end gets a warning, as they may mean unknown values.
    warn_of_final_zeros: Literal["by_year", "daily"] = "by_year"
    open_ended: OpenEnded | None = None
