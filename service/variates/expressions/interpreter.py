"""Running steps on arrays: one compiled loop, over tiles that stay in cache.

No expression is ever compiled. A program is a table of instructions, each of which names an
operation and the addresses of its rows of floats. A row's address moves on by its own stride from
one tile to the next, so the tiles may be the pieces of long arrays or the steps of a recurrence.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, IntMatrix, Matrix, Parameter
from variates.core.memo import memoized
from variates.expressions.operations import OPERATIONS, is_pointwise
from variates.expressions.steps import Step, leading_to
from variates.jit.compiler import kernel
from variates.jit.dispatch import address_of, switch_of
from variates.jit.elementwise import elementwise

TILE = 512
_INLINED = [name for name, each in OPERATIONS.items() if not isinstance(each.value, elementwise)]
_operate = switch_of([OPERATIONS[name].value for name in _INLINED])
_WORK_BETWEEN_PAUSES = 2**21


@kernel
def run_tiles(code: IntMatrix, first: int, stop: int, width: int) -> None:
    """Run linked `code` on tiles `first` to `stop - 1`. Other kernels may `dispatch.call` it."""
    for tile in range(first, stop):
        for i in range(len(code)):
            rows = (
                code[i, 2] + tile * code[i, 6],
                code[i, 3] + tile * code[i, 7],
                code[i, 4] + tile * code[i, 8],
                code[i, 5] + tile * code[i, 9],
            )
            _operate(code[i, 0], code[i, 1], rows, width)


@cache
def _opcode(name: str) -> tuple[int, int]:
    if name in _INLINED:
        return _INLINED.index(name), 0
    return -OPERATIONS[name].arity, address_of(OPERATIONS[name].value)


def _cheapest(step: Step, steps: Sequence[Step]) -> tuple[str, tuple[int, ...]]:
    if step.operation == "^" and (exponent := steps[step.operands[1]]).operation == "number":
        name = {2: "^ 2", 0.5: "sqrt"}.get(float(exponent.value))
        return (name, step.operands[:1]) if name else (step.operation, step.operands)
    return step.operation, step.operands


def _address(array: Any) -> int:
    return int(array.__array_interface__["data"][0])


class Program:
    """Pointwise steps on single numbers, with `outputs` the places of those that are wanted.

    Its slots are its `names`, then its outputs, then its constants and working rows.
    """

    def __init__(self, steps: Sequence[Step], outputs: Sequence[int]) -> None:
        needed = set(leading_to(steps, outputs))
        kinds = {
            kind: [p for p in sorted(needed) if steps[p].operation == kind]
            for kind in ("name", "number")
        }
        self.names = [str(steps[place].value) for place in kinds["name"]]
        self._first_own = len(self.names) + len(outputs)
        self._constants = np.array([steps[place].value for place in kinds["number"]], np.float64)
        slots = {place: slot for slot, place in enumerate(kinds["name"])}
        slots |= {place: self._first_own + i for i, place in enumerate(kinds["number"])}
        self._own_rows = self._constants.size
        work = {place: _cheapest(steps[place], steps) for place in sorted(needed - slots.keys())}
        self._instructions = self._assign_slots(work, slots, outputs)
        self.cost = sum(OPERATIONS[name].cost for name, _ in work.values())
        """The work at one point, in uniforms that would take as long."""

    def _assign_slots(
        self,
        work: Mapping[int, tuple[str, tuple[int, ...]]],
        slots: dict[int, int],
        outputs: Sequence[int],
    ) -> list[tuple[str, list[int]]]:
        """A step never writes to its own operand's row, which would keep it from vectorising."""
        last_use = {operand: place for place, (_, used) in work.items() for operand in used}
        wanted = {place: len(self.names) + i for i, place in enumerate(outputs)}
        instructions, free = [], list[int]()
        for place, (name, operands) in work.items():
            if place not in wanted and not free:
                free.append(self._first_own + self._own_rows)
                self._own_rows += 1
            slots[place] = wanted[place] if place in wanted else free.pop()
            instructions.append((name, [slots[each] for each in (place, *operands)]))
            spent = (each for each in set(operands) if last_use[each] == place)
            free += [slots[each] for each in spent if each in work and each not in wanted]
        for slot, place in enumerate(outputs, len(self.names)):
            if slots[place] != slot:
                instructions.append(("take a copy", [slot, slots[place]]))
        return instructions

    @memoized
    def _table(self) -> tuple[IntMatrix, IntMatrix]:
        opcodes = [_opcode(name) for name, _ in self._instructions]
        return np.array(opcodes), np.array([(slots * 4)[:4] for _, slots in self._instructions])

    def link(self, rows: Sequence[tuple[Floats, int]], width: int) -> tuple[IntMatrix, Matrix]:
        """The code for `run_tiles`, and the working rows, which must be kept while it runs.

        `rows` has, for each name and then each output, a contiguous array and the number of floats
        from one tile's row to the next.
        """
        own = np.empty((self._own_rows, width))
        own[: self._constants.size] = self._constants[:, None]
        starts = [_address(array) for array, _ in rows]
        starts += range(base := _address(own), base + own.nbytes, 8 * width)
        strides = [8 * stride for _, stride in rows] + [0] * self._own_rows
        opcodes, slots = self._table
        return np.hstack([opcodes, np.array(starts)[slots], np.array(strides)[slots]]), own

    def run(self, inputs: Sequence[Parameter], outputs: Sequence[Floats]) -> None:
        """Fill the outputs, from a number or an array of their size for each name."""
        if not (size := outputs[0].size):
            return
        width = min(size, TILE)
        rows = [
            (np.ascontiguousarray(each, np.float64), TILE)
            if np.ndim(each)
            else (np.full(width, each, np.float64), 0)
            for each in inputs
        ]
        if any(stride and array.size != size for array, stride in rows):
            raise ValueError("a program's arrays must all have one size")
        code, _working_rows = self.link([*rows, *((each, TILE) for each in outputs)], width)
        tiles, step = size // TILE, max(1, _WORK_BETWEEN_PAUSES // (TILE * len(code)))
        for first in range(0, tiles, step):
            meter.checkpoint()
            run_tiles(code, first, min(first + step, tiles), TILE)
        if size % TILE:
            run_tiles(code, tiles, tiles + 1, size % TILE)

    def __call__(self, *inputs: Any) -> Floats:
        """The one output, in a new array, for inputs that broadcast together."""
        out = np.empty(np.broadcast_shapes(*map(np.shape, inputs)))
        whole = [
            x if np.shape(x) in ((), out.shape) else np.broadcast_to(x, out.shape) for x in inputs
        ]
        self.run(whole, [out])
        return out


@cache
def _single(name: str, operands: int, exponent: float | None) -> Program:
    steps = [Step("name", (), str(place), 0) for place in range(operands)]
    steps += [] if exponent is None else [Step("number", (), exponent, 0)]
    return Program([*steps, Step(name, tuple(range(len(steps))), None, 0)], [len(steps)])


def operate(name: str, *operands: Any) -> Any:
    """One operation, on numbers or arrays that broadcast together."""
    if name == "^" and np.ndim(operands[1]) == 0 and operands[1] in (2, 0.5):
        return _single(name, 1, float(operands[1]))(operands[0])[()]
    return _single(name, len(operands), None)(*operands)[()]


def fold_constants(steps: Iterable[Step]) -> list[Step]:
    """With each pointwise step on numbers alone replaced by its number."""
    folded: list[Step] = []
    for step in steps:
        operands = [folded[place] for place in step.operands]
        if is_pointwise(step) and all(operand.operation == "number" for operand in operands):
            value = float(operate(step.operation, *(operand.value for operand in operands)))
            step = Step("number", (), value, step.position)
        folded.append(step)
    return folded
