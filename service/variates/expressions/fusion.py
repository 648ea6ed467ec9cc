"""Running pointwise steps on values that may hold nulls, in one compiled pass (loop fusion).

The rules for nulls become steps too: a mask is one more row of 0s and 1s.
"""

from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.expressions.interpreter import Program
from variates.expressions.operations import OPERATIONS
from variates.expressions.steps import Step
from variates.expressions.tape import Tape
from variates.expressions.values import Value, as_columns, as_runs, paired

_CHEAP_POWERS = (2.0, 0.5)


class _Masked(NamedTuple):
    """The places on a tape of a value, and of whether it is null."""

    data: int
    null: int | None = None


def _or_false(tape: Tape, value: _Masked) -> int:
    if value.null is None:
        return value.data
    return tape.emit("where", value.null, tape.number(0), value.data)


def _with_nulls(tape: Tape, operation: str, operands: list[_Masked]) -> _Masked:
    """Null spreads through arithmetic, and is false in a comparison or a condition."""
    rule = OPERATIONS[operation].nulls
    masks = sorted({each.null for each in operands if each.null is not None})
    if rule == "are false":
        return _Masked(tape.emit(operation, *(_or_false(tape, each) for each in operands)))
    if rule == "choose":
        condition, sides = _or_false(tape, operands[0]), operands[1:]
        data = tape.emit(operation, condition, *(side.data for side in sides))
        if all(side.null is None for side in sides):
            return _Masked(data)
        nulls = (tape.number(0) if side.null is None else side.null for side in sides)
        return _Masked(data, tape.emit("is positive", tape.emit("where", condition, *nulls)))
    data = tape.emit(operation, *(each.data for each in operands))
    while len(masks) > 1:
        masks[:2] = [tape.emit("max", *masks[:2])]
    if not masks or rule == "spread":
        return _Masked(data, *masks)
    return _Masked(tape.emit("where", masks[0], tape.number(rule == "test"), data))


def flattened(operands: list[Value]) -> tuple[list[Value], Value | None]:
    """Operands that broadcast together and, if any was ragged, the runs that they now fill."""
    if all(each.offsets is None for each in operands):
        vectors = any(np.ndim(each.data) == 2 for each in operands)
        return [each.mapped(as_columns) for each in operands] if vectors else operands, None
    many = [i for i, v in enumerate(operands) if v.offsets is not None or np.ndim(v.data) == 2]
    runs = dict(zip(many, paired([as_runs(operands[i], False) for i in many]), strict=True))
    like = runs[many[0]]
    return [
        Value(*runs[i][:3]) if i in runs else each.mapped(lambda part: part.repeat(like.lengths))
        for i, each in enumerate(operands)
    ], like


class Fused:
    """Pointwise steps, of which the last gives the value. A name's value is its input's number.

    In the inputs that are `coded`, NaN stands for null, as it does in a column.
    """

    def __init__(self, steps: Sequence[Step], coded: Collection[int] = ()) -> None:
        self._steps, self._coded = steps, coded
        powers = (steps[step.operands[1]] for step in steps if step.operation == "^")
        self._exponents = [step.value for step in powers if step.operation == "name"]
        self._programs: dict[Any, tuple[Program, list[tuple[int, int]], bool]] = {}

    def _lowered(self, masked: Sequence[bool], known: dict[int, float]) -> tuple[Tape, _Masked]:
        tape, done = Tape(), list[_Masked]()
        for operation, operands, value, _ in self._steps:
            if operands:
                done.append(_with_nulls(tape, operation, [done[each] for each in operands]))
            elif operation == "null":
                done.append(_Masked(tape.number(0), tape.number(1)))
            elif operation == "number" or value in known:
                done.append(_Masked(tape.number(value if operation == "number" else known[value])))
            else:
                data = tape.input(str(value), 0)
                null = tape.emit("is nan", data) if value in self._coded else None
                done.append(_Masked(data, tape.input(str(value), 1) if masked[value] else null))
        return tape, done[-1]

    def _program(self, inputs: Sequence[Value], marked: bool) -> tuple[Program, list[Any], bool]:
        """With the arrays that it takes, and whether its value can be null."""
        masked = tuple(each.null is not None for each in inputs)
        numbers = ((i, inputs[i].data) for i in self._exponents if not masked[i])
        known = {i: float(x) for i, x in numbers if not np.ndim(x) and x in _CHEAP_POWERS}
        if (key := (masked, marked, *known.items())) not in self._programs:
            tape, (data, null) = self._lowered(masked, known)
            outputs = [data] if null is None else [data, null]
            if marked and null is not None:
                outputs = [tape.emit("marked if null", data, null)]
            program = Program(tape.steps, outputs)
            sources = [
                (int(i), part or 0) for i, part in map(tape.inputs.__getitem__, program.names)
            ]
            self._programs[key] = program, sources, null is not None
        program, sources, nullable = self._programs[key]
        return program, [inputs[i][part] for i, part in sources], nullable

    def __call__(self, inputs: Sequence[Value]) -> Value:
        """For inputs that broadcast together."""
        program, arrays, nullable = self._program(inputs, False)
        shape = np.broadcast_shapes(*(np.shape(each.data) for each in inputs))
        outputs = [np.empty(shape) for _ in range(1 + nullable)]
        program.run(_of_one_shape(arrays, shape), outputs)
        return Value(outputs[0][()], outputs[1] != 0 if nullable else None)

    def write(self, inputs: Sequence[Value], out: Floats) -> bool:
        """With NaN for null. False if any value is undefined or infinite."""
        program, arrays, nullable = self._program(inputs, True)
        program.run(_of_one_shape(arrays, out.shape), [out])
        return bool(not np.isinf(out).any() if nullable else np.isfinite(out).all())


def _of_one_shape(arrays: list[Any], shape: tuple[int, ...]) -> list[Any]:
    return [x if np.shape(x) in ((), shape) else np.broadcast_to(x, shape) for x in arrays]


@cache
def _alone(operation: str, arity: int) -> Fused:
    names = [Step("name", (), place, 0) for place in range(arity)]
    return Fused([*names, Step(operation, tuple(range(arity)), None, 0)])


def combine(operation: str, operands: list[Value]) -> Value:
    """One pointwise step."""
    flat, runs = flattened(operands)
    value = _alone(operation, len(flat))(flat)
    return value if runs is None else value.in_runs(runs.offsets, runs.absent)
