"""Format numbers for the tables and sentences of the report. A missing number is shown as "-"."""

import math
from typing import Any

import numpy as np
import pandas as pd


def cell_text(value: Any) -> str:
    """Format a table cell: whole numbers in full, and other numbers to about four significant digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or math.isnan(value):
        return "-"
    if float(value).is_integer() and abs(value) < 1e6:
        return f"{value:,.0f}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e5 else f"{value:.4g}"


def two_digits(value: float) -> str:
    """Round to two significant digits, but keep every digit before the point and use no exponent."""
    if not math.isfinite(value):
        return "-"
    # Count the digits before the point after rounding, so that 9.96 gives "10". Zero gets no decimals.
    whole_digits = math.floor(math.log10(abs(float(f"{value:.2g}")))) + 1 if value else 2
    return f"{value:,.{max(2 - whole_digits, 0)}f}"


def as_range(values: Any, form: str = ".3g") -> str:
    """Return "least to most", or one number if both print alike. NaN and +infinity are left out."""
    known = pd.Series(list(values), dtype=float).replace(math.inf, math.nan).dropna()
    if known.empty:
        return "unknown"
    return " to ".join(dict.fromkeys([f"{known.min():{form}}", f"{known.max():{form}}"]))


def as_list(values: Any, form: str = ".4g") -> str:
    return ", ".join(f"{value:{form}}" if math.isfinite(value) else "-" for value in values)


def as_spreads(values: Any, form: str = ".3g") -> str:
    """Format each `Spread` of repeated measurements as "median (least to most)"."""
    return ", ".join("-" if math.isnan(value.median) else f"{value:{form}}" for value in values)
