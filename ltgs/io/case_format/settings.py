"""Reading and checking the keys of case.toml, which are also the keywords of `ltgs.build`.

Each key has a parser: a function that returns the key's checked value, or raises `ValueError` with the cause.
docs/cases.md describes the keys of format 1, the first version of the case format, and docs/format-2.md those
that format 2 adds.
"""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.io import size_limits
from ltgs.io.decoding import decode, read_bytes
from ltgs.io.faults import Faults, quoted
from ltgs.io.months import parse_month
from ltgs.io.paths import replace_undecodable, user_path
from ltgs.io.spelling import spelling_key
from ltgs.model.production import Cost
from ltgs.model.value_checks import SETTING_RULES, broken_rules

_NEWEST_FORMAT = 2
MONTHLY_TABLES = ("limits", "thermal", "links")
_PRICES = ("deficit_per_mwh", "discount_rate", "release_shortfall_per_hm3")
_COST_KEYS = (*Cost._fields, *_PRICES)
_FORMAT_2_KEYS = (
    *MONTHLY_TABLES,
    "inflow_start",
    "cap_generation",
    "post_study_months",
    "wrap_inflows",
    *_PRICES,
)


@dataclass
class Settings:
    """The value of each key, or its default. A field is None if the user gave it an invalid value."""

    name: str
    plants: Any  # a path or a DataFrame
    inflows: Any  # a path or a DataFrame
    demand_mw: Any = None  # a path, a DataFrame, a Series, or an array of twelve numbers
    format: int = 1
    inflow_kind: str = "natural"
    start: str | None = None
    months: int | None = None
    initial_storage: float = 1.0
    final_storage: float = 1.0
    calendar_months: bool = False
    decimal: str | None = None
    cost: Cost = field(default_factory=Cost)
    limits: Any = None  # a path or a DataFrame
    thermal: Any = None  # a path or a DataFrame
    links: Any = None  # a path or a DataFrame
    inflow_start: str | None = None
    cap_generation: bool = False
    post_study_months: int = 0
    wrap_inflows: bool = False
    deficit_per_mwh: float = 0.0
    discount_rate: float = 0.0
    release_shortfall_per_hm3: float | None = None
    given: frozenset[str] = frozenset()  # the keys that the user wrote, including the faulty ones
    warnings: tuple[str, ...] = ()  # about notation that may have changed the value of a number


def read_settings(path: Path, faults: Faults) -> Settings:
    def table_path(name: object) -> Path:
        return path.parent / user_path("table", _text(name).replace("\\", "/"))

    def demand(value: object) -> Any:
        is_file_name = isinstance(value, str) and re.search(r"[^\d\s.,]", value)
        return table_path(value) if is_file_name else _demand(value)

    settings = Settings(
        replace_undecodable(path.resolve().parent.name), table_path("plants.csv"), table_path("inflows.csv")
    )
    parsers = (  # in a file, unlike in `ltgs.build`, each table is given by its path
        _PARSERS | dict.fromkeys(("plants", "inflows", *MONTHLY_TABLES), table_path) | {"demand_mw": demand}
    )
    text = decode(read_bytes(path, size_limits.SETTINGS_BYTES), path).replace("\u00a0", " ")
    _apply(settings, {"format": 1} | _parse_toml(text, path), parsers, f"{path}, key", faults)
    if warning := _decimal_comma_warning(text):
        settings.warnings = (f"{path}, key 'demand_mw': {warning}",)
    return settings


def keyword_settings(plants: Any, inflows: Any, keywords: Mapping[str, Any], faults: Faults) -> Settings:
    """Check the keywords of `ltgs.build`. The default format is the oldest that can express them."""
    settings = Settings("case", plants, inflows)
    _apply(settings, {k: v for k, v in keywords.items() if v is not None}, _PARSERS, "setting", faults)
    # A DataFrame of demand with no column `demand_mw` may have a column per area, which needs format 2.
    headings = getattr(settings.demand_mw, "columns", ["demand_mw"])
    if "format" not in settings.given and spelling_key("demand_mw") not in map(spelling_key, headings):
        settings.format = 2
    return settings


