"""Functions of one float and some parameters, defined once for kernels, numbers and arrays."""

import inspect
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, overload

import numpy as np
from numba import extending, types

from variates.core.arrays import Floats, Parameter
from variates.jit.compiler import INLINE_OPTIONS, Compiled, inline, interleaved

_TILE = 1024


def _define_entries(_context: Any, parameters: Any, start: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        entries, zero = [], context.get_constant(types.int64, 0)
        for index, kind in enumerate(parameters):
            array = context.make_array(kind)(
                context, builder, builder.extract_value(values[0], index)
            )
            reaches = builder.icmp_signed(">", array.nitems, values[1])
            tile = builder.gep(array.data, [builder.select(reaches, values[1], zero)])
            entries.append(builder.load(builder.gep(tile, [values[2]])))
        return context.make_tuple(builder, signature.return_type, entries)

    return types.Tuple([types.float64] * len(parameters))(parameters, start, place), generate


_entries = extending.intrinsic(_define_entries)
"""Entry `start + place` of each array, or entry `place` of one that is only a tile long."""


def _as_array(parameter: Parameter, values: Floats) -> Floats:
    """A number fills one tile, which stays in cache, so one loop serves numbers and arrays."""
    if not isinstance(parameter, np.ndarray):
        tile = np.empty(min(values.size, _TILE))
        tile.fill(parameter)
        return tile
    if parameter.shape != values.shape:
        parameter = np.broadcast_to(parameter, values.shape)
    return np.require(parameter, np.float64, ["C", "W"]).reshape(-1)


class elementwise:
    """A function of one float and then any parameters.

    In a kernel it is inlined. From Python it runs a vectorised loop over a float or an array, and
    each parameter is a number or an array that broadcasts with it.
    """

    def __init__(self, function: Callable[..., float]) -> None:
        def loop(values: Floats, parameters: tuple[Floats, ...]) -> None:
            for start in range(0, values.size, _TILE):
                tile = values[start : start + _TILE]
                for i in range(tile.size):
                    tile[i] = inlined(tile[i], *_entries(parameters, start, i))

        inlined = inline(function)
        loop.__qualname__ = f"{function.__module__}.{function.__name__}"  # for linker symbols
        count = len(inspect.signature(function).parameters) - 1
        self._loop = Compiled(loop, [Floats, tuple.__class_getitem__((Floats,) * count)])
        self._loop.home = function.__module__
        interleaved(self._loop)
        update_wrapper(self, function)
        extending.overload(self, jit_options=INLINE_OPTIONS, strict=False)(lambda *_: function)

    def in_place(self, values: Floats, *parameters: Parameter) -> None:
        """Replace each of `values`, a contiguous array of any shape, by its image."""
        arrays = tuple([_as_array(each, values) for each in parameters])
        self._loop(values.reshape(-1, copy=False), arrays)

    @overload
    def __call__(self, x: float, /, *parameters: float) -> float: ...
    @overload
    def __call__(self, x: Floats, /, *parameters: Parameter) -> Floats: ...
    @overload
    def __call__(self, x: float, first: Floats, /, *parameters: Parameter) -> Floats: ...
    def __call__(self, x: Parameter, /, *parameters: Parameter) -> Parameter:
        if any(isinstance(each, np.ndarray) for each in parameters):
            x = np.broadcast_arrays(x, *parameters)[0]
        values = np.array(x, dtype=np.float64, order="C")
        self.in_place(values, *parameters)
        return values if isinstance(x, np.ndarray) else float(values)
