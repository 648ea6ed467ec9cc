"""memcpy for kernels, where a slice assignment costs ten times as much."""

from typing import Any

from numba import extending, types
from numba.core import cgutils


def _define_copy(_context: Any, target: Any, at: Any, source: Any, start: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointers = (
            builder.gep(
                context.make_array(signature.args[i])(context, builder, values[i]).data,
                [values[i + 1]],
            )
            for i in (0, 2)
        )
        cgutils.raw_memcpy(builder, *pointers, values[4], signature.args[0].dtype.bitwidth // 8)

    return types.void(target, at, source, start, length), generate


copy_items = extending.intrinsic(_define_copy)
"""Takes (target, at, source, start, length), and checks no bounds."""