def _decimal_comma_warning(text: str) -> str | None:
    """Return a warning if the list `demand_mw` seems to have commas inside its numbers.

    TOML reads `[500,5, 480,2]` as four numbers. Here the commas with no space after them reveal the mistake.
    If the spacing gives no clue, warn only if the twelve numbers form six pairs like `650,55` or `1,200`.
    """
    written = re.search(
        r"""^[ \t]*["']?demand_mw["']?[ \t]*=[ \t]*\[([^\]]*)""", re.sub("#.*", "", text), re.M
    )
    items = re.split(r",\s+", written[1].strip().rstrip(",")) if written else []
    pairs = [item for item in items if re.fullmatch("[0-9]+,[0-9]{1,3}", item)]
    if len(pairs) < sum("," in item for item in items):  # the spacing says nothing
        pairs = re.findall(r"\b([1-9][0-9]{2,},[0-9]{1,2}|[1-9][0-9]?,[0-9]{3})\b", ",".join(items))
        if len(pairs) != 6:
            return None
    if not pairs:
        return None
    return (
        f"{pairs[0]} is read as two numbers, {' and '.join(pairs[0].split(','))}; if it is one, write it "
        "with a decimal point and no other comma"
    )


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line ([0-9]+)", str(error))
        written = text.split("\n")[int(line[1]) - 1].strip() if line else ""
        advice = (
            "Use / in paths, not a backslash"
            if "\\" in written
            else "Text and months need straight quotes, and numbers a decimal point"
        )
        shown = f": {quoted(written)}" if line else ""
        raise InputError(f"{path}: not valid TOML: {error}{shown}. {advice}") from error


def _apply(
    settings: Settings, given: Mapping[str, Any], parsers: Mapping[str, Any], place: str, faults: Faults
) -> None:
    """Parse the keys in `given` and store them in `settings`. `place` begins each fault's message."""
    version = given.get("format")
    if isinstance(version, int) and version > _NEWEST_FORMAT:  # the other keys cannot be checked then
        raise InputError(
            f"{place} 'format': {version} is newer than this ltgs reads ({_NEWEST_FORMAT}); upgrade ltgs"
        )
    values = _parse_keys(given, parsers, place, "", faults)
    values |= _parse_keys(values.pop("cost", None) or {}, _COST_PARSERS, place, "cost.", faults)
    settings.given = frozenset(values)
    coefficients = {name: values.pop(name) for name in Cost._fields if name in values}
    settings.cost = Cost(0.0, 0.0) if "thermal" in values else Cost(**coefficients)
    for name, value in values.items():
        setattr(settings, name, value)
    for name, cause in _conflicts(settings):
        prefix = "cost." if name in _COST_KEYS else ""
        faults.add(f"{place} '{prefix}{name}': {cause}")
    if settings.given.intersection(_FORMAT_2_KEYS):
        settings.format = 2  # even if the user wrote 1: otherwise the tables would get misleading faults


def _conflicts(settings: Settings) -> Iterator[tuple[str, str]]:
    """Yield (key, cause) for each key that is missing or that conflicts with the others."""
    given = settings.given
    if "demand_mw" not in given:
        yield "demand_mw", "it is missing; give one number in MW, twelve, or a table"
    if "format" in given and settings.format == 1 and (new := [k for k in _FORMAT_2_KEYS if k in given]):
        yield "format", f"format 1 has no {', '.join(new)}; set format = 2"
    if "thermal" in given:
        if "deficit_per_mwh" not in given:
            yield "deficit_per_mwh", "it is missing; with thermal, give the price of demand that is not met"
        for name in sorted(given.intersection(Cost._fields)):
            yield name, "it cannot be used with thermal, whose plants set the cost; remove it"
    else:
        for name in sorted(given & {"links", "deficit_per_mwh"}):
            yield name, "it needs thermal, a table of thermal plants; give one, or remove this"


