"""`ltgs.import_newave`, which turns a NEWAVE deck (the input files of one run) into an ordinary case folder.

This module checks the user's options, runs the steps that ltgs/newave/__init__.py lists, and writes the case.
"The paper" is Azevedo, Oliveira and Soares (2008). Its model has one constant demand and one quadratic cost.
"""

import logging
import os
from pathlib import Path

from ltgs.errors import InputError, whole_number
from ltgs.io.load import load
from ltgs.io.paths import user_path
from ltgs.io.writing import require_empty, staged
from ltgs.model.production import Cost
from ltgs.model.value_checks import check_amount, check_month
from ltgs.newave.conversion.case_draft import CaseDraft
from ltgs.newave.conversion.paper_case import paper_case
from ltgs.newave.conversion.study_case import StudyOptions, study_case
from ltgs.newave.deck import Deck
from ltgs.newave.hydro.hydro_system import USUAL_FIRST_YEAR, HydroSystem, read_hydro_system
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.hydro_modifications import count_unused
from ltgs.newave.study_calendar import month_of

log = logging.getLogger(__name__)

_MAX_POST_STUDY_YEARS = 100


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
    """Turn a NEWAVE deck into a case folder. It needs the optional dependency `ltgs[newave]`.

    Args:
        source: a folder or a zip archive that holds the deck.
        folder: a new or empty folder for the case. It is required.
        deck: which deck to take, if `source` holds several. Without `source`, it is the deck's own path.
        full: whether to import the deck's own study, with its loads, thermal plants, links and monthly limits
            (format 2; see docs/format-2.md). Otherwise the case is the paper's model on the deck's hydro
            plants.
        inflow_start: with `full`, the month of the historical record (YYYY-MM) in which the inflows begin; by
            default in 1952.
        final_storage: with `full`, the share of useful storage to end with; by default the initial one.
        post_study_years: with `full`, how many times the study's last year is repeated after it. The final
            storage then applies at the end of those years, and results still cover the study.
        demand_mw: without `full`, the constant demand; by default the hydro plants' total capacity.
        quadratic, linear: without `full`, the coefficients of the cost; by default 0.04 and 0.

    Returns:
        Lines that say what was assumed, changed and left out.

    Raises:
        InputError: if the deck or an option is faulty. It names the cause, and nothing is written.

    >>> lines = ltgs.import_newave("deck.zip", "official", full=True, post_study_years=5)  # doctest: +SKIP
    >>> series = ltgs.sweep(ltgs.load("official"))  # doctest: +SKIP
    """
    if source is None:
        source, deck = deck, None
    if not isinstance(deck, str | os.PathLike | None):
        raise InputError(f"deck: expected the name of a deck, not {deck!r}")
    source_path, case_path = user_path("source", source), user_path("folder", folder)
    deck_name = None if deck is None else os.fspath(deck)
    paper_options = _given(demand_mw=demand_mw, quadratic=quadratic, linear=linear)
    for name, amount in (paper_options | _given(final_storage=final_storage)).items():
        check_amount(name, amount)
    years = whole_number("post_study_years", post_study_years, 0, _MAX_POST_STUDY_YEARS)
    study_options = _given(
        inflow_start=inflow_start, final_storage=final_storage, post_study_years=years or None
    )

    if not full:
        if study_options:
            raise InputError(f"{next(iter(study_options))}: is only for the deck's own study (--full)")
        cost = Cost(**_given(quadratic=quadratic, linear=linear))
        return import_paper_model(source_path, case_path, demand_mw, cost, deck_name)
    if paper_options:
        raise InputError(f"{next(iter(paper_options))}: is not for the deck's own study (--full)")
    if final_storage is not None and final_storage > 1:
        raise InputError(f"final_storage: {final_storage:g} is above 1; give a fraction of useful storage")
    if inflow_start is not None:
        check_month("inflow_start", inflow_start)
    return _import_study(source_path, case_path, StudyOptions(inflow_start, final_storage, years), deck_name)


def import_paper_model(
    source: Path, folder: Path, demand_mw: float | None, cost: Cost, deck_name: str | None = None
) -> list[str]:
    """Write the paper's model on the deck's plants to `folder`, and return the lines to show the user."""
    require_empty(folder)
    deck = Deck(source, deck_name)
    text = deck.text_or_assume("dger.dat", f"the flows begin in {USUAL_FIRST_YEAR}")
    hydro = read_hydro_system(deck, GeneralData(text) if text else None, last_month=None)
    return _write_case(deck, hydro, paper_case(deck, hydro, demand_mw, cost), folder)


def _import_study(source: Path, folder: Path, options: StudyOptions, deck_name: str | None) -> list[str]:
    require_empty(folder)
    deck = Deck(source, deck_name)
    general = GeneralData(deck.text("dger.dat"))
    hydro = read_hydro_system(deck, general, last_month=general.dates()[-1])
    return _write_case(deck, hydro, study_case(deck, general, hydro, options), folder)


def _given(**options: object) -> dict:
    """Return the options that the user gave, which are those that are not None."""
    return {name: value for name, value in options.items() if value is not None}


def _write_case(deck: Deck, hydro: HydroSystem, draft: CaseDraft, folder: Path) -> list[str]:
    """Write the case and its notes, and return the lines to show the user.

    The case is first written to a temporary folder and loaded from there, so a faulty one is never kept.
    """
    notes = deck.notes
    unused = count_unused([plant.modifications for plant in hydro.plants])
    notes.not_modelled(f"records of {deck.name('modif.dat')}", unused)
    notes.not_modelled("files of the deck that were not read", deck.unread_files())
    with staged(folder) as temporary:
        draft.write(temporary)
        try:
            grid = load(temporary).grid
        except InputError as error:
            faults = (fault.replace(f"{temporary}{os.sep}", "") for fault in error.faults)
            raise InputError(*(f"{deck.place}: would give a faulty case: {f}" for f in faults)) from error
        (temporary / "import.txt").write_text("\n".join([*notes.lines(), ""]), "utf-8", newline="\n")
    for warning in notes.warnings:
        log.warning("warning: %s", warning)
    first_month = month_of(hydro.first_year, 1)
    last_month = first_month + len(hydro.natural_flow_m3s) - 1
    contents = f"{len(hydro.plants)} hydro plants"
    if grid:
        contents += f", {len(grid.unit_ids)} thermal plants and {len(grid.areas)} areas"
    return [f"Wrote {contents} to {folder}, with flows from {first_month} to {last_month}.", *notes.lines()]
