"""Pass between lanes and masks, which have one bit for each lane."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from contest_lib.runtime.lanes import WIDTH, as_lanes

_INDEX = ir.IntType(32)
_MASK = ir.IntType(WIDTH)
_EIGHT_PLACES = ir.VectorType(_INDEX, 8)

# Row i begins with the places of the bits that are set in i.
_SET_BITS = np.argsort(~np.arange(256)[:, None] >> np.arange(8) & 1, axis=1, kind="stable").astype(
    np.uint32
)


@intrinsic
def exceeds(_: Any, lanes: Any, bound: Any) -> Any:
    """Return the mask of the lanes that are greater than the number `bound`."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        other = as_lanes(context, builder, arguments[1], bound, lanes.dtype)
        floating = isinstance(lanes.dtype, types.Float)
        compare = builder.fcmp_ordered if floating else builder.icmp_signed
        return builder.bitcast(compare(">", arguments[0], other), _MASK)

    return types.uint32(lanes, bound), emit


@intrinsic
def count_lanes(_: Any, mask: Any, n_lanes: Any) -> Any:
    """Count the bits that are set among the first `n_lanes`, which may exceed `WIDTH`."""

    def emit(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        wide = arguments[1].type
        fewer = builder.icmp_signed("<", arguments[1], wide(WIDTH))
        past = builder.shl(wide(1), builder.select(fewer, arguments[1], wide(WIDTH)))
        first = builder.sub(past, wide(1))
        return builder.ctpop(builder.and_(builder.zext(arguments[0], wide), first))

    return types.int64(types.uint32, types.int64), emit


@intrinsic
def append_places(_: Any, places: Any, count: Any, mask: Any, origin: Any) -> Any:
    """Append `origin` plus the index of each set bit to `places[:count]`. Return the new count.

    It has no branch, and may write up to `WIDTH` entries past `count`.
    """

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        kind = types.Array(types.uint32, 2, "C")
        constant = context.make_constant_array(builder, kind, _SET_BITS)
        table = context.make_array(kind)(context, builder, constant).data
        out = context.make_array(places)(context, builder, arguments[0]).data
        filled, bits = arguments[1], builder.zext(arguments[2], arguments[1].type)
        origins = as_lanes(context, builder, arguments[3], types.uint32, types.uint32)
        origins = builder.shuffle_vector(origins, origins, ir.Constant(_EIGHT_PLACES, None))
        for lane in range(0, WIDTH, 8):
            byte = builder.and_(builder.lshr(bits, bits.type(lane)), bits.type(255))
            row = builder.gep(table, [builder.mul(byte, byte.type(8))])
            found = builder.load(_eight(builder, row), align=1, typ=_EIGHT_PLACES)
            found = builder.add(found, builder.add(origins, ir.Constant(_EIGHT_PLACES, [lane] * 8)))
            builder.store(found, _eight(builder, builder.gep(out, [filled])), align=1)
            filled = builder.add(filled, builder.ctpop(byte))
        return filled

    return types.intp(places, types.intp, types.uint32, types.uint32), emit


def _eight(builder: Any, address: Any) -> Any:
    return builder.bitcast(address, _EIGHT_PLACES.as_pointer())
