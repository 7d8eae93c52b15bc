"""Cholesky factorization on 8×8 tiles held in vector registers.

Blocks of order 40 are too small for LAPACK, whose call and packing costs exceed the arithmetic. The
tile operations are emitted as portable LLVM vector code, which is lowered to whatever the processor has.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ltgs.model.production import Array
from ltgs.solvers.newton.compiled import inlined, intrinsic

TILE = 8
_ROW = ir.VectorType(ir.DoubleType(), TILE)
_FUSED = ("contract",)


def padded(size: int) -> int:
    return -(-size // TILE) * TILE


def aligned_zeros(size: int) -> Array:
    """Zeros that start on a cache line, so that no row of a tile straddles two."""
    spare = np.zeros(size + TILE)
    return spare[-spare.ctypes.data % 64 // 8 :][:size]


class _Tile:
    """Emits reads and writes of a C-ordered matrix, relative to a corner."""

    def __init__(self, context: Any, builder: Any, kind: Any, matrix: Any, row: Any, column: Any) -> None:
        array = context.make_array(kind)(context, builder, matrix)
        self.builder = builder
        self.height, self.width = cgutils.unpack_tuple(builder, array.shape)
        self.corner = builder.gep(array.data, [builder.add(builder.mul(row, self.width), column)])

    def _at(self, row: Any, column: int = 0) -> Any:
        index = self.width.type
        offset = self.builder.mul(index(row) if isinstance(row, int) else row, self.width)
        return self.builder.gep(self.corner, [self.builder.add(offset, index(column))])

    def row(self, row: Any) -> Any:
        return self.builder.load(self.builder.bitcast(self._at(row), _ROW.as_pointer()), align=8)

    def put(self, row: int, value: Any) -> None:
        self.builder.store(value, self.builder.bitcast(self._at(row), _ROW.as_pointer()), align=8)

    def prefetch(self, months: int) -> None:
        """Ask the cache for this tile of a later or earlier month's panel. A stray address is harmless."""
        builder, index, flag = self.builder, self.width.type, ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        fetch = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        for r in range(TILE):
            address = self._at(builder.add(builder.mul(self.height, index(months)), index(r)))
            builder.call(fetch, [builder.bitcast(address, cgutils.voidptr_t), flag(0), flag(2), flag(1)])

    def spread(self, row: Any, column: int) -> Any:
        """One entry, repeated along a row."""
        lane = ir.IntType(32)
        first = self.builder.insert_element(_ROW(None), self.builder.load(self._at(row, column)), lane(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(lane, TILE)(None))

    def less(self, value: Any, row: Any, column: int, other: Any) -> Any:
        product = self.builder.fmul(self.spread(row, column), other, flags=_FUSED)
        return self.builder.fsub(value, product, flags=_FUSED)


@intrinsic
def subtract_product(typing: Any, out: Any, i: Any, j: Any, source: Any, a: Any, b: Any, depth: Any) -> Any:
    """out[i:i+8, j:j+8] -= source[:depth, a:a+8].T @ source[:depth, b:b+8]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target = _Tile(context, builder, out, *values[:3])
        left, right = (_Tile(context, builder, source, values[3], values[1].type(0), c) for c in values[4:6])
        sums = [cgutils.alloca_once_value(builder, target.row(r)) for r in range(TILE)]
        with cgutils.for_range(builder, values[6]) as loop:
            row = right.row(loop.index)
            for r, total in enumerate(sums):
                builder.store(left.less(builder.load(total), loop.index, r, row), total)
        for r, total in enumerate(sums):
            target.put(r, builder.load(total))

    return types.void(out, types.intp, types.intp, source, types.intp, types.intp, types.intp), emit


@intrinsic
def set_product(typing: Any, out: Any, i: Any, j: Any, rows: Any, a: Any, b: Any, k: Any, both: Any) -> Any:
    """out[i:i+8, j:j+8] = outer(rows[a, i:i+8], rows[b, k:k+8]), plus the same one row on if `both`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target = _Tile(context, builder, out, *values[:3])
        left = _Tile(context, builder, rows, values[3], values[4], values[1])
        right = _Tile(context, builder, rows, values[3], values[5], values[6])
        tile = [builder.fmul(left.spread(0, r), right.row(0)) for r in range(TILE)]
        if both.literal_value:
            tile = [left.less(row, 1, r, builder.fneg(right.row(1))) for r, row in enumerate(tile)]
        for r, row in enumerate(tile):
            target.put(r, row)

    if not isinstance(both, types.BooleanLiteral):
        return None  # Numba asks again, with the literal
    return types.void(out, types.intp, types.intp, rows, types.intp, types.intp, types.intp, both), emit


@intrinsic
def _divide(typing: Any, panel: Any, i: Any, j: Any) -> Any:
    """Solve Uᵀ X = panel[i:i+8, j:j+8] in place, where U is the factored tile at (i, i)."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target = _Tile(context, builder, panel, *values)
        factor = _Tile(context, builder, panel, values[0], values[1], values[1])
        target.prefetch(1)
        rows = [target.row(r) for r in range(TILE)]
        for r in range(TILE):
            rows[r] = builder.fmul(rows[r], factor.spread(r, r))
            for later in range(r + 1, TILE):
                rows[later] = factor.less(rows[later], r, later, rows[r])
        for r in range(TILE):
            target.put(r, rows[r])

    return types.void(panel, types.intp, types.intp), emit


@intrinsic
def _factor_tile(typing: Any, panel: Any, i: Any) -> Any:
    """Factor the tile at (i, i) in place. Returns whether every pivot was positive."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        tile = _Tile(context, builder, panel, values[0], values[1], values[1])
        number, lane = ir.DoubleType(), ir.IntType(32)
        tile.prefetch(1)
        root = builder.module.declare_intrinsic("llvm.sqrt", [number])
        rows, positive = [tile.row(r) for r in range(TILE)], cgutils.true_bit

        def spread(row: Any, column: int) -> Any:
            return builder.shuffle_vector(row, row, ir.VectorType(lane, TILE)([column] * TILE))

        for r in range(TILE):
            pivot = builder.extract_element(rows[r], lane(r))
            positive = builder.and_(positive, builder.fcmp_ordered(">", pivot, number(0)))
            inverse = builder.fdiv(number(1), builder.call(root, [pivot]))
            row = builder.fmul(rows[r], spread(builder.insert_element(rows[r], inverse, lane(0)), 0))
            for later in range(r + 1, TILE):
                product = builder.fmul(spread(row, later), row, flags=_FUSED)
                rows[later] = builder.fsub(rows[later], product, flags=_FUSED)
            tile.put(r, builder.insert_element(row, inverse, lane(r)))
        return positive

    return types.boolean(panel, types.intp), emit


@inlined
def factor_panel(panel: Array, width: int) -> bool:
    """Turn the first `width` columns [A | B] into [U | U⁻ᵀB], where UᵀU = A; False if A is not definite.

    Only the upper triangle of A counts. U's diagonal is stored as its reciprocal.
    """
    for i in range(0, len(panel), TILE):
        for j in range(i, width, TILE):
            subtract_product(panel, i, j, panel, i, j, i)
        if not _factor_tile(panel, i):
            return False
        for j in range(i + TILE, width, TILE):
            _divide(panel, i, j)
    return True


@intrinsic
def _forward_rows(typing: Any, panel: Any, i: Any, x: Any, t: Any, j: Any) -> Any:
    """x[t, j:j+8] -= x[t, i:i+8] @ panel[i:i+8, j:j+8]. Columns may run on into x's next row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        tile = _Tile(context, builder, panel, values[0], values[1], values[4])
        known, target = (_Tile(context, builder, x, values[2], values[3], values[c]) for c in (1, 4))
        tile.prefetch(1)
        row = target.row(0)
        for r in range(TILE):
            row = known.less(row, 0, r, tile.row(r))
        target.put(0, row)

    return types.void(panel, types.intp, x, types.intp, types.intp), emit


@intrinsic
def _backward_rows(typing: Any, panel: Any, i: Any, x: Any, t: Any, width: Any) -> Any:
    """x[t, i:i+8] -= panel[i:i+8, i+8:width] @ x[t, i+8:width]. Columns may run on into x's next row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        step, lane = values[1].type(TILE), ir.IntType(32)
        sums = [cgutils.alloca_once_value(builder, _ROW(None)) for _ in range(TILE)]
        with cgutils.for_range_slice(builder, builder.add(values[1], step), values[4], step) as (j, _):
            tile = _Tile(context, builder, panel, values[0], values[1], j)
            tile.prefetch(-1)
            known = _Tile(context, builder, x, values[2], values[3], j).row(0)
            for r, total in enumerate(sums):
                product = builder.fmul(tile.row(r), known, flags=_FUSED)
                builder.store(builder.fadd(builder.load(total), product, flags=_FUSED), total)
        rows = [builder.load(total) for total in sums]
        even, odd = (ir.VectorType(lane, TILE)(list(range(k, 2 * TILE, 2))) for k in (0, 1))
        while len(rows) > 1:  # add neighbours until lane r holds the sum of row r
            pairs = zip(rows[::2], rows[1::2], strict=True)
            rows = [
                builder.fadd(builder.shuffle_vector(*p, even), builder.shuffle_vector(*p, odd)) for p in pairs
            ]
        target = _Tile(context, builder, x, values[2], values[3], values[1])
        target.put(0, builder.fsub(target.row(0), rows[0]))

    return types.void(panel, types.intp, x, types.intp, types.intp), emit


@inlined
def forward(panel: Array, width: int, x: Array, t: int) -> None:
    """One block row of forward substitution: x[t] is solved, and x[t+1] updated if `width` reaches it."""
    for i in range(0, len(panel), TILE):
        for r in range(TILE):
            value = x[t, np.uintp(i + r)]
            for k in range(r):
                value -= panel[np.uintp(i + k), np.uintp(i + r)] * x[t, np.uintp(i + k)]
            x[t, np.uintp(i + r)] = value * panel[np.uintp(i + r), np.uintp(i + r)]
        for j in range(i + TILE, width, TILE):
            _forward_rows(panel, i, x, t, j)


@inlined
def backward(panel: Array, width: int, x: Array, t: int) -> None:
    """One block row of back substitution: x[t] is solved, given x[t+1] if `width` reaches it."""
    for i in range(len(panel) - TILE, -1, -TILE):
        _backward_rows(panel, i, x, t, width)
        for r in range(TILE - 1, -1, -1):
            value = x[t, np.uintp(i + r)]
            for k in range(TILE - 1, r, -1):
                value -= panel[np.uintp(i + r), np.uintp(i + k)] * x[t, np.uintp(i + k)]
            x[t, np.uintp(i + r)] = value * panel[np.uintp(i + r), np.uintp(i + r)]
