"""Numba's types for records and their arrays, and the machine code that reads and writes them.

records.py describes the block of memory. Numba compiles in two passes: *typing* finds the type of each
expression, and *lowering* emits LLVM instructions for it. Each operation below has a piece for both.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, registry
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global

from ltgs._jit.lanes import LANES, LANES_TYPE, VECTOR, intrinsic
from ltgs._jit.records import Batched, Floats, Integers, Part, Size, header_words

Field: TypeAlias = Any
"""For annotations: one array of a record, as a kernel sees it."""

_WORD = ir.IntType(64)

_, _, _CPU_FEATURES = registry.cpu_target.target_context.codegen().magic_tuple()
TILE_ROWS = 8 if "+avx512f" in _CPU_FEATURES else 4
"""The rows of a tile, which is a small matrix of eight columns that is held in registers.

One row takes 1 of AVX-512's 32 registers, 2 of AVX2's 16, or 4 of NEON's 32.
"""


class RecordType(types.Type):
    """The type of a record or, with a prefix such as "data.", of one of its parts."""

    def __init__(self, record_class: type, prefix: str = "") -> None:
        self.record_class, self.prefix = record_class, prefix
        super().__init__(f"{record_class.__module__}.{record_class.__name__}.{prefix}")

    def member(self, name: str) -> tuple[Any, int]:
        """Return a member's declaration and its first word in the header. An unknown name gives None."""
        return header_words(self.record_class).get(self.prefix + name, (None, 0))

    def part(self, path: str) -> "RecordType":
        return RecordType(self.record_class, f"{self.prefix}{path}.")


class _FieldType(types.Type):
    def __init__(self, element: Any, writable: bool = True) -> None:
        self.element, self.writable = element, writable
        super().__init__(f"Field({element}, writable={writable})")


def _element_type(array: Floats) -> Any:
    if isinstance(array, Batched):
        return LANES_TYPE
    return types.int64 if isinstance(array, Integers) else types.float64


@extending.register_model(RecordType)
class _RecordModel(extending.models.PrimitiveModel):
    """In machine code, a record and each of its parts is the address of the block."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.register_model(_FieldType)
class _FieldModel(extending.models.PrimitiveModel):
    """In machine code, an array is the address of its first entry and the length of a row."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([_WORD.as_pointer(), _WORD]))


@extending.unbox(RecordType)
def _unbox(kind: Any, record: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(record, "address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return extending.NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


@infer_getattr
class _RecordTyping(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:  # type: ignore[override]
        member, _ = record.member(name)
        if isinstance(member, Floats):
            element = _element_type(member)
            return _FieldType(element, writable=isinstance(member, Batched)) if member.shape else element
        if isinstance(member, Part):
            return record.part(name)
        return types.int64 if isinstance(member, Size) else None


def _load(builder: Any, address: Any, constant: bool) -> Any:
    """Emit a load. LLVM may move a load that is marked constant out of a loop, whatever the loop stores."""
    value = builder.load(address, align=8)
    if constant:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.lower_getattr_generic(RecordType)
def _get_member(context: Any, builder: Any, record: RecordType, block: Any, name: str) -> Any:
    def header(word: int) -> Any:
        return _load(builder, builder.gep(block, [_WORD(word)]), constant=True)

    member, word = record.member(name)
    if isinstance(member, Part):
        return block
    if isinstance(member, Size):
        return header(word)
    first = builder.gep(block, [header(word)])
    if not member.shape:
        pointer = context.get_value_type(_element_type(member)).as_pointer()
        return _load(builder, builder.bitcast(first, pointer), constant=True)
    row_length = member.shape[1] if len(member.shape) > 1 else 1
    return cgutils.make_anonymous_struct(
        builder, [first, _WORD(row_length) if isinstance(row_length, int) else header(word + 1)]
    )


def part_getter(path: str) -> Any:
    """Return a function for use in kernels, which takes a record and returns its part at `path`."""

    @intrinsic
    def get_part(typing: Any, record: RecordType) -> Any:
        return record.part(path)(record), lambda context, builder, signature, values: values[0]

    return get_part


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = _FieldType

    def resolve_scalar(self, field: _FieldType) -> Any:
        return _FieldType(types.float64) if field.element == LANES_TYPE else None


@extending.lower_getattr(_FieldType, "scalar")
def _get_scalar(context: Any, builder: Any, kind: Any, field: Any) -> Any:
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
    """Emit the address of `field[index]`."""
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
    """Return a new tile: `Strips` of `TILE_ROWS` rows, with undefined contents.

    It stays in registers as long as each row index is a constant, or comes from a loop over `TILE_ROWS`.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = cgutils.alloca_once(builder, ir.ArrayType(VECTOR, TILE_ROWS))
        return cgutils.make_anonymous_struct(
            builder, [builder.bitcast(rows, _WORD.as_pointer()), _WORD(LANES)]
        )

    return _FieldType(LANES_TYPE)(), emit


@intrinsic
def prefetch(typing: Any, strips: Any, row: Any) -> Any:
    """Ask the processor to cache a row of `Strips` for later use. A row out of range is harmless."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        flag, first = ir.IntType(32), builder.extract_value(values[0], 0)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        address = builder.gep(first, [builder.mul(values[1], _WORD(LANES))])
        fetch = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        # The three flags mean: for reading, with moderate locality, into the data cache.
        builder.call(fetch, [builder.bitcast(address, cgutils.voidptr_t), flag(0), flag(2), flag(1)])

    return types.void(strips, types.int64), emit
