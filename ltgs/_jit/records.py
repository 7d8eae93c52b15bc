"""Records: named arrays that share one block of memory, so that a kernel receives them as one pointer.

Numba inspects every array of a tuple at every call, which would take longer than a small kernel's work.
A record is declared like this:

    class Example(Record):
        rows = Size()
        x = Floats("rows", 3)

`Example(rows=2).x` is then a NumPy view of the block, and in a kernel `example.x[i, k]` is one of its
numbers. The block begins with a header, which holds each size, and each array's offset and row length.
record_types.py teaches Numba to read it.
"""

import ctypes
import math
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from ltgs._jit.lanes import LANES, round_up


class Member:
    """Anything that a record declares: a size, an array or a part."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name


class Size(Member):
    """An integer that is fixed when the record is created. It is 0 unless it is given."""

    def __get__(self, group: "Group", owner: type) -> int:
        return group.layout.sizes[self.name]


class Floats(Member):
    """An array of floats, which kernels can read but not write. With no shape it is a single number.

    Each length in the shape is a number, or the name of a `Size` of the same part or of the record.
    """

    def __init__(self, *shape: str | int) -> None:
        self.shape = shape

    def __get__(self, group: "Group", owner: type) -> Any:
        words, shape = group.layout.arrays[self.name]
        return group.floats[words].reshape(shape)

    def __set__(self, group: "Group", values: Any) -> None:
        self.__get__(group, Group)[...] = values


class Integers(Floats):
    """Like `Floats`, but an array of integers."""

    def __get__(self, group: "Group", owner: type) -> Any:
        words, shape = group.layout.arrays[self.name]
        return group.integers[words].reshape(shape)


class Batched(Floats):
    """An array of floats that kernels read and write eight columns at a time.

    In a kernel, `array[i, t]` is the `Lanes` of columns t to t + 7, and `array.scalar[i, t]` is one number.
    """


class Strips(Batched):
    """A matrix of eight columns. In a kernel, `array[k]` is row k, and `array.scalar[k, c]` is one number."""

    def __init__(self, rows: str | int) -> None:
        super().__init__(rows, LANES)


class Layout(NamedTuple):
    """The sizes of one record or part, and where in the block its arrays lie."""

    sizes: dict[str, int]
    arrays: dict[str, tuple[slice, tuple[int, ...]]]  # each array's 8-byte words, and its shape
    parts: dict[str, "Layout"]


class Group:
    """What a record and its parts have in common: members that lie in one block of memory.

    The *path* of a member names it from the record down, as in "data.floor".
    """

    layout: Layout
    integers: Any  # the whole block, seen as integers
    floats: Any  # the whole block, seen as floats

    def copy_arrays(self, source: Self, first: str, last: str) -> None:
        """Copy from `source` the arrays that are declared from `first` to `last` inclusive.

        Those arrays, and all that are declared before them, must have the same shapes in both records.
        """
        words = slice(self.layout.arrays[first][0].start, self.layout.arrays[last][0].stop)
        self.integers[words] = source.integers[words]

    @classmethod
    def members(cls, prefix: str = "") -> Iterator[tuple[str, Member]]:
        """Yield the path and declaration of every member, those of inner parts included, in their order."""
        for declaring_class in reversed(cls.__mro__):
            for name, member in vars(declaring_class).items():
                if isinstance(member, Member):
                    yield prefix + name, member
                if isinstance(member, Part):
                    yield from member.members(f"{prefix}{name}.")


class Part(Group, Member):
    """A named group of members within a record. It shares the record's block of memory."""

    def __get__(self, outer: Group, owner: type) -> Self:
        # The view is stored in the instance, so that later look-ups skip this method.
        view = vars(outer)[self.name] = object.__new__(type(self))
        view.layout, view.integers, view.floats = outer.layout.parts[self.name], outer.integers, outer.floats
        return view


class Record(Group):
    """The owner of a block. It is created with its sizes, by their paths, and every array starts at zero."""

    def __init__(self, **sizes: int) -> None:
        header, self.layout, words = _plan(type(self), **sizes)  # type: ignore[arg-type]
        memory = np.zeros(words + LANES, np.int64)
        address = ctypes.addressof(ctypes.c_char.from_buffer(memory.data))  # quicker than NumPy's own ways
        skipped_bytes = -address % (8 * LANES)  # so that no batch of eight lies across two cache lines
        self.integers, self.address = memory[skipped_bytes // 8 :], address + skipped_bytes
        self.integers[: len(header)] = header
        self.floats = self.integers.view(np.float64)
        vars(self).update(self.layout.sizes)  # quicker to read than through `Size.__get__`

    @classmethod
    def complete_sizes(cls, given: dict[str, int]) -> dict[str, int]:
        """Return all sizes, from those that were given. Override this if some follow from others."""
        return given

    def view(self, **sizes: int) -> Self:
        """Return a record that shares these arrays, but has other values for sizes that no shape uses.

        It is only for passing to kernels. It has a header of its own, whose offsets lead to this block.
        """
        members = header_words(type(self))  # type: ignore[arg-type]
        view = object.__new__(type(self))
        header = self.integers[: 2 * len(members)].copy()
        for path, (member, word) in members.items():
            if isinstance(member, Floats):
                header[word] += (self.address - header.ctypes.data) // 8
            elif path in sizes:
                header[word] = sizes[path]
        view.address = header.ctypes.data
        vars(view)["_kept_alive"] = header, self
        return view


@cache
def header_words(record_class: Any) -> dict[str, tuple[Member, int]]:
    """Return each member and its first word in the header, by path. A size takes one word, an array two."""
    words, count = {}, 0
    for path, member in record_class.members():
        words[path] = member, count
        count += 2 if isinstance(member, Floats) else int(isinstance(member, Size))
    return words


@lru_cache(maxsize=256)
def _plan(record_class: Any, **given: int) -> tuple[Any, Layout, int]:
    """Return the header, the record's layout, and the length of the block in words."""
    members, sizes = header_words(record_class), record_class.complete_sizes(given)
    if unknown := sizes.keys() - members.keys():
        raise TypeError(f"{record_class.__name__} has no size {min(unknown)}")
    header = np.zeros(2 * len(members), np.int64)
    layouts, end = {"": Layout({}, {}, {})}, len(header)
    for path, (member, word) in members.items():
        owner = layouts[path.rpartition(".")[0]]
        if isinstance(member, Part):
            layouts[path] = owner.parts[member.name] = Layout({}, {}, {})
        elif isinstance(member, Size):
            header[word] = owner.sizes[member.name] = sizes.get(path, 0)
        elif isinstance(member, Floats):
            known = layouts[""].sizes | owner.sizes
            shape = tuple(known[length] if isinstance(length, str) else length for length in member.shape)
            begin = round_up(end, LANES)
            end = begin + math.prod(shape)
            owner.arrays[member.name] = slice(begin, end), shape
            header[word : word + 2] = begin, math.prod(shape[1:])
    return header, layouts[""], end
