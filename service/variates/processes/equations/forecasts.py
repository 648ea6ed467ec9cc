"""Guessing a recurrence's states well, where it has Poisson or binomial laws in them.

Those laws reject, so no fixed number of uniforms settles a draw. A forecast makes each one's first
few attempts inside a compiled loop, and stops in the rare case that all fail. It is only a guess:
the laws' own samplers then draw the window, and decide how much of it is kept.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import Cube, Floats, IntMatrix, Matrix
from variates.distributions.counting.poisson import LARGEST_MEAN
from variates.distributions.records.entries import Entry
from variates.distributions.records.graph import Graph
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.transformed_rejection import binomial_verdict, poisson_verdict
from variates.expressions.interpreter import Program, run_tiles
from variates.expressions.tape import Input, Tape
from variates.jit.compiler import inline, kernel
from variates.jit.dispatch import address_of, call
from variates.processes.equations.inlined_laws import law_fits, place_of
from variates.processes.equations.rule import StepRule
from variates.processes.equations.stepping import Stepper
from variates.streams.source import Source

_PARAMETERS = {"poisson": ("mean",), "binomial": ("trials", "p")}
_ATTEMPTS = 8
_COST_OF_A_COUNT = 100


@inline
def _attempt(u: float, v: float, is_binomial: int, size: float, p: float) -> float:
    """The count, or NaN if it is rejected or a parameter is out of range."""
    if not 0.0 <= size <= LARGEST_MEAN:
        return math.nan
    if not is_binomial:
        return poisson_verdict(u, v, size, 0.0)
    rarer = binomial_verdict(u, v, size, min(p, 1.0 - p)) if 0.0 <= p <= 1.0 else math.nan
    return rarer if p <= 1.0 - p else size - rarer


@kernel
def _forecast(
    program: tuple[int, IntMatrix, Floats, Floats],
    laws: IntMatrix,
    inputs: Cube,
    uniforms: Cube,
    x: Cube,
    first: int,
) -> None:
    """`now` has the states, the inputs and the counts, and `out` gets what the code computes.

    A row of `laws` says where a law's code ends, and whether it is binomial. The rest of the code
    gives the next states.
    """
    (interpreter, code, now, out), length = program, uniforms.shape[1] // x.shape[1]
    for path in range(x.shape[1]):
        for k in range(len(x)):
            now[k] = x[k, path, first]
        for step in range(length):
            for k in range(len(inputs)):
                now[len(x) + k] = inputs[k, path, step]
            begin = 0
            for k in range(len(laws) + 1):
                end = laws[k, 0] if k < len(laws) else len(code)
                call(interpreter, (code[begin:end], np.int64(0), np.int64(1), np.int64(1)))
                for i in range(_ATTEMPTS if k < len(laws) else 0):
                    at = path * length + step
                    u, v = uniforms[k, at, i], uniforms[k, at, _ATTEMPTS + i]
                    count = _attempt(u, v, laws[k, 1], out[0], out[1])
                    now[len(x) + len(inputs) + k] = count
                    if count >= 0.0:
                        break
                begin = end
            for k in range(len(x)):
                now[k] = x[k, path, first + step + 1] = out[k]


def _uniforms_of_attempts(source: Source) -> Matrix:
    attempts = source.children(0, _ATTEMPTS)
    return np.hstack([attempts.uniforms(draw).reshape(-1, _ATTEMPTS) for draw in (0, 1)])


class _CountingStepper(Stepper):
    """`counts` has the places of each law's parameters, by its role, in the order of drawing."""

    def __init__(
        self,
        tape: Tape,
        following: Sequence[int],
        states: Sequence[str],
        counts: Mapping[str, list[int]],
    ) -> None:
        super().__init__(tape, following, states)
        self._counts = counts
        self._programs = [Program(tape.steps, each) for each in (*counts.values(), following)]
        self._used = [[tape.inputs[key] for key in each.names] for each in self._programs]
        inputs = dict.fromkeys(each for used in self._used for each in used)
        self.uses = {each.name for each in inputs}
        self._inputs = [x for x in inputs if x.name not in self.states and x.name not in counts]
        self.cost = sum(each.cost for each in self._programs) + _COST_OF_A_COUNT * len(counts)

    def run(
        self,
        x: Cube,
        steps: range,
        by_path: Mapping[str, Floats],
        by_step: Mapping[str, Matrix],
        tallies: int = 0,
    ) -> bool:
        meter.charge(self.cost * x.shape[1] * len(steps))
        inputs = np.empty((len(self._inputs), x.shape[1], len(steps)))
        for values, each in zip(inputs, self._inputs, strict=True):
            values[:] = each.of(by_step) if each.name in by_step else each.of(by_path)[:, None]
        uniforms = np.stack([by_step[role].reshape(-1, 2 * _ATTEMPTS) for role in self._counts])
        held = [*map(Input, self.states), *self._inputs, *map(Input, self._counts)]
        now, out = np.empty(len(held)), np.zeros(len(x) + 1)
        slots = {each: (now[place:], 0) for place, each in enumerate(held)}
        sizes = [*map(len, self._counts.values()), len(x)]
        linked = [
            program.link([slots[each] for each in used] + [(out[k:], 0) for k in range(size)], 1)
            for program, used, size in zip(self._programs, self._used, sizes, strict=True)
        ]
        codes = [code for code, _working_rows in linked]
        laws = np.column_stack([np.cumsum(list(map(len, codes))), np.equal(sizes, 2)])[:-1]
        program = address_of(run_tiles), np.vstack(codes), now, out
        _forecast(program, laws, inputs, uniforms, x, steps.start)
        return bool(np.isfinite(x[:, :, steps.start : steps.stop + 1]).all())


class Forecast(StepRule):
    """The rule with those laws inside its loop."""

    def __init__(self, spec: Any, graph: Graph, following: Mapping[str, Sampler]) -> None:
        self._counts: dict[str, list[int]] = {}
        super().__init__(spec, graph, following)

    @property
    def is_complete(self) -> bool:
        """Whether it has such laws, and needs no guess of its own for any other."""
        return bool(self._counts) and self.draws_use.isdisjoint(self.spec.initial)

    def _is_count(self, entry: Entry) -> bool:
        if not (self._is_law_in_a_state(entry) and entry.type in _PARAMETERS):
            return False
        return entry.method == "transformed_rejection" and law_fits(entry, self._scope)

    def _is_inside(self, entry: Entry) -> bool:
        return self._is_count(entry) or super()._is_inside(entry)

    def _inside(self, entry: Any, role: str, tape: Tape, known: Mapping[str, int]) -> int:
        if not self._is_count(entry):
            return super()._inside(entry, role, tape, known)
        self._standard[role] = _uniforms_of_attempts
        parameters = (getattr(entry, name) for name in _PARAMETERS[entry.type])
        self._counts[role] = [place_of(each, tape, known) for each in parameters]
        return tape.emit("floor", tape.input(role))  # which tells the tape that it is whole

    def _stepper(self, tape: Tape, following: Sequence[int], states: Sequence[str]) -> Stepper:
        self.numbers_drawn += 2 * _ATTEMPTS * len(self._counts)
        return _CountingStepper(tape, following, states, self._counts)
