"""Running a program through time, on many paths at once.

A history holds states by times by paths. Each tile of the program is one time, whose outputs are
the next tile's inputs, so a whole window of steps is one call of the interpreter.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, Matrix
from variates.expressions.interpreter import Program, run_tiles
from variates.processes.equations.tape import Tape

_WORK_IN_A_WINDOW = 2**23
_COST_OF_A_DISPATCH = 2.0


class Stepper:
    """`following` has the place on the tape of each state's next value."""

    def __init__(self, tape: Tape, following: Sequence[int], states: Sequence[str]) -> None:
        self._program = Program(tape.steps, following)
        self._inputs = [tape.inputs[key] for key in self._program.names]
        self.states = {name: row for row, name in enumerate(states)}
        self.uses = {each.name for each in self._inputs}
        self.cost = self._program.cost / 3 + 2 * len(states)
        """The work of one step of one path, among many."""

    def window(self, paths: int, numbers_drawn: int) -> int:
        """How many steps to take at once: few enough to stay in cache, and to pause between."""
        by_memory = 4 * BLOCK_SIZE / (paths * (len(self.states) + numbers_drawn + 1))
        by_work = _WORK_IN_A_WINDOW / ((paths + _COST_OF_A_DISPATCH) * self.cost)
        return max(1, int(min(by_memory, by_work, BLOCK_SIZE / 4)))

    def run(
        self, history: Cube, by_path: Mapping[str, Floats], by_step: Mapping[str, Matrix]
    ) -> None:
        """Fill a history from its first time on. `by_step` has arrays of steps by paths."""
        _, times, paths = history.shape
        rows: list[tuple[Floats, int]] = []
        for each in self._inputs:
            if each.name in self.states:
                rows.append((history[self.states[each.name]], paths))
            elif each.name in by_step:
                values = np.broadcast_to(each.of(by_step), (times - 1, paths))
                rows.append((np.ascontiguousarray(values), paths))
            else:
                rows.append((np.ascontiguousarray(each.of(by_path)), 0))
        rows += [(state[1:], paths) for state in history]
        code, _working_rows = self._program.link(rows, paths)
        meter.charge(self.cost * (paths + _COST_OF_A_DISPATCH) * (times - 1))
        run_tiles(code, 0, times - 1, paths)


def first_fault(history: Cube) -> tuple[int, int, int] | None:
    """The step, path and state of the earliest value that is undefined or infinite, if any."""
    if (sound := np.isfinite(history[:, 1:])).all():
        return None
    by_time = sound.transpose(1, 2, 0)
    step, path, state = map(int, np.unravel_index(by_time.argmin(), by_time.shape))
    return step, path, state
