"""The one vector operation that numba does not find well by itself."""

from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

LANES = 32

if TYPE_CHECKING:

    def extreme_changes(table: NDArray[np.int16], a: int, b: int) -> tuple[int, int]:
        """Return the maximum and minimum of `table[b] - table[a]`. Rows have LANES columns."""

else:

    @intrinsic
    def extreme_changes(_context: object, table: Any, a: Any, b: Any) -> Any:  # noqa: ANN401, ARG001
        """Give numba the signature and code of the function declared above."""
        return types.UniTuple(types.int16, 2)(table, types.int64, types.int64), _emit


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:  # noqa: ANN401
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
