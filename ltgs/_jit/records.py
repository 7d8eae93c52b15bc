"""Named arrays in one block of memory, which a kernel receives as a single pointer.

Numba inspects every array of a tuple at every call, which would cost more than a small kernel's work.
The block begins with each field's offset and row length. In Python a field is a NumPy view of the block.
"""

import math
import operator
from functools import lru_cache
from typing import Any, ClassVar, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, registry
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global

from ltgs._jit.lanes import LANES, LANES_TYPE, VECTOR, intrinsic

Field: TypeAlias = Any  # for annotations: a field as a kernel sees it

_WORD = ir.IntType(64)

_, _, _FEATURES = registry.cpu_target.target_context.codegen().magic_tuple()  # those that Numba compiles for
ROWS = 8 if "+avx512f" in _FEATURES else 4
"""The rows of a tile. A row takes 1 of AVX-512's 32 registers, 2 of AVX2's 16, or 4 of NEON's 32."""


class Numbers:
    """A field of floats that kernels only read. Its shape has numbers, or names of the record's sizes."""

    element: Any = types.float64

    def __init__(self, *shape: str | int) -> None:
        self.shape = shape

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, record: "Record", owner: type) -> Any:
        words, shape = record.layout[self.name]
        return (record.integers if self.element is types.int64 else record.floats)[words].reshape(shape)

    def __set__(self, record: "Record", values: Any) -> None:
        self.__get__(record, Record)[...] = values


class Integers(Numbers):
    """Likewise, of integers."""

    element = types.int64


class Runs(Numbers):
    """In a kernel, `field[i, t]` is the lanes from column t on, and `field.each[i, t]` is one number."""

    element = LANES_TYPE


class Strips(Runs):
    """Rows of eight numbers. In a kernel, `field[k]` is row k, and `field.each[k, column]` is one number."""

    def __init__(self, rows: str | int) -> None:
        super().__init__(rows, LANES)


