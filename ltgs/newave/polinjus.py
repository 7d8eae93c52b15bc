"""polinjus.csv: families of piecewise tailrace curves, and the one quartic that stands for a family."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import lsq_linear
from scipy.special import comb

from ltgs.errors import InputError
from ltgs.model.production import Array, level, tailrace_turning_flow
from ltgs.newave.deck import Deck
from ltgs.newave.plant import HELD, Plant
from ltgs.newave.tailraces import ignores_spill
from ltgs.newave.text import Text

_CURVE = "HIDRELETRICA-CURVAJUSANTE"
_COUNT, _SEGMENT = f"{_CURVE}-POLINOMIOPORPARTES", f"{_CURVE}-POLINOMIOPORPARTES-SEGMENTO"
_X = Polynomial([0, 1])
# Sums of Bernstein's polynomials. Each rises from 0 to 1, so no mix of them with weights ≥ 0 ever falls.
_RISING = [sum(comb(4, j) * _X**j * (1 - _X) ** (4 - j) for j in range(first, 5)) for first in range(5)]


class Curve(NamedTuple):
    lake_m: float  # the level of the next lake, for which it holds
    segments: Array  # a row for each, in order: the least and the largest flow, and five coefficients

    def level_m(self, flow_m3s: Array) -> Array:
        flow = np.minimum(flow_m3s, self.segments[-1, 1])
        return level(self.segments[self.segments[:, 1].searchsorted(flow), 2:].T, flow)


def use_families(deck: Deck, plants: list[Plant]) -> list[Plant]:
    """Replace the tailrace of each plant that has a family, and return those plants."""
    families, generating = _read_families(deck), [plant for plant in plants if plant.row["discharge_max_m3s"]]
    replaced, errors_m = [plant for plant in generating if plant.listing.code in families], []
    for plant in replaced:
        lake_m = plants[plant.course[1]].forebay_m(1) if plant.course[1:] else None
        errors_m.append(_fit(plant, _chosen(families[plant.listing.code], lake_m)))
    if replaced:
        deck.notes.assume(
            f"{len(replaced)} tailraces from {deck.name('polinjus.csv')}: of each family, the curve for the "
            f"next lake when full, fitted by a quartic that never falls, with a mean error of "
            f"{np.mean(errors_m):.2f} m, and at worst {max(errors_m):.2f} m at "
            f"{replaced[np.argmax(errors_m)].label}"
        )
    if families:
        others = (plant.label for plant in generating if plant.listing.code not in families)
        deck.notes.assume("the registry's tailrace, for want of a family, at", others)
    return replaced


def _chosen(family: list[Curve], full_lake_m: float | None) -> Curve:
    """The curve whose lake is nearest to that level, or else the highest."""
    return min(
        family, key=lambda curve: -curve.lake_m if full_lake_m is None else abs(curve.lake_m - full_lake_m)
    )


def _read_families(deck: Deck) -> dict[int, list[Curve]]:
    """By registry code. indices.csv may give the file another name."""
    named = False
    if index := deck.optional("indices.csv"):
        for fields in (index.lines[n].split(";") for n in index.rows(0)):
            if fields[0].strip().upper().endswith("CURVAJUSANTE") and fields[2:]:
                deck.rename("polinjus.csv", fields[2])
                named = True
    text = deck.wanted("polinjus.csv", "the registry's tailraces") if named else deck.optional("polinjus.csv")
    return _families(deck, text) if text else {}


def _families(deck: Deck, text: Text) -> dict[int, list[Curve]]:
    cards = {n: [field.strip().upper() for field in text.lines[n].split(";")] for n in text.rows(0)}
    others = Counter(fields[0] for fields in cards.values() if fields[0] not in (_CURVE, _COUNT, _SEGMENT))
    deck.notes.omit(f"records of {deck.name('polinjus.csv')}", (f"{n} {key}" for key, n in others.items()))
    rows = [n for n, fields in cards.items() if fields[0] in (_CURVE, _SEGMENT)]
    read = text.parse("UsinasHidreletricas", [";".join(cards[n]) for n in rows], "libs.usinas_hidreletricas")
    lakes, segments = {}, defaultdict(list)
    for n, register in zip(rows, list(read.data)[1:], strict=True):
        numbers = np.array(register.data, dtype=float)
        if len(numbers) != (3 if cards[n][0] == _CURVE else 10) or not np.isfinite(numbers).all():
            raise text.fault(n, "a field is missing, or is not a number")
        key = int(numbers[0]), int(numbers[1])
        if cards[n][0] == _CURVE:
            lakes[key] = numbers[2], n
        else:
            segments[key].append(numbers[3:])
    families = defaultdict(list)
    for code, number in segments.keys() - lakes.keys():
        raise InputError(f"{text.place}: curve {number} of plant {code} has segments, but no line {_CURVE}")
    for key, (lake_m, n) in lakes.items():
        if not any(segment[1] > 0 for segment in segments[key]):
            raise text.fault(n, "this curve has no segment")
        families[key[0]].append(Curve(lake_m, np.array(sorted(segments[key], key=lambda row: row[1]))))
    return dict(families)


def _fit(plant: Plant, curve: Curve) -> float:
    """Least squares over the flows on record and the turbines' range. Returns the mean error in metres."""
    full = plant.row["discharge_max_m3s"]
    (least, most, *last) = curve.segments[-1]
    valid = min(most, tailrace_turning_flow(np.array(last), max(full, least)))
    top = min(full if ignores_spill(plant) else max(full, plant.flow_m3s.max()), valid)
    flow = np.minimum(np.r_[plant.flow_m3s, np.linspace(0, full, len(plant.flow_m3s))], top)
    basis = np.column_stack([rising(flow / top) for rising in _RISING])
    weights = lsq_linear(basis, curve.level_m(flow), ([-np.inf, 0, 0, 0, 0], np.inf), "bvls").x
    fitted = sum(weight * rising for weight, rising in zip(weights, _RISING, strict=True))
    plant.set_curve("tailrace", fitted(_X / top).coef)
    plant.row[HELD] = float(top)
    return float(np.abs(basis @ weights - curve.level_m(flow)).mean())
