"""A value that holds `WIDTH` numbers, one for each resample, for use in compiled loops.

Numba vectorises only an innermost loop, which sends every running sum through memory. With an
explicit vector the sums stay in registers. LLVM maps it to whatever the processor has.
Lanes support `+`, `-` and `*`, with other lanes or with a number on the right.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model

from contest_lib.runtime.jit import compiled

WIDTH = 32
_CACHE_LINE = 64

_INDEX = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        number = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, WIDTH))


def as_lanes(context: Any, builder: Any, value: Any, kind: Any, dtype: Any) -> Any:
    if isinstance(kind, LanesType):
        return value
    number = context.cast(builder, value, kind, dtype)
    blank = ir.Constant(ir.VectorType(number.type, WIDTH), None)
    first = builder.insert_element(blank, number, _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


def _address(context: Any, builder: Any, kind: Any, arguments: Any) -> Any:
    array = context.make_array(kind)(context, builder, arguments[0])
    item = cgutils.get_item_pointer(context, builder, kind, array, arguments[1:3])
    return builder.bitcast(item, context.get_value_type(LanesType(kind.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any, column: Any) -> Any:
    """Load `array[row, column:column + WIDTH]`, with no bounds check. Rows must be contiguous."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, array, arguments), align=1, typ=vector)

    return LanesType(array.dtype)(array, types.intp, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """Store lanes in `array[row, column:column + WIDTH]`, with no bounds check."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, array, arguments), align=1)

    return types.void(array, types.intp, types.intp, LanesType(array.dtype)), emit


@intrinsic
def store_ahead(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """Store lanes as `store` does, and also fetch the row's next lanes into the cache.

    The processor cannot foresee writes that go down a column, and later stores queue behind a miss.
    """

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        address = _address(context, builder, array, arguments)
        builder.store(arguments[3], address, align=1)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        size = WIDTH * array.dtype.bitwidth // 8
        for offset in range(size + _CACHE_LINE - 1, 2 * size, _CACHE_LINE):
            line = cgutils.pointer_add(builder, address, offset, cgutils.voidptr_t)
            builder.call(prefetch, [line, _INDEX(1), _INDEX(2), _INDEX(1)])

    return types.void(array, types.intp, types.intp, LanesType(array.dtype)), emit


@compiled
def scratch(n_rows: int, like: Any) -> Any:
    """Return an empty array with one vector in each row, none of which straddles a cache line."""
    room = np.empty(n_rows * WIDTH + _CACHE_LINE, like.dtype)
    skipped = -np.int64(room.ctypes.data) % _CACHE_LINE // room.itemsize
    return room[skipped : skipped + n_rows * WIDTH].reshape(n_rows, WIDTH)


def _scratch_row(context: Any, builder: Any, kind: Any, arguments: Any) -> Any:
    data = context.make_array(kind)(context, builder, arguments[0]).data
    item = builder.gep(data, [builder.mul(arguments[1], arguments[1].type(WIDTH))])
    return builder.bitcast(item, context.get_value_type(LanesType(kind.dtype)).as_pointer())


@intrinsic
def get(_: Any, array: Any, row: Any) -> Any:
    """Load one row of a `scratch` array, whose stride is known when the loop is compiled."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_scratch_row(context, builder, array, arguments), align=1, typ=vector)

    return LanesType(array.dtype)(array, types.intp), emit


@intrinsic
def put(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    """Store lanes in one row of a `scratch` array."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        builder.store(arguments[2], _scratch_row(context, builder, array, arguments), align=1)

    return types.void(array, types.intp, LanesType(array.dtype)), emit


@intrinsic
def reinterpret(_: Any, lanes: Any, like: Any) -> Any:
    """Read the lanes' bits as the type of the array `like`, which must be as wide."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))

    return LanesType(like.dtype)(lanes, like), emit


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """Return lanes of 0, of the same type as the array `like`."""

    def emit(context: Any, _builder: Any, signature: Any, _arguments: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return LanesType(like.dtype)(like), emit


@intrinsic
def choose(_: Any, labels: Any, label: Any, match: Any, other: Any) -> Any:
    """Return `match` in the lanes whose label is `label`, and `other` in the rest."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        wanted = as_lanes(context, builder, arguments[1], label, labels.dtype)
        return builder.select(
            builder.icmp_unsigned("==", arguments[0], wanted),
            as_lanes(context, builder, arguments[2], match, match),
            as_lanes(context, builder, arguments[3], other, match),
        )

    return LanesType(match)(labels, label, match, other), emit


@intrinsic
def convert(_: Any, lanes: Any, like: Any) -> Any:
    """Convert integers to floats, or truncate floats to integers, of the type of `like`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cast = builder.sitofp if isinstance(like.dtype, types.Float) else builder.fptosi
        return cast(arguments[0], context.get_value_type(signature.return_type))

    return LanesType(like.dtype)(lanes, like), emit


@intrinsic
def fused(_: Any, lanes: Any, factor: Any, addend: Any) -> Any:
    """Return `lanes * factor + addend` in floats, rounded once on every processor."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector, name = arguments[0].type, f"llvm.fma.v{WIDTH}f{lanes.dtype.bitwidth}"
        kind = ir.FunctionType(vector, [vector] * 3)
        other = as_lanes(context, builder, arguments[1], factor, lanes.dtype)
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [arguments[0], other, arguments[2]])

    return lanes(lanes, factor, addend), emit


def _lanewise(build: Callable[[Any, bool, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            other = as_lanes(context, builder, arguments[1], right, left.dtype)
            return build(builder, isinstance(left.dtype, types.Float), arguments[0], other)

        return left(left, right), emit

    return operation


def _extreme(comparison: str) -> Any:
    def build(builder: Any, floating: bool, left: Any, right: Any) -> Any:
        compare = builder.fcmp_ordered if floating else builder.icmp_signed
        return builder.select(compare(comparison, left, right), left, right)

    return _lanewise(build)


def _define_operator(symbol: Any, instruction: str) -> None:
    def build(builder: Any, floating: bool, left: Any, right: Any) -> Any:
        if floating:  # Lanes hold whole numbers, so a fused multiply-add is exact too.
            return getattr(builder, f"f{instruction}")(left, right, flags=["contract"])
        return getattr(builder, instruction)(left, right)

    operation = _lanewise(build)

    @overload(symbol)
    def _(left, right):  # type: ignore[no-untyped-def]  # Numba wants the lambda's own signature.
        return (lambda left, right: operation(left, right)) if isinstance(left, LanesType) else None


maximum = _extreme(">")
minimum = _extreme("<")
_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")


def padded(count: int) -> int:
    """Round `count` up to a whole number of vectors."""
    return -(-count // WIDTH) * WIDTH
