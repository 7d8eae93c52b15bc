"""The rules that a problem's numbers must obey, whether they come from a file, a DataFrame or an edit.

Each rule is stated once, in the tables below, under the name of its column or key in the case format. The
readers in `ltgs.io` apply the rules, and their messages name the file, the row and the column. The model
applies the rules after an edit (`Problem.replace`, or a change to an array in place), and its messages name
the plant and the month. A rule with `binds_edits=False` is not applied after an edit.

To apply a table of rules, give `broken_rules` the values by field name:

>>> import numpy as np
>>> from ltgs.model.value_checks import PLANT_RULES, broken_rules
>>> columns = {"k": np.array([0.009, -1.0, np.nan])}
>>> for field, mask, cause in broken_rules(PLANT_RULES, columns):
...     for row in np.flatnonzero(mask):
...         print(f"row {row}, column {field}: {columns[field][row]:g} {cause}")
row 1, column k: -1 must not be negative

NaN breaks no rule, so a reader can use it for a cell that is empty or that it has reported already. It is
therefore the caller's job to refuse numbers that are not finite.

The functions named `check_...` are for values that a program gives, and raise `InputError`.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.production import Array


class Rule(NamedTuple):
    """A condition on the values of one field."""

    field: str
    is_broken: Callable[..., Any]  # takes the field's values, then those of `others`, and returns a mask
    cause: str  # continues a sentence that begins with the offending value
    others: tuple[str, ...] = ()  # the fields that `field` is compared with
    binds_edits: bool = True  # False if the solvers accept such values, so that a program may try them


class BrokenRule(NamedTuple):
    field: str
    mask: Any  # true at each offending value; a single bool if the field is a single number
    cause: str


def _not_negative(*fields: str, binds_edits: bool = True) -> list[Rule]:
    return [Rule(field, lambda x: x < 0, "must not be negative", (), binds_edits) for field in fields]


def _not_above_maximum(minimum: str, maximum: str) -> Rule:
    """A negative maximum breaks another rule, so it is not reported here a second time."""
    cause = f"is above the maximum, {maximum}"
    return Rule(minimum, lambda low, high: (low > high) & (high >= 0), cause, (maximum,))


def _within_own_range(field: str) -> Rule:
    """A minimum above its maximum breaks another rule, so it is not reported here a second time."""
    return Rule(
        field,
        lambda x, low, high: ((x < low) | (x > high)) & (low <= high),
        "is outside the plant's own range",
        ("own_storage_min_hm3", "own_storage_max_hm3"),
    )


RANGES = (("storage_min_hm3", "storage_max_hm3"), ("discharge_min_m3s", "discharge_max_m3s"))
"""The pairs of a hydro plant's fields that are a minimum and its maximum."""

RANGE_RULES = tuple(
    _not_above_maximum(*pair) for pair in (*RANGES, ("generation_min_mw", "generation_max_mw"))
)
"""For the values in force in each month. In a file, a minimum and its maximum may come from different rows,
which is why `LIMIT_RULES` and `THERMAL_RULES` leave these rules out."""

_FRACTIONS = ("initial_storage", "final_storage")
_FRACTION_RULES = (
    *_not_negative(*_FRACTIONS),
    *(Rule(name, lambda x: x > 1, "is above 1; give a fraction of useful storage") for name in _FRACTIONS),
)

PLANT_RULES = (
    *_not_negative("storage_max_hm3", "discharge_max_m3s", "release_min_m3s"),
    *_not_negative("capacity_mw", "storage_min_hm3", "discharge_min_m3s", "k", binds_edits=False),
    *_not_negative("head_loss_m", "head_loss_fraction", "head_loss_quadratic", binds_edits=False),
    *_FRACTION_RULES,
    Rule(
        "head_loss_fraction",
        lambda x: x >= 1,
        "must be below 1: give a fraction, not a percentage",
        binds_edits=False,
    ),
    Rule("tailrace_max_flow_m3s", lambda x: x <= 0, "must be above 0, or empty"),
    *RANGE_RULES,
)
"""For the table of plants. `ltgs.bound` needs all of these rules, even those with `binds_edits=False`."""

