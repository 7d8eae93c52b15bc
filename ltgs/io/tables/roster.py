"""Cells and headings that name a plant or an area."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher, get_close_matches

import numpy as np
from numpy.typing import NDArray

from ltgs.io.faults import LISTED_PER_KIND, quoted
from ltgs.io.spelling import has_letter, key, text
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit, wrong_unit

_CHOICES_LISTED = 12
_TWO_PARTS = re.compile(r"(.+)[(\[]([^()\[\]]+)[)\]]|(\S+) [-–] (.+)")  # FURNAS (6), or 6 - FURNAS
_EXACT, _SURE, _PARTIAL = 3, 2, 1  # match scores: the whole label, the label less its unit, a name or part
_ALIKE = 0.6

Labels = Mapping[int, str]


class Roster:
    """Plants or areas, by position. `names` has their ids, and `aliases` what else they are called.

    A plant that has one of the `gauges` is matched by that label alone, which other plants may share.
    """

    def __init__(
        self, what: str, names: Labels, aliases: Labels | None = None, gauges: Sequence[str] = ()
    ) -> None:
        self.what, self.names = what, names
        self.gauges = {at: gauge for at, gauge in enumerate(gauges) if gauge}
        self.labels = {**names, **self.gauges}
        self._positions = {key(name): at for at, name in names.items() if at not in self.gauges}
        self._aliases = {at: name for at, name in (aliases or {}).items() if name not in ("", names[at])}
        self._called = by_key({at: name for at, name in self._aliases.items() if at not in self.gauges})
        self._gauged = by_key(self.gauges)
        self.advice = "keep only one" + ", or give the plant's label in a column 'gauge'" * (what == "plant")

    def describe(self, position: int) -> str:
        alias = f" ({self._aliases[position]})" if position in self._aliases else ""
        return f"{self.what} {self.names[position]}{alias}"

    def readings(self, label: object) -> dict[int, int]:
        """Return {position: match score} for all that the label may name. An exact label scores highest."""
        bare = split_unit(label)[0]
        forms = [*((part, _PARTIAL) for part in _parts(bare)), (bare, _SURE), (label, _EXACT)]
        gauged = {at: score for form, score in forms for at in self._gauged.get(key(form), ())}
        return self._by_id_or_name(label, bare) | gauged

    def _by_id_or_name(self, label: object, bare: str) -> dict[int, int]:
        if key(label) in self._positions:
            return {self._positions[key(label)]: _EXACT}
        if key(bare) in self._positions:
            return {self._positions[key(bare)]: _SURE}
        if called := self._called.get(key(label)) or self._called.get(key(bare)):
            return dict.fromkeys(called, _PARTIAL)
        meant = ({*self._called.get(k, ()), self._positions.get(k, -1)} for k in map(key, _parts(bare)))
        counts = Counter(position for positions in meant for position in positions if position >= 0)
        return {position: count for position, count in counts.items() if count == max(counts.values())}

    def assign(self, table: Table, labels: Labels, unit: str, kind: str) -> dict[int, int]:
        """By position, which of the `labels` names it best. Each heads a `kind`, such as a column."""
        claims: dict[int, list[tuple[tuple[bool, int], int]]] = defaultdict(list)
        for place, label in labels.items():
            for position, sureness in self.readings(label).items():
                in_unit = sureness == _EXACT or not wrong_unit(split_unit(label)[1], unit)
                claims[position].append(((in_unit, sureness), place))
        chosen, owners = {}, dict[int, int]()
        for position, found in sorted(claims.items()):
            place, *rivals = (place for rank, place in found if rank == max(found)[0])
            chosen[position] = place
            if rivals and key(labels[place]) == key(labels[rivals[0]]):
                table.find([labels[place]])  # refuses the repeated column
            elif rivals:
                both = f"the {kind} {quoted(labels[place])} or {quoted(labels[rivals[0]])}"
                table.header_fault(f"{self.describe(position)} could be {both}; {self.advice}")
            elif position not in self.gauges and owners.setdefault(place, position) != position:
                table.header_fault(self._two_ways(labels[place], [owners[place], position]))
        return chosen

    def check_name(self, table: Table, position: int, labels: Iterable[str]) -> bool:
        """Warn if the words in an item's labels are unlike its name. Return whether they were compared."""
        alias, own = key(self._aliases.get(position, "")), key(self.names[position])
        bare = [split_unit(label)[0] for label in labels]
        words = [key(part) for label in bare if key(label) != own for part in _parts(label) or [label]]
        words = [word for word in words if word != own and has_letter(word)]
        if alias and words and not any(_alike(word, alias) for word in [*words, *map(key, bare)]):
            shown = " / ".join(map(quoted, filter(None, bare)))
            table.warn(f"{shown} is read as {self.describe(position)}, by its id, though the names differ")
        return bool(alias and words)

    def positions(self, table: Table, column: int) -> NDArray[np.int64]:
        """The position that each row names, or -1 if its cell is empty or faulty."""
        labels = table.texts(column)
        meant = {label: list(self.readings(label)) for label in dict.fromkeys(labels) if label}
        positions = {label: found[0] for label, found in meant.items() if len(found) == 1}
        for label, position in positions.items():
            self.check_name(table, position, [label])
        unknown = [row for row, label in enumerate(labels) if label and label not in positions]
        for count, row in enumerate(unknown):
            label = labels[row]
            if meant[label]:
                table.fault(row, column, self._two_ways(label, meant[label]))
            else:
                hint = self._hint(label) if count < LISTED_PER_KIND else ""  # the rest are only counted
                table.fault(row, column, f"unknown {self.what} {quoted(label)}. {hint}")
        return np.array([positions.get(label, -1) for label in labels], dtype=np.int64)

    def _two_ways(self, label: str, positions: list[int]) -> str:
        both = " or ".join(map(self.describe, positions[:2]))
        return f"{quoted(label)} could be {both}; write the id alone"

    def _hint(self, label: str) -> str:
        guesses = {name: positions[0] for name, positions in self._called.items()} | self._positions
        if not key(label).isdigit() and (close := get_close_matches(key(label), guesses, n=1)):
            return f"Did you mean {quoted(self.names[guesses[close[0]]])}?"
        names = list(self.names.values())
        return f"Choose from: {', '.join(names[:_CHOICES_LISTED])}{', ..' * (len(names) > _CHOICES_LISTED)}."


def by_key(labels: Labels) -> dict[str, list[int]]:
    """Group the places of the labels that are not empty by their keys."""
    keys, groups = {label: key(label) for label in set(labels.values())}, defaultdict(list)
    for place, label in labels.items():
        if label:
            groups[keys[label]].append(place)
    return groups


def _parts(label: str) -> list[str]:
    parts = _TWO_PARTS.fullmatch(label)
    return [text(part) for part in parts.groups() if part] if parts else []


def _alike(one: str, other: str) -> bool:
    return one in other or other in one or SequenceMatcher(None, one, other).ratio() >= _ALIKE
