"""`ltgs.import_newave`: a deck as an ordinary case folder."""

import logging
import os
from pathlib import Path

from ltgs.errors import InputError, whole_number
from ltgs.io.load import load
from ltgs.io.paths import user_path
from ltgs.io.writing import require_empty, staged
from ltgs.model.production import Cost
from ltgs.model.value_checks import check_amount, check_month
from ltgs.newave import convert
from ltgs.newave.changes import tally
from ltgs.newave.deck import Deck
from ltgs.newave.general import General, month_of
from ltgs.newave.hydro import Hydro, read_hydro
from ltgs.newave.study import Options, study
from ltgs.newave.tailraces import hold_tailraces

log = logging.getLogger(__name__)

_MOST_POST_STUDY_YEARS = 100


def import_newave(
    source: str | os.PathLike[str] | None = None,
    folder: str | os.PathLike[str] | None = None,
    *,
    deck: str | os.PathLike[str] | None = None,
    full: bool = False,
    inflow_start: str | None = None,
    final_storage: float | None = None,
    post_study_years: int = 0,
    demand_mw: float | None = None,
    quadratic: float | None = None,
    linear: float | None = None,
) -> list[str]:
    """Turn a NEWAVE deck into a case folder. It needs the extra `newave`.

    Args:
        source: a folder or a zip archive that holds the deck.
        folder: a new or empty one, for the case. It is required.
        deck: which deck to take, if `source` holds several. Without `source`, it is the deck's own path.
        full: the deck's own study, in format 2. Otherwise the paper's model on the deck's plants.
        inflow_start: with `full`, the first month of the inflows; by default in 1952.
        final_storage: with `full`, the share of useful storage to end with; by default the initial one.
        post_study_years: with `full`, how many times the study's last year is repeated after it. The final
            storage then applies at the end of those years, and results still cover the study.
        demand_mw: without `full`; by default the plants' capacity.
        quadratic, linear: without `full`, the coefficients of the cost; by default 0.04 and 0.

    Returns:
        Lines that say what was assumed, changed and left out.

    Raises:
        InputError: with the file and the cause, and then nothing is written.

    >>> lines = ltgs.import_newave("deck.zip", "official", full=True, post_study_years=5)  # doctest: +SKIP
    >>> series = ltgs.sweep(ltgs.load("official"))  # doctest: +SKIP
    """
    if source is None:
        source, deck = deck, None
    if not isinstance(deck, str | os.PathLike | None):
        raise InputError(f"deck: expected the name of a deck, not {deck!r}")
    path, target = user_path("source", source), user_path("folder", folder)
    chosen = None if deck is None else os.fspath(deck)
    simple = _given(demand_mw=demand_mw, quadratic=quadratic, linear=linear)
    for name, amount in (simple | _given(final_storage=final_storage)).items():
        check_amount(name, amount)
    years = whole_number("post_study_years", post_study_years, 0, _MOST_POST_STUDY_YEARS)
    of_study = _given(inflow_start=inflow_start, final_storage=final_storage, post_study_years=years or None)
    for name in simple if full else of_study:
        raise InputError(f"{name}: is {'not' if full else 'only'} for the deck's own study (--full)")
    if not full:
        return import_deck(path, target, simple.pop("demand_mw", None), Cost(**simple), chosen)
    if final_storage is not None and final_storage > 1:
        raise InputError(f"final_storage: {final_storage:g} is above 1; give a fraction of useful storage")
    if inflow_start is not None:
        check_month("inflow_start", inflow_start)
    return import_study(path, target, Options(inflow_start, final_storage, years), chosen)


def import_deck(
    source: Path, folder: Path, demand_mw: float | None, cost: tuple[float, float], name: str | None = None
) -> list[str]:
    """The paper's model on the deck's plants."""
    require_empty(folder)
    deck = Deck(source, name)
    text = deck.wanted("dger.dat", "the flows begin in 1931")
    hydro = read_hydro(deck, General(text) if text else None, None)
    hold_tailraces(hydro.plants, deck.notes)
    plants, natural = hydro.table(), hydro.natural_m3s
    months, dry = min(60, len(natural)), 12 * (1952 - hydro.first_year) + 4
    start = "1952-05" if 0 <= dry <= len(natural) - months else f"{hydro.first_year}-01"
    demand = round(float(plants["capacity_mw"].sum()), 1) if demand_mw is None else float(demand_mw)
    deck.notes.assume(
        f"a demand of {demand:g} MW (--demand; by default the installed capacity); a monthly cost of "
        f"{cost[0]:g} g² + {cost[1]:g} g (--quadratic, --linear); {months} months from {start}, with "
        "reservoirs full at both ends (see case.toml)"
    )
    deck.notes.omit(
        "without --full, the deck's study: its calendar, initial storages, expansion, outages, minimum "
        "releases, evaporation, load and thermal plants"
    )
    settings = {"name": deck.title, "start": start, "months": months, "demand_mw": demand}
    return _write(deck, hydro, convert.paper_case(plants, natural, hydro.first_year, settings, cost), folder)


def import_study(source: Path, folder: Path, options: Options, name: str | None) -> list[str]:
    """The deck's own study."""
    require_empty(folder)
    deck = Deck(source, name)
    general = General(deck.text("dger.dat"))
    hydro = read_hydro(deck, general, general.dates()[-1])
    return _write(deck, hydro, study(deck, general, hydro, options), folder)


def _given(**options: object) -> dict:
    return {name: value for name, value in options.items() if value is not None}


def _write(deck: Deck, hydro: Hydro, draft: convert.Draft, folder: Path) -> list[str]:
    deck.notes.omit(f"records of {deck.name('modif.dat')}", tally([plant.changes for plant in hydro.plants]))
    deck.notes.omit("files of the deck that were not read", deck.unread())
    with staged(folder) as stage:
        draft.write(stage)
        try:
            grid = load(stage).grid
        except InputError as error:
            faults = (fault.replace(f"{stage}{os.sep}", "") for fault in error.faults)
            raise InputError(*(f"{deck.place}: would give a faulty case: {f}" for f in faults)) from error
        (stage / "import.txt").write_text("\n".join([*deck.notes.lines(), ""]), "utf-8", newline="\n")
    for warning in deck.notes.warnings:
        log.warning("warning: %s", warning)
    first = month_of(hydro.first_year, 1)
    others = f", {len(grid.unit_ids)} thermal plants and {len(grid.areas)} areas" if grid else ""
    return [
        f"Wrote {len(hydro.plants)} hydro plants{others} to {folder}, with flows from {first} to "
        f"{first + len(hydro.natural_m3s) - 1}.",
        *deck.notes.lines(),
    ]
