"""Checks of single values that a program gives to a problem. Each raises `InputError`."""

import math
import re
from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.model.production import Array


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


def check_amount(name: str, amount: object) -> None:
    if not isinstance(amount, int | float | np.number) or not 0 <= amount < math.inf:
        raise InputError(f"{name}: expected a finite number that is not negative, not {amount!r}")


def check_post_study_months(count: object, months: int) -> None:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 0 <= count < months:
        raise InputError(
            f"post_study_months: expected a whole number from 0 to {months - 1}, which leaves the study at "
            f"least one of the problem's {months} months, not {count!r}"
        )


def shaped(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    """A new array. A number fills it."""
    try:
        return np.array(np.broadcast_to(value, shape), dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers of the shape {shape}") from error
