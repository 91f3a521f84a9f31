"""The processor's operations that numba does not find well by itself."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

LANES = 32

if TYPE_CHECKING:
    _Int16s = NDArray[np.int16]

    def extreme_changes(table: NDArray[np.int16], a: int, b: int) -> tuple[int, int]:
        """Return the maximum and minimum of `table[b] - table[a]`. Rows have LANES columns."""

    def greatest_rises(table: _Int16s, a: int, others: _Int16s, out: _Int16s) -> None:
        """Write the maximum of `others[:, lane] - table[a]` for each of LANES lanes."""

    def greatest_falls(table: _Int16s, a: int, others: _Int16s, out: _Int16s) -> None:
        """Do the same for `table[a] - others[:, lane]`."""

    def lanes_between(values: NDArray[Any], first: int, above: object, up_to: object) -> int:
        """Return a bit for each of the LANES values from `first` on that is in the range."""

    def lowest_lane(lanes: int) -> int:
        """Return the number of the lowest bit that is set."""

    def lower_lanes(
        values: NDArray[np.int32], first: int, table: NDArray[np.int32], row: int, more: int
    ) -> None:
        """Lower LANES values from `first` on to `table[row] + more`, wherever that is less."""

    def prefetch(array: NDArray[Any], k: int) -> None:
        """Have the start of `array[k]` brought into the cache meanwhile. Any `k` is safe."""

else:

    @intrinsic
    def extreme_changes(_context: object, table: Any, a: Any, b: Any) -> Any:  # noqa: ANN401, ARG001
        """Give numba the signature and code of the function declared above."""
        return types.UniTuple(types.int16, 2)(table, types.int64, types.int64), _extremes

    @intrinsic
    def greatest_rises(_context: object, table: Any, a: Any, others: Any, out: Any) -> Any:  # noqa: ANN401, ARG001
        """Do the same."""
        return types.none(table, types.int64, others, out), partial(_greatest, rises=True)

    @intrinsic
    def greatest_falls(_context: object, table: Any, a: Any, others: Any, out: Any) -> Any:  # noqa: ANN401, ARG001
        """Do the same."""
        return types.none(table, types.int64, others, out), partial(_greatest, rises=False)

    @intrinsic
    def lanes_between(_context: object, values: Any, first: Any, above: Any, up_to: Any) -> Any:  # noqa: ANN401, ARG001
        """Do the same."""
        return types.int64(values, types.int64, values.dtype, values.dtype), _between

    @intrinsic
    def lowest_lane(_context: object, lanes: Any) -> Any:  # noqa: ANN401, ARG001
        """Do the same."""
        return types.int64(types.int64), _lowest

    @intrinsic
    def lower_lanes(_: object, values: Any, first: Any, table: Any, row: Any, more: Any) -> Any:  # noqa: ANN401, ARG001
        """Do the same."""
        return types.none(values, types.int64, table, types.int64, types.int32), _lower

    @intrinsic
    def prefetch(_context: object, array: Any, k: Any) -> Any:  # noqa: ANN401, ARG001
        """Do the same."""
        return types.none(array, types.int64), _prefetch


def _extremes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:  # noqa: ANN401
    lane = ir.IntType(16)
    row = ir.VectorType(lane, LANES)
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    rows = builder.bitcast(table.data, row.as_pointer())
    at_a, at_b = (builder.load(builder.gep(rows, [k]), align=2) for k in arguments[1:])
    change = builder.sub(at_b, at_a)
    extremes = []
    for name in ("smax", "smin"):
        reduce = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(lane, [row]), f"llvm.vector.reduce.{name}.v{LANES}i16"
        )
        extremes.append(builder.call(reduce, [change]))
    return context.make_tuple(builder, signature.return_type, extremes)


def _greatest(context: Any, builder: Any, signature: Any, arguments: Any, *, rises: bool) -> Any:  # noqa: ANN401
    table, others, out = (
        context.make_array(signature.args[k])(context, builder, arguments[k]) for k in (0, 2, 3)
    )
    word, pointer = arguments[1].type, ir.VectorType(ir.IntType(16), LANES).as_pointer()
    own, most = builder.gep(table.data, [builder.mul(arguments[1], word(LANES))]), None
    for column in map(word, range(LANES)):
        here = _in_every_lane(builder, builder.load(builder.gep(own, [column])))
        there = builder.load(builder.gep(builder.bitcast(others.data, pointer), [column]), align=2)
        change = builder.sub(there, here) if rises else builder.sub(here, there)
        most = (
            builder.select(builder.icmp_signed(">", change, most), change, most) if most else change
        )
    builder.store(most, builder.bitcast(out.data, pointer), align=2)
    return context.get_dummy_value()


def _between(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:  # noqa: ANN401
    values = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = ir.VectorType(arguments[2].type, LANES)
    start = builder.gep(values.data, [arguments[1]])
    lanes = builder.load(builder.bitcast(start, row.as_pointer()), align=4)
    above, up_to = (_in_every_lane(builder, it) for it in arguments[2:])
    is_float = isinstance(signature.args[2], types.Float)
    compare = builder.fcmp_ordered if is_float else builder.icmp_signed
    inside = builder.and_(compare(">", lanes, above), compare("<=", lanes, up_to))
    return builder.zext(builder.bitcast(inside, ir.IntType(LANES)), ir.IntType(64))


def _lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:  # noqa: ANN401
    values, table = (
        context.make_array(signature.args[k])(context, builder, arguments[k]) for k in (0, 2)
    )
    pointer = ir.VectorType(ir.IntType(32), LANES).as_pointer()
    lanes = builder.bitcast(builder.gep(values.data, [arguments[1]]), pointer)
    row = builder.gep(builder.bitcast(table.data, pointer), [arguments[3]])
    old = builder.load(lanes, align=4)
    new = builder.add(builder.load(row, align=4), _in_every_lane(builder, arguments[4]))
    builder.store(builder.select(builder.icmp_signed("<", new, old), new, old), lanes, align=4)
    return context.get_dummy_value()


def _in_every_lane(builder: Any, value: Any) -> Any:  # noqa: ANN401
    row, index = ir.VectorType(value.type, LANES), ir.IntType(32)
    first = builder.insert_element(row(None), value, index(0))
    return builder.shuffle_vector(first, row(None), ir.VectorType(index, LANES)(None))


def _lowest(_context: object, builder: Any, _signature: object, arguments: Any) -> Any:  # noqa: ANN401
    return builder.cttz(arguments[0], ir.IntType(1)(0))


def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:  # noqa: ANN401
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    offset = builder.mul(arguments[1], builder.extract_value(array.strides, 0))
    address = builder.gep(builder.bitcast(array.data, cgutils.voidptr_t), [offset])
    flag = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0i8")
    builder.call(hint, [address, flag(0), flag(3), flag(1)])  # To read, into all caches, as data.
    return context.get_dummy_value()


def in_whole_lanes(count: int) -> int:
    """Return the length to give an array that `lanes_between` goes through."""
    return -(-count // LANES) * LANES