LIMIT_RULES = (
    *_not_negative("storage_min_hm3", binds_edits=False),
    *_not_negative("storage_max_hm3", *RANGES[1], "release_min_m3s", "capacity_mw"),
    *map(_within_own_range, RANGES[0]),
)
"""For monthly limits. Give the plant's own range as `own_storage_min_hm3` and `own_storage_max_hm3`."""

THERMAL_RULES = tuple(_not_negative("cost_per_mwh", "generation_min_mw", "generation_max_mw"))
LINK_RULES = tuple(_not_negative("capacity_mw"))
DEMAND_RULES = tuple(_not_negative("demand_mw", binds_edits=False))

SETTING_RULES = (
    *_not_negative("quadratic", "linear", "deficit_per_mwh", "discount_rate", "release_shortfall_per_hm3"),
    *_FRACTION_RULES,
    *DEMAND_RULES,
)
"""For the numbers of case.toml. The keys under [cost] are named without that prefix."""


def broken_rules(rules: Iterable[Rule], values: Mapping[str, Any]) -> Iterator[BrokenRule]:
    """Yield each rule that some value breaks, in order. A rule is skipped if `values` lacks a field of it.

    The values are numbers, or arrays of any shapes that broadcast together.
    """
    for field, is_broken, cause, others, _ in rules:
        if field in values and all(other in values for other in others):
            mask = is_broken(values[field], *(values[other] for other in others))
            if np.count_nonzero(mask):
                yield BrokenRule(field, mask, cause)


def check_edit(rules: Iterable[Rule], values: Mapping[str, Array], describe: Callable[..., str]) -> None:
    """Raise `InputError` at the first value that breaks a rule. Rules with `binds_edits=False` are skipped.

    `describe(field, value, *index)` returns the start of the message, which names the value and its place.
    """
    broken = next(broken_rules((rule for rule in rules if rule.binds_edits), values), None)
    if broken:
        index = first_index(broken.mask)
        raise InputError(f"{describe(broken.field, values[broken.field][index], *index)} {broken.cause}")


def first_index(mask: Any) -> tuple[int, ...]:
    """Return the index of the first true entry of a mask that has one."""
    return tuple(np.argwhere(mask)[0].tolist())


_SETTING_RULES_BY_FIELD = {
    field: [rule for rule in SETTING_RULES if rule.field == field] for field, *_ in SETTING_RULES
}


def check_amount(name: str, amount: Any, prefix: str = "") -> None:
    """Check `amount` by the `SETTING_RULES` of the field `name`. In a message, `prefix` precedes the name."""
    if not isinstance(amount, int | float | np.number) or not -math.inf < amount < math.inf:
        raise InputError(f"{prefix}{name}: expected a finite number, not {amount!r}")
    for rule in _SETTING_RULES_BY_FIELD[name]:
        if rule.is_broken(amount):
            raise InputError(f"{prefix}{name}: {amount:g} {rule.cause}")


def check_finite(name: str, values: Array) -> None:
    if b"\0" in np.isfinite(values).tobytes():  # a zero byte is False; faster than `all()` on small arrays
        raise InputError(f"{name}: every number must be finite")


def check_bool(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name}: expected True or False, not {value!r}")


def check_month(name: str, month: object) -> None:
    if not isinstance(month, str) or not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", month):
        raise InputError(f"{name}: '{month}' is not a month; write it as YYYY-MM, such as 1952-05")


def check_inflow_start(inflow_start: str, start: str) -> None:
    check_month("inflow_start", inflow_start)
    if inflow_start[5:] != start[5:]:
        raise InputError(
            f"inflow_start: {inflow_start} is not the same month of the year as the start, {start}; "
            f"give one such as {inflow_start[:5]}{start[5:]}"
        )


def check_post_study_months(count: object, months: int) -> None:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 0 <= count < months:
        raise InputError(
            f"post_study_months: expected a whole number from 0 to {months - 1}, which leaves the study at "
            f"least one of the problem's {months} months, not {count!r}"
        )


def as_float_array(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    """Return `value` broadcast to `shape`, as a new array. A single number fills it. Errors cite `name`."""
    try:
        return np.array(np.broadcast_to(value, shape), dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers of the shape {shape}") from error