class Record:
    """A subclass declares its fields as above, and its sizes as `name: int`. Everything starts at zero."""

    fields: ClassVar[dict[str, Numbers]]
    sizes: ClassVar[tuple[str, ...]]
    _numba_type_: ClassVar["_RecordType"]

    def __init_subclass__(cls) -> None:
        cls.fields = {name: field for name, field in vars(cls).items() if isinstance(field, Numbers)}
        cls.sizes = tuple(cls.__annotations__)
        cls._numba_type_ = _RecordType(cls)

    def __init__(self, **sizes: int) -> None:
        vars(self).update(sizes)
        header, self.layout, words = _plan(self._numba_type_, **sizes)
        spare = np.zeros(words + LANES, np.int64)
        address = spare.__array_interface__["data"][0]
        skip = -address % (8 * LANES)  # so that no run straddles two cache lines
        self.integers, self.address = spare[skip // 8 :], address + skip
        self.integers[: len(header)] = header
        self.floats = self.integers.view(np.float64)

    def copy_fields(self, source: "Record", first: str, last: str) -> None:
        """Those from `first` to `last` at once. They and all before them need the same shapes in both."""
        words = slice(self.layout[first][0].start, self.layout[last][0].stop)
        self.integers[words] = source.integers[words]


@lru_cache(maxsize=256)
def _plan(record: "_RecordType", **sizes: int) -> tuple[Any, dict[str, tuple[slice, tuple[int, ...]]], int]:
    """The block's header, each field's words and shape, and the words in all."""
    kind = record.kind
    header, places = [sizes[name] for name in kind.sizes], {}
    words = len(header) + 2 * len(kind.fields)
    for name, field in kind.fields.items():
        shape = tuple(sizes[length] if isinstance(length, str) else length for length in field.shape)
        words += -words % LANES
        places[name] = slice(words, words + math.prod(shape)), shape
        header += [words, math.prod(shape[1:])]
        words += math.prod(shape)
    return np.array(header), places, words


class _RecordType(types.Type):
    def __init__(self, kind: type[Record]) -> None:
        self.kind = kind
        super().__init__(f"{kind.__module__}.{kind.__name__}")


class _FieldType(types.Type):
    def __init__(self, element: Any, writable: bool = True) -> None:
        self.element, self.writable = element, writable
        super().__init__(f"Field({element}, writable={writable})")


@extending.register_model(_RecordType)
class _RecordModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.register_model(_FieldType)
class _FieldModel(extending.models.PrimitiveModel):
    """The address of the first entry, and the length of a row."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([_WORD.as_pointer(), _WORD]))


@extending.unbox(_RecordType)
def _unbox(kind: Any, record: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(record, "address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return extending.NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


@infer_getattr
class _RecordTyping(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, record: _RecordType, name: str) -> Any:  # type: ignore[override]
        if field := record.kind.fields.get(name):
            return _FieldType(field.element, isinstance(field, Runs)) if field.shape else field.element
        return types.int64 if name in record.kind.sizes else None


def _load(builder: Any, address: Any, constant: bool) -> Any:
    """LLVM moves the load of a constant out of loops, whatever they store."""
    value = builder.load(address, align=8)
    if constant:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.lower_getattr_generic(_RecordType)
def _member(context: Any, builder: Any, record: _RecordType, block: Any, name: str) -> Any:
    def header(word: int) -> Any:
        return _load(builder, builder.gep(block, [_WORD(word)]), constant=True)

    sizes, fields = record.kind.sizes, record.kind.fields
    if name in sizes:
        return header(sizes.index(name))
    field, word = fields[name], len(sizes) + 2 * list(fields).index(name)
    first = builder.gep(block, [header(word)])
    if not field.shape:
        return _load(
            builder, builder.bitcast(first, context.get_value_type(field.element).as_pointer()), True
        )
    row = field.shape[1] if field.shape[1:] else 1
    return cgutils.make_anonymous_struct(
        builder, [first, _WORD(row) if isinstance(row, int) else header(word + 1)]
    )


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = _FieldType

    def resolve_each(self, field: _FieldType) -> Any:
        return _FieldType(types.float64) if field.element == LANES_TYPE else None


@extending.lower_getattr(_FieldType, "each")
def _each(context: Any, builder: Any, kind: Any, field: Any) -> Any:
    return field


def _index_type(index: Any) -> Any:
    return types.UniTuple(types.int64, 2) if isinstance(index, types.BaseTuple) else types.int64


@infer_global(operator.getitem)
class _GetTyping(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        field, index = arguments
        return field.element(field, _index_type(index)) if isinstance(field, _FieldType) else None


@infer_global(operator.setitem)
class _SetTyping(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        field, index, _ = arguments
        writable = isinstance(field, _FieldType) and field.writable
        return types.none(field, _index_type(index), field.element) if writable else None


def _entry(context: Any, builder: Any, signature: Any, field: Any, index: Any) -> Any:
    row, column = (index, _WORD(0)) if index.type == _WORD else cgutils.unpack_tuple(builder, index)
    offset = builder.add(builder.mul(row, builder.extract_value(field, 1)), column)
    address = builder.gep(builder.extract_value(field, 0), [offset], inbounds=True)
    return builder.bitcast(address, context.get_value_type(signature.args[0].element).as_pointer())


@extending.lower_builtin(operator.getitem, _FieldType, types.Any)
def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _load(builder, _entry(context, builder, signature, *values), not signature.args[0].writable)


@extending.lower_builtin(operator.setitem, _FieldType, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _entry(context, builder, signature, *values[:2]), align=8)
    return context.get_dummy_value()


@intrinsic
def tile_registers(typing: Any) -> Any:
    """`Strips` of `ROWS` rows. They stay in registers as long as only loops over `ROWS` index them."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = cgutils.alloca_once(builder, ir.ArrayType(VECTOR, ROWS))
        return cgutils.make_anonymous_struct(
            builder, [builder.bitcast(rows, _WORD.as_pointer()), _WORD(LANES)]
        )

    return _FieldType(LANES_TYPE)(), emit


@intrinsic
def prefetch(typing: Any, strips: Any, row: Any) -> Any:
    """Ask the cache for a row of `Strips` that will be needed soon. A row out of range is harmless."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        flag, first = ir.IntType(32), builder.extract_value(values[0], 0)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        address = builder.gep(first, [builder.mul(values[1], _WORD(LANES))])
        fetch = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(fetch, [builder.bitcast(address, cgutils.voidptr_t), flag(0), flag(2), flag(1)])

    return types.void(strips, types.int64), emit
