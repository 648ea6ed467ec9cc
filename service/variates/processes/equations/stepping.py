"""Running a program through time, on many paths at once.

Draws and paths have a row for each path, and the interpreter wants a row for each step. So a
kernel turns a piece of each into a sheet that stays in cache. Each of its rows is a tile of the
program, whose outputs are the next tile's inputs.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, IntMatrix, Matrix
from variates.expressions.interpreter import Program, run_tiles
from variates.expressions.tape import Input, Tape
from variates.jit.compiler import kernel
from variates.jit.dispatch import address_of, call, floats_at

_WORK_IN_A_WINDOW = 2**23
_COST_OF_A_DISPATCH = 2.0
_PATHS_ON_A_SHEET = 56  # not a power of two, at which a column would crowd one set of the cache
_POINTS_ON_A_SHEET = 2**14


@kernel
def _step_through(
    program: tuple[int, IntMatrix],
    inputs: IntMatrix,
    sheets: Cube,
    x: Cube,
    span: tuple[int, int, int],
) -> bool:
    """Take `x` from one point to another, and say whether it stayed finite.

    There is a sheet for each state, and then for each input. An input is given by its address, and
    the floats from one path to the next and from one step to the next. States after the first
    `recorded` are stored only where a sheet ends.
    """
    (interpreter, code), (first, last, recorded), faults = program, span, 0
    for path in range(0, x.shape[1], sheets.shape[2]):
        width = min(sheets.shape[2], x.shape[1] - path)
        for point in range(first, last, sheets.shape[1] - 1):
            length = min(sheets.shape[1] - 1, last - point)
            for k in range(len(x)):
                for j in range(width):
                    sheets[k, 0, j] = x[k, np.uint64(path + j), point]
            for k in range(len(inputs)):
                by_path, by_step = inputs[k, 1], inputs[k, 2]
                start = inputs[k, 0] + 8 * (path * by_path + (point - first) * by_step)
                values = floats_at(start, (width - 1) * by_path + length)
                for i in range(length if by_step else 1):
                    for j in range(width):
                        sheets[np.uint64(len(x) + k), i, j] = values[np.uint64(i + j * by_path)]
            call(interpreter, (code, np.int64(0), length, width))
            for k in range(len(x)):
                begin = 1 if k < recorded else length
                for j in range(width):
                    row = x[k, np.uint64(path + j), point + begin : point + 1 + length]
                    for i in range(row.size):
                        row[i] = sheets[k, np.uint64(begin + i), j]
                    for i in range(row.size):
                        faults += not abs(row[i]) < math.inf
    return faults == 0


class Stepper:
    """`following` has the place on the tape of each state's next value."""

    def __init__(self, tape: Tape, following: Sequence[int], states: Sequence[str]) -> None:
        self._program = Program(tape.steps, following)
        used = [tape.inputs[key] for key in self._program.names]
        self.states = {name: row for row, name in enumerate(states)}
        self.uses = {each.name for each in used}
        self._inputs = [each for each in used if each.name not in self.states]
        sheets = {each: k for k, each in enumerate([*map(Input, states), *self._inputs])}
        self._sheets = [(each.name, sheets[each]) for each in used]
        self.cost = self._program.cost / 3 + 2 * len(states)
        """The work of one step of one path, among many."""

    def window(self, paths: int, numbers_drawn: int) -> int:
        """How many steps to take at once: few enough to stay in cache, and to pause between."""
        by_memory = 4 * BLOCK_SIZE / (paths * (len(self.states) + numbers_drawn + 1))
        by_work = _WORK_IN_A_WINDOW / ((paths + _COST_OF_A_DISPATCH) * self.cost)
        return max(1, int(min(by_memory, by_work, BLOCK_SIZE / 4)))

    def run(
        self,
        x: Cube,
        steps: range,
        by_path: Mapping[str, Floats],
        by_step: Mapping[str, Matrix],
        tallies: int = 0,
    ) -> bool:
        """Take these steps in an array of states by paths by points. False if any is not finite.

        `by_step` has arrays of paths by steps, in which one row may serve all paths. The last
        states may be `tallies`: sums, whose values are wanted only after the last step.
        """
        paths, given, table = x.shape[1], [], []
        for each in self._inputs:
            moves = each.name in by_step
            given.append(values := np.ascontiguousarray(each.of(by_step if moves else by_path)))
            table.append((values.ctypes.data, values[0].size * (len(values) > 1), moves))
        width = min(paths, _PATHS_ON_A_SHEET)
        sheets = np.empty(
            (len(x) + len(table), min(len(steps), _POINTS_ON_A_SHEET // width) + 1, width)
        )
        rows = [(sheets[k], width * (k < len(x) or name in by_step)) for name, k in self._sheets]
        rows += [(sheet[1:], width) for sheet in sheets[: len(x)]]
        code, _working_rows = self._program.link(rows, width)
        meter.charge(self.cost * (paths + _COST_OF_A_DISPATCH) * len(steps))
        inputs = np.array(table, np.int64).reshape(-1, 3)
        return bool(
            _step_through(
                (address_of(run_tiles), code),
                inputs,
                sheets,
                x,
                (steps.start, steps.stop, len(x) - tallies),
            )
        )


def first_fault(x: Cube) -> tuple[int, int, int] | None:
    """The point, path and state of the earliest value that is undefined or infinite, if any."""
    if (by_time := np.isfinite(x).T).all():
        return None
    point, path, state = map(int, np.unravel_index(by_time.argmin(), by_time.shape))
    return point, path, state