def _parse_keys(
    given: Mapping[str, Any], parsers: Mapping[str, Any], place: str, prefix: str, faults: Faults
) -> dict[str, Any]:
    values = {}
    for name, value in given.items():
        where = f"{place} {quoted(f'{prefix}{name}')}"
        if name in parsers:
            try:
                values[name] = parsers[name](value)
            except ValueError as error:
                values[name] = None
                faults.add(f"{where}: {error}")
        elif prefix and name in ("plants", "inflows", *_PARSERS):  # only the keys under [cost] have a prefix
            faults.add(f"{where}: unknown key. Move it above the line [cost].")
        elif name in _COST_KEYS:
            faults.add(f"{where}: unknown key. It belongs under [cost].")
        else:
            faults.add(f"{where}: unknown key. {suggestion(str(name), parsers)}")
    return values


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or re.search("[\x00-\x1f]", value):
        raise ValueError(f"expected one line of text in quotes, with / in paths, not {quoted(value)}")
    return value.strip()


def _one_of(*choices: Any) -> Callable[[object], Any]:
    def choose(value: object) -> Any:
        plain = value.strip().lower() if isinstance(value, str) else value
        if type(plain) is not type(choices[0]) or plain not in choices:
            raise ValueError(f"expected {' or '.join(repr(c).lower() for c in choices)}, not {quoted(value)}")
        return plain

    return choose


def _number(value: object) -> float:
    if isinstance(value, str):
        raise ValueError(f"{quoted(value)} is text; write a number without quotes")
    return size_limits.checked_number(value)


def _amount(name: str, value: object) -> float:
    """Return a number that obeys the model's rules for the setting `name`."""
    amount = _number(value)
    if broken := next(broken_rules(SETTING_RULES, {name: amount}), None):
        raise ValueError(f"{amount:g} {broken.cause}")
    return amount


def month_count(value: object, least: int = 1) -> int:
    months = _number(value)
    if months < 0:
        raise ValueError(f"{months:g} must not be negative")
    if not months.is_integer() or not least <= months <= size_limits.MONTHS:
        raise ValueError(
            f"expected a whole number from {least} to the limit of {size_limits.MONTHS:,}, not {value}"
        )
    return int(months)


def _demand(value: Any) -> Any:
    if hasattr(value, "iloc") and (value.ndim == 2 or value.index.dtype.kind not in "iu"):
        return value  # a DataFrame, or a Series by month
    if not isinstance(value, list | tuple) and np.ndim(value) == 0:
        return np.full(12, _amount("demand_mw", value))
    if len(value) != 12:
        hint = "; a comma separates two numbers, so write a decimal point" if 12 < len(value) <= 24 else ""
        raise ValueError(f"expected 12 numbers, January first, not {len(value)}{hint}")
    return np.array([_amount("demand_mw", month) for month in value])


def _cost(value: object) -> Mapping[str, Any]:
    if isinstance(value, Cost):
        return value._asdict()
    if not isinstance(value, Mapping):
        raise ValueError(f"expected a table with any of {', '.join(_COST_KEYS)}, not {quoted(value)}")
    return {name: price for name, price in value.items() if price is not None or name not in _PRICES}


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "format": _one_of(1, _NEWEST_FORMAT),
    "name": _text,
    "inflow_kind": _one_of("natural", "incremental"),
    "start": parse_month,
    "months": month_count,
    "demand_mw": _demand,
    "initial_storage": partial(_amount, "initial_storage"),
    "final_storage": partial(_amount, "final_storage"),
    "calendar_months": _one_of(True, False),
    "decimal": _one_of(".", ","),
    "cost": _cost,
    "inflow_start": parse_month,
    "cap_generation": _one_of(True, False),
    "post_study_months": partial(month_count, least=0),
    "wrap_inflows": _one_of(True, False),
    **dict.fromkeys(MONTHLY_TABLES, lambda table: table),  # a DataFrame is checked later, when it is read
}
_COST_PARSERS = {name: partial(_amount, name) for name in _COST_KEYS}
