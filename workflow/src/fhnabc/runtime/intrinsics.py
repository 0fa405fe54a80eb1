"""Operations that numba's Python cannot express, written in portable LLVM."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


def _aligned(builder: Any, kind: Any, count: int) -> Any:
    """A vector that lies across two cache lines takes twice as long to load."""
    memory = cgutils.alloca_once(builder, kind, count)
    memory.align = 64
    return memory


@intrinsic(prefer_literal=True)
def on_stack(_typing: Any, size: Any, dtype: Any) -> Any:
    """Memory for `numba.carray`. The compiler knows that it overlaps no other array."""

    def allocate(context: Any, builder: Any, *_: Any) -> Any:
        return _aligned(builder, context.get_value_type(dtype.dtype), size.literal_value)

    return numba.types.CPointer(dtype.dtype)(size, dtype), allocate


@intrinsic
def multiply_add(_typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once where the CPU can.

    In a b + c d the compiler may fuse either product, and it chooses anew in each caller.
    """

    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        real = arguments[0].type
        kind = ir.FunctionType(real, [real] * 3)
        fused = builder.module.declare_intrinsic("llvm.fmuladd", [real], kind)
        return builder.call(fused, arguments)

    return a(a, a, a), generate


@intrinsic
def transpose_8_by_8(_typing: Any, source: Any, i: Any, j: Any, target: Any, k: Any, m: Any) -> Any:
    """target[k : k + 8, m : m + 8] = source[i : i + 8, j : j + 8].T, for C-ordered float32."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        def row_pointers(kind: Any, value: Any, top: Any, left: Any) -> list[Any]:
            array = context.make_array(kind)(context, builder, value)
            corners = ([builder.add(top, top.type(row)), left] for row in range(8))
            starts = (cgutils.get_item_pointer(context, builder, kind, array, c) for c in corners)
            vector = ir.VectorType(ir.FloatType(), 8).as_pointer()
            return [builder.bitcast(start, vector) for start in starts]

        def shuffle(first: Any, second: Any, picks: list[int]) -> Any:
            return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), 8)(picks))

        rows = [builder.load(pointer, align=4) for pointer in row_pointers(source, *arguments[:3])]
        for size in (1, 2, 4):  # swap the off-diagonal blocks of this size
            upper = [8 + column - size if column & size else column for column in range(8)]
            lower = [pick + size for pick in upper]
            rows = [
                shuffle(rows[r & ~size], rows[r | size], lower if r & size else upper)
                for r in range(8)
            ]
        for row, pointer in zip(rows, row_pointers(target, *arguments[3:]), strict=True):
            builder.store(row, pointer, align=4)

    return numba.void(source, numba.intp, numba.intp, target, numba.intp, numba.intp), generate
