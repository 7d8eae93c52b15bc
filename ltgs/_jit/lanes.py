"""`Lanes`: a SIMD vector of eight floats. LLVM maps it to whichever vector registers the processor has.

Kernels may apply + - * / < > abs min max, np.fmin, np.fmax, np.sqrt and np.log to such vectors, and each acts
lane by lane. A plain number counts as that number in every lane. A comparison gives 1.0 or 0.0 in each lane,
so the product of two comparisons is their logical "and", and their `max` is their "or".
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global

LANES = 8
Lanes: TypeAlias = Any
"""For annotations. The values themselves exist only inside kernels."""

# Callers of an intrinsic leave out its first parameter. Numba's annotations do not say so, hence `Any`.
intrinsic: Any = extending.intrinsic

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
_ZERO, _ONE = VECTOR([0.0] * LANES), VECTOR([1.0] * LANES)
_FUSED = ("contract",)  # lets LLVM fuse a multiplication and an addition into one instruction


def round_up(number: Any, multiple: int) -> Any:
    """Round an integer, or each of an array, up to a multiple."""
    return number + -number % multiple


class _LanesType(types.Type):
    def unify(self, typing: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None


LANES_TYPE = _LanesType("Lanes")


@extending.register_model(_LanesType)
class _LanesModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


@extending.lower_cast(types.Boolean, _LanesType)
@extending.lower_cast(types.Number, _LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, number: Any) -> Any:
    number = context.cast(builder, number, source, types.float64)
    return _shuffled(builder, builder.insert_element(_ZERO, number, _INDEX(0)), [0] * LANES)


def _define(functions: tuple[Any, ...], arity: int, emit: Callable[..., Any]) -> None:
    """Let kernels call the functions on `Lanes`, or on `Lanes` and numbers. `emit` emits their code."""

    class Typing(AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            fits = len(arguments) == arity and LANES_TYPE in arguments
            return LANES_TYPE(*[LANES_TYPE] * arity) if fits else None

    for function in functions:
        infer_global(function)(Typing)
        extending.lower_builtin(function, *[_LanesType] * arity)(
            lambda context, builder, signature, values: emit(builder, *values)
        )


def _llvm(name: str) -> Callable[..., Any]:
    """Return an emitter that calls LLVM's own vector function of that name."""

    def emit(builder: Any, x: Any) -> Any:
        shape = ir.FunctionType(VECTOR, [VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{LANES}f64"), [x]
        )

    return emit


def _larger(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, y), y, x)


_define((operator.add, operator.iadd), 2, lambda b, x, y: b.fadd(x, y, flags=_FUSED))
_define((operator.sub, operator.isub), 2, lambda b, x, y: b.fsub(x, y, flags=_FUSED))
_define((operator.mul, operator.imul), 2, lambda b, x, y: b.fmul(x, y, flags=_FUSED))
_define((operator.truediv,), 2, lambda b, x, y: b.fdiv(x, y))
_define((operator.neg,), 1, lambda b, x: b.fneg(x))
_define((operator.lt,), 2, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), _ONE, _ZERO))
_define((operator.gt,), 2, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), _ONE, _ZERO))
_define((min, np.fmin), 2, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), y, x))
_define((max, np.fmax), 2, _larger)
_define((abs,), 1, _llvm("fabs"))
_define((np.log,), 1, _llvm("log"))
_define((np.sqrt,), 1, _llvm("sqrt"))


@intrinsic
def where(typing: Any, condition: Any, chosen: Any, other: Any) -> Any:
    """Select lane by lane, like np.where. A value that is not selected may be anything, even NaN."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("!=", values[0], _ZERO), values[1], values[2])

    return LANES_TYPE(LANES_TYPE, LANES_TYPE, LANES_TYPE), emit


@intrinsic
def in_lane(typing: Any, number: Any) -> Any:
    """Return 1.0 in the lane of that number, and 0.0 in the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted = _broadcast(context, builder, types.int64, LANES_TYPE, values[0])
        is_wanted = builder.fcmp_ordered("==", VECTOR([float(lane) for lane in range(LANES)]), wanted)
        return builder.select(is_wanted, _ONE, _ZERO)

    return LANES_TYPE(types.int64), emit


def _reduction(combine: Callable[..., Any]) -> Any:
    """Return the signature and code that reduce a vector to a number, by combining its halves repeatedly."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (vector,) = values
        while (half := vector.type.count // 2) > 0:
            halves = (_shuffled(builder, vector, list(range(first, first + half))) for first in (0, half))
            vector = combine(builder, *halves)
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(LANES_TYPE), emit


@intrinsic
def lane_sum(typing: Any, lanes: Any) -> Any:
    """Return the sum of the eight lanes."""
    return _reduction(lambda builder, x, y: builder.fadd(x, y))


@intrinsic
def lane_max(typing: Any, lanes: Any) -> Any:
    """Return the largest of the eight lanes."""
    return _reduction(_larger)
