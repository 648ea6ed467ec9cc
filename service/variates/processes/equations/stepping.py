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
from variates.jit.compiler import inline, kernel
from variates.jit.dispatch import address_of, call, floats_at
from variates.jit.intrinsics import transpose_four

_WORK_IN_A_WINDOW = 2**23
_COST_OF_A_DISPATCH = 2.0
_PATHS_ON_A_SHEET = 120  # not a power of two, at which a column would crowd one set of the cache
_POINTS_ON_A_SHEET = 2**14


@kernel
def _transpose(source: tuple[int, int], target: tuple[int, int], rows: int, columns: int) -> None:
    """Each table is given by its address, and the floats from one row to the next."""
    (old, down), (new, along) = source, target
    if rows < 4 or columns < 4:
        given, made = floats_at(old, rows * down + columns), floats_at(new, columns * along)
        for i in range(rows):
            for j in range(columns):
                made[np.uint64(j * along + i)] = given[np.uint64(i * down + j)]
        return
    # Pieces follow the wider table's rows, so that its cache lines are used whole.
    outer, inner, ahead, aside, onto, beside = columns, rows, 1, down, along, 1
    if down > along:
        outer, inner, ahead, aside, onto, beside = rows, columns, down, 1, 1, along
    for a in range(0, outer, 4):
        i = min(a, outer - 4)  # the last piece overlaps the one before
        for b in range(0, inner, 4):
            j = min(b, inner - 4)
            piece, place = old + 8 * (i * ahead + j * aside), new + 8 * (i * onto + j * beside)
            transpose_four((piece, down), (place, along))


@inline
def _address_in(cube: Cube, sheet: int, row: int) -> int:
    return int(np.int64(cube.ctypes.data) + 8 * (sheet * cube.shape[1] + row) * cube.shape[2])


@kernel
def _step_through(
    program: tuple[int, int, IntMatrix],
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
    (interpreter, transpose, code), (first, last, recorded), faults = program, span, 0
    across, points = sheets.shape[2], x.shape[2]
    for path in range(0, x.shape[1], across):
        width = min(across, x.shape[1] - path)
        for point in range(first, last, sheets.shape[1] - 1):
            length = min(sheets.shape[1] - 1, last - point)
            for k in range(len(x)):
                row, sheet = _address_in(x, k, path) + 8 * point, _address_in(sheets, k, 0)
                call(transpose, ((row, points), (sheet, across), width, np.int64(1)))
            for k in range(len(inputs)):
                by_path, by_step = inputs[k, 1], inputs[k, 2]
                start = inputs[k, 0] + 8 * (path * by_path + (point - first) * by_step)
                sheet, steps = _address_in(sheets, len(x) + k, 0), length if by_step else 1
                call(transpose, ((start, by_path), (sheet, across), width, steps))
            call(interpreter, (code, np.int64(0), length, width))
            for k in range(len(x)):
                begin = 1 if k < recorded else length
                row, sheet = _address_in(x, k, path), _address_in(sheets, k, begin)
                steps = length + 1 - begin
                call(
                    transpose, ((sheet, across), (row + 8 * (point + begin), points), steps, width)
                )
                runs, run = (1, steps * width) if width == across else (steps, width)
                for j in range(runs):
                    values = floats_at(sheet + 8 * j * across, run)
                    for i in range(run):
                        faults += not abs(values[i]) < math.inf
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
                (address_of(run_tiles), address_of(_transpose), code),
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
