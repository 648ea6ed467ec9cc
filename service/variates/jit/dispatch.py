"""Choosing among many loops inside a kernel, and calling one kernel from another.

A call goes through the callee's address, so its code is compiled once and not into every caller.
"""

import inspect
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from variates.jit.compiler import Compiled

_FLOATS = types.Array(types.float64, 1, "C")


@cache
def address_of(kernel: Any) -> int:
    """Of a `kernel`'s or an `elementwise` function's machine code, in this process."""
    compiled: Compiled = getattr(kernel, "_loop", kernel)
    (result,) = compiled.load().overloads.values()
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def _emit_call(context: Any, builder: Any, address: Any, kinds: Any, values: Any) -> None:
    function = context.call_conv.get_function_type(types.none, kinds)
    callee = builder.inttoptr(address, function.as_pointer())
    callee.attributes = ir.FunctionAttributes()  # Numba looks at them
    context.call_conv.call_function(builder, callee, types.none, kinds, values)


def _define_call(_context: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        unpacked = cgutils.unpack_tuple(builder, values[1])
        _emit_call(context, builder, values[0], tuple(arguments), unpacked)

    return types.void(address, arguments), generate


call = extending.intrinsic(_define_call)
"""Takes the `address_of` a kernel that returns nothing, and a tuple of its exact arguments."""


def _array_at(context: Any, builder: Any, data: Any, length: Any) -> Any:
    array, eight = context.make_array(_FLOATS)(context, builder), ir.Constant(length.type, 8)
    context.populate_array(
        array, data=data, shape=[length], strides=[eight], itemsize=eight, meminfo=None
    )
    return array._getvalue()


def _define_floats_at(_context: Any, address: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data = builder.inttoptr(values[0], ir.DoubleType().as_pointer())
        return _array_at(context, builder, data, values[1])

    return _FLOATS(address, length), generate


floats_at = extending.intrinsic(_define_floats_at)
"""Takes an address and a length, and gives the floats there. Their owner must keep them alive."""


def _emit_loop(context: Any, builder: Any, function: Any, rows: list[Any], length: Any) -> None:
    kinds = (types.float64,) * len(inspect.signature(function).parameters)
    callable_ = context.typing_context.resolve_value_type(function)
    signature = context.typing_context.resolve_function_type(callable_, kinds, {})
    with cgutils.for_range(builder, length) as loop:
        operands = [
            builder.load(builder.gep(row, [loop.index])) for row in rows[1 : 1 + len(kinds)]
        ]
        result = context.get_function(callable_, signature)(builder, operands)
        result = context.cast(builder, result, signature.return_type, types.float64)
        builder.store(result, builder.gep(rows[0], [loop.index]))


def _emit_elementwise(
    context: Any, builder: Any, address: Any, parameters: int, rows: list[Any], length: Any
) -> None:
    cgutils.raw_memcpy(builder, rows[0], rows[1], length, 8)
    values, *others = (_array_at(context, builder, r, length) for r in (rows[0], *rows[2:]))
    kind = types.Tuple([_FLOATS] * parameters)
    packed = context.make_tuple(builder, kind, others[:parameters])
    _emit_call(context, builder, address, (_FLOATS, kind), [values, packed])


def switch_of(functions: Sequence[Callable[..., float]]) -> Any:
    """A kernel's function `(which, address, (out, a, b, c), length)`, all of them integers.

    It writes `f(a[i], ...)` to `out[i]`, given the addresses of those rows of floats. If `address`
    is 0, f is the `inline` function at `which`. Otherwise it is the `elementwise` one there, and
    `which` is -1 less its number of parameters.
    """
    members = tuple(functions)

    def define(_context: Any, *kinds: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
            which, address, addresses, length = values
            pointer = ir.DoubleType().as_pointer()
            rows = [
                builder.inttoptr(at, pointer) for at in cgutils.unpack_tuple(builder, addresses)
            ]
            switch = builder.switch(which, done := builder.append_basic_block())
            for number in range(-2, len(members)):
                switch.add_case(
                    ir.Constant(which.type, number), case := builder.append_basic_block()
                )
                builder.position_at_end(case)
                if number < 0:
                    _emit_elementwise(context, builder, address, -1 - number, rows, length)
                else:
                    _emit_loop(context, builder, members[number], rows, length)
                builder.branch(done)
            builder.position_at_end(done)

        return types.void(*kinds), generate

    return extending.intrinsic(lambda context, w, a, rows, n: define(context, w, a, rows, n))
